/* A cell of the state, and the nodal values of f/M in it. */
#include "slab/model/system.h"

#include <math.h>

void system_initial_state(const System *system, double *state) {
  array_zero(state, system->size);
  for (ptrdiff_t i = 0; i < system->problem.cells; i++)
    array_copy(state + i * system->cell_size, system->initial + i * system->initial_stride,
               system->initial_stride);
}

void system_pack(const System *system, const double *forward, const double *backward,
                 double *cell) {
  const Rule *rule = &system->rule;
  for (int k = 0; k < rule->speeds; k++) {
    cell[k] = (forward[k] + backward[k]) / 2;
    cell[rule->speeds + k] =
        rule->unit[k] * (forward[k] - backward[k]) / (2 * system->problem.epsilon);
  }
  rule_hold_even(rule, cell, cell);
}

double system_cell_flux(const System *system, const double *cell) {
  const Rule *rule = &system->rule;
  const double *odd = cell + rule->speeds;
  double flux = 0;
#pragma omp simd reduction(+ : flux)
  for (int k = 0; k < rule->speeds; k++)
    flux += rule->weight[k] * rule->speed[k] * (rule->per_unit[k] * odd[k]);
  return flux;
}

double system_cell_largest(const System *system, const double *cell) {
  double most = 0, sum = 0;
#pragma omp simd reduction(max : most) reduction(+ : sum)
  for (int k = 0; k < system->cell_size; k++) {
    const double value = fabs(cell[k]) * system->norm_scale[k];
    most = value > most ? value : most;
    sum += value;
  }
  return isnan(sum) ? sum : most;
}

double system_largest(const System *system, const double *state) {
  double most = 0;
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size) {
    const double value = system_cell_largest(system, state + i);
    most = value > most || isnan(value) ? value : most;
  }
  return most;
}

double system_absolute_mass(const System *system, const double *state) {
  double sum = 0;
  for (int i = 0; i < system->problem.cells; i++)
    sum += mesh_width(&system->scheme.mesh, i) * fabs(state[(ptrdiff_t)i * system->cell_size]);
  return sum;
}

int system_emptiest_cell(const System *system, const double *state) {
  ptrdiff_t lowest = 0;
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size)
    lowest = state[i] < state[lowest] ? i : lowest;
  return (int)(lowest / system->cell_size);
}

bool system_is_mostly_positive(const System *system, const double *state) {
  static const double MOSTLY = 0.01;
  const double size = system_absolute_mass(system, state);
  return size - mesh_integral(&system->scheme.mesh, state, system->cell_size) <= 2 * MOSTLY * size;
}
