#include "slab/space/field.h"

#include "base/lanes.h"
#include <math.h>

/* A doping whose slope the cell means give to this share of itself is smooth, and keeps the order
 * without an offset. So a host's solver, which sees only the means, can give the same field. */
static const double SMOOTH_MISS = 0.01;

Field field_create(int cells, Pool *pool) {
  const ptrdiff_t room = cells + 1 + WIDEST_LANES;
  return (Field){pool_array(pool, room), pool_array(pool, room), pool_array(pool, room),
                 pool_array(pool, room), pool_array(pool, room), false};
}

/* A one-sided difference of fourth order, inside the cell beside the wall. */
static double wall_field(const arkbolt_function *potential, double x, double step, double t,
                         Extrema *extrema) {
  static const double weight[] = {48, -36, 16, -3};
  const double at_wall = sampled_value(extrema, potential, &(arkbolt_point){.x = x, .t = t});
  double sum = 0;
  for (int j = 0; j < 4; j++) {
    const arkbolt_point at = {.x = x + (j + 1) * step, .t = t};
    sum += weight[j] * (sampled_value(extrema, potential, &at) - at_wall);
  }
  return -sum / (12 * step);
}

void field_prescribe(Field *field, const Mesh *mesh, const arkbolt_function *potential, double t,
                     Extrema *extrema) {
  double *face = field->potential;
  for (int i = 0; i <= mesh->cells; i++)
    face[i] = sampled_value(extrema, potential, &(arkbolt_point){.x = mesh_face(mesh, i), .t = t});
  for (int i = 0; i < mesh->cells; i++) {
    const double mean = cell_mean(potential, mesh, i, (arkbolt_point){.t = t}, NULL, extrema);
    field->mean[i] = (face[i] - face[i + 1]) / mesh_width(mesh, i);
    field->tilt[i] = (mean - (face[i] + face[i + 1]) / 2) / mesh_width(mesh, i);
  }
  field->at_face[0] = wall_field(potential, mesh->x_min, mesh_width(mesh, 0) / 4, t, extrema);
  field->at_face[mesh->cells] =
      wall_field(potential, mesh->x_max, -mesh_width(mesh, mesh->cells - 1) / 4, t, extrema);
}

INLINE double fitted_slope(const Mesh *mesh, const double *values, int cell) {
  if (cell > 0 && cell < mesh->cells - 1)
    return slope_of(mesh_slope(mesh, cell), values + cell, 1);
  const Fit fit = mesh_fit(mesh, cell);
  return slope_of(fit.slope, values + fit.middle, 1);
}

void field_know_doping(Field *field, const Mesh *mesh, double gamma,
                       const arkbolt_function *function, const double *doping) {
  for (int i = 0; i < mesh->cells; i++) {
    const double width = mesh_width(mesh, i);
    const double *near = doping + mesh_fit(mesh, i).middle;
    const double densest = fmax(fabs(near[0]), fmax(fabs(near[-1]), fabs(near[1])));
    const double screening = 2 * densest * width * width / gamma; /* (width / Debye length)^2 */
    const double missed = 12 * cell_moment(function, mesh, i) - fitted_slope(mesh, doping, i);
    field->offset[i] = fabs(missed) > SMOOTH_MISS * densest
                           ? -width * missed / (12 * gamma) / (1 + screening * screening)
                           : 0;
  }
}

/* The trapezoidal rule, less width^2 E_xx / 12. `bend_rise` is that of E_x / 12 across the cell. */
static double mean_field(const Mesh *mesh, const double *at_face, const double *offset,
                         double bend_rise, int cell) {
  return (at_face[cell] + at_face[cell + 1]) / 2 + (offset ? offset[cell] : 0) -
         mesh_width(mesh, cell) * bend_rise;
}

/* The mesh is a copy, which no store below can alias. */
INLINE void integrate_charge(Field *field, Mesh cells, double gamma, const double *density,
                             ptrdiff_t stride, const double *doping, const double *offset,
                             double bias) {
  const int last = cells.cells - 1;
  const double scale = -1 / (12 * gamma);
  double *restrict tilt = field->tilt, *restrict mean = field->mean;
  double *restrict at_face = field->at_face, *restrict potential = field->potential;
  double *const bend = potential + 1; /* E_x / 12, until the potential replaces it */
  double sum = at_face[0] = 0;
  for (int i = 0; i <= last; i++) {
    bend[i] = scale * (density[i * stride] - (doping ? doping[i] : 0));
    tilt[i] = mesh_width(&cells, i) * bend[i];
    at_face[i + 1] = sum += 12 * tilt[i];
  }
  mean[0] = mean_field(&cells, at_face, offset, fitted_slope(&cells, bend, 0), 0);
  mean[last] = mean_field(&cells, at_face, offset, fitted_slope(&cells, bend, last), last);
  sum = potential[0] = 0;
  for (int i = 1; i < last; i++) { /* one loop, since the sum's wait hides the rest */
    mean[i] = mean_field(&cells, at_face, offset, slope_of(mesh_slope(&cells, i), bend + i, 1), i);
    potential[i] = sum -= mesh_width(&cells, i - 1) * mean[i - 1];
  }
  for (int i = last - 1; i <= last; i++)
    potential[i + 1] = sum -= mesh_width(&cells, i) * mean[i];

  const double uniform = (sum - bias) / cells.length;
  for (int i = 0; i <= last; i++) {
    mean[i] += uniform;
    at_face[i] += uniform;
    potential[i] -= uniform * (mesh_is_graded(&cells) ? cells.face[i] - cells.x_min : cells.dx * i);
  }
  at_face[last + 1] += uniform;
  potential[last + 1] = bias;
}

/* Equal cells without an offset have a copy of their own, whose loops test nothing. */
void field_solve(Field *field, const Mesh *mesh, double gamma, const double *density,
                 ptrdiff_t stride, const double *doping, double bias) {
  const double *offset = doping && field->uses_offset ? field->offset : NULL;
  if (!mesh_is_graded(mesh) && !offset)
    integrate_charge(field, *mesh, gamma, density, stride, doping, NULL, bias);
  else
    integrate_charge(field, *mesh, gamma, density, stride, doping, offset, bias);
}

void field_from_faces(Field *field, const Mesh *mesh) {
  for (int i = 0; i < mesh->cells; i++) {
    field->mean[i] = (field->potential[i] - field->potential[i + 1]) / mesh_width(mesh, i);
    field->tilt[i] = (field->at_face[i + 1] - field->at_face[i]) / 12;
  }
}

void field_poisson_weights(const Mesh *mesh, int face, double weight[4]) {
  array_zero(weight, 4);
  for (int cell = face - 1; cell <= face; cell++) {
    const Fit fit = cell > 0 && cell < mesh->cells - 1
                        ? (Fit){.middle = cell, .slope = mesh_slope(mesh, cell)}
                        : mesh_fit(mesh, cell);
    const double width = mesh_width(mesh, cell), factor = (cell < face ? width : -width) / 12;
    double *middle = weight + (fit.middle - face + 2);
    weight[cell - face + 2] += width / 2;
    middle[-1] -= factor * fit.slope.behind;
    middle[0] += factor * (fit.slope.behind - fit.slope.ahead);
    middle[1] += factor * fit.slope.ahead;
  }
}

double field_mean_potential(const Field *field, const Mesh *mesh, int cell) {
  return (field->potential[cell] + field->potential[cell + 1]) / 2 +
         mesh_width(mesh, cell) * field->tilt[cell];
}

double field_strongest(const Field *field, const Mesh *mesh) {
  double strongest = 0;
  for (int i = 0; i < mesh->cells; i++)
    strongest = fabs(field->mean[i]) > strongest ? fabs(field->mean[i]) : strongest;
  return strongest;
}
