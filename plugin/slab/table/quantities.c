/* What can be read from a state, and what sets one. */
#include "slab/table/entries.h"

#include "core/line_counts.h"
#include <math.h>

size_t slab_count(const Discretisation *self, arkbolt_quantity quantity) {
  const System *system = system_of(self);
  return quantity == ARKBOLT_CHECKPOINT
             ? (size_t)system->size
             : line_count(quantity, (size_t)system->problem.cells, (size_t)system->cell_size);
}

static void get_coordinate(const System *system, arkbolt_quantity quantity, double *values) {
  const Mesh *mesh = &system->scheme.mesh;
  const Rule *rule = &system->rule;
  if (quantity == ARKBOLT_X || quantity == ARKBOLT_X_FACES) {
    for (int i = 0; i < mesh->cells + (quantity == ARKBOLT_X_FACES); i++)
      values[i] = quantity == ARKBOLT_X ? mesh_centre(mesh, i) : mesh_face(mesh, i);
    return;
  }
  for (int k = 0; k < rule->speeds; k++) {
    const double weight = rule->weight[k] / 2 / rule->maxwellian[k];
    values[rule->speeds + k] = quantity == ARKBOLT_V ? rule->speed[k] : weight;
    values[rule->speeds - 1 - k] = quantity == ARKBOLT_V ? -rule->speed[k] : weight;
  }
}

static void get_distribution(const System *system, const double *state, double *values) {
  const int speeds = system->rule.speeds;
  Row even, odd;
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size) {
    rule_nodal_even(&system->rule, state + i, even);
    rule_nodal_odd(&system->rule, state + i, odd);
    for (int k = 0; k < speeds; k++) {
      const double shift = system->problem.epsilon * odd[k];
      values[i + speeds + k] = system->rule.maxwellian[k] * (even[k] + shift);
      values[i + speeds - 1 - k] = system->rule.maxwellian[k] * (even[k] - shift);
    }
  }
}

/* An empty cell counts as at rest. */
static double cell_velocity(const System *system, const double *cell, double flux) {
  return cell[0] != 0 ? system->problem.epsilon * flux / cell[0] : 0;
}

static double cell_temperature(const System *system, const double *cell) {
  const Rule *rule = &system->rule;
  Row even;
  rule_nodal_even(rule, cell, even);
  double energy = 0;
  for (int k = 0; k < rule->speeds; k++)
    energy += rule->weight[k] * rule->speed[k] * rule->speed[k] * even[k];
  const double velocity = cell_velocity(system, cell, system_cell_flux(system, cell));
  return cell[0] != 0 ? 2 * (energy / cell[0] - velocity * velocity) : 1;
}

static double cell_value(const System *system, arkbolt_quantity quantity, const double *state,
                         int index) {
  const double *cell = state + (ptrdiff_t)index * system->cell_size;
  switch (quantity) {
  case ARKBOLT_POTENTIAL:
    return field_mean_potential(&system->field, &system->scheme.mesh, index);
  case ARKBOLT_FIELD:
    return system->field.mean[index];
  case ARKBOLT_TEMPERATURE:
    return cell_temperature(system, cell);
  case ARKBOLT_ENERGY: /* the motion across x keeps the lattice's kT */
    return 1 + cell_temperature(system, cell) / 2 +
           pow(cell_velocity(system, cell, system_cell_flux(system, cell)), 2);
  default:
    return cell[0];
  }
}

static bool get_flux(System *system, bool steady, arkbolt_quantity quantity, double t,
                     const double *state, double *values) {
  const ptrdiff_t cells = system->problem.cells;
  const bool in_cells = quantity == ARKBOLT_FLUX || quantity == ARKBOLT_VELOCITY;
  if (!system_clear_fluxes(system, t, state, steady, in_cells ? values : NULL))
    return false;
  for (ptrdiff_t i = 0; i < cells && quantity == ARKBOLT_VELOCITY; i++)
    values[i] = cell_velocity(system, state + i * system->cell_size, values[i]);
  if (quantity == ARKBOLT_FACE_FLUX)
    array_copy(values, system->face_flux, cells + 1);
  else if (quantity == ARKBOLT_CURRENT)
    *values = system_current(system, t, steady);
  else if (!in_cells)
    *values = system->face_flux[quantity == ARKBOLT_FLUX_LEFT ? 0 : cells];
  return true;
}

static bool get_from_state(System *system, bool steady, arkbolt_quantity quantity, double t,
                           const double *state, double *values) {
  switch (quantity) {
  case ARKBOLT_CHECKPOINT:
    array_copy(values, state, system->size);
    return true;
  case ARKBOLT_DISTRIBUTION:
    get_distribution(system, state, values);
    return true;
  case ARKBOLT_MASS:
    *values = mesh_integral(&system->scheme.mesh, state, system->cell_size);
    return true;
  case ARKBOLT_FLUX:
  case ARKBOLT_VELOCITY:
  case ARKBOLT_FLUX_LEFT:
  case ARKBOLT_FLUX_RIGHT:
  case ARKBOLT_FACE_FLUX:
  case ARKBOLT_CURRENT:
    return get_flux(system, steady, quantity, t, state, values);
  default:
    if ((quantity == ARKBOLT_POTENTIAL || quantity == ARKBOLT_FIELD) &&
        !system_update(system, TERMS_FORCE, t, state))
      return false;
    for (int i = 0; i < system->problem.cells; i++)
      values[i] = cell_value(system, quantity, state, i);
    return true;
  }
}

bool slab_get(Discretisation *self, arkbolt_quantity quantity, double t, N_Vector state,
              double *values) {
  System *system = system_of(self);
  if (state)
    return get_from_state(system, settings_are_steady(self->settings), quantity, t,
                          vector_data(state), values);
  if (quantity == ARKBOLT_DOPING)
    array_copy(values, system->doping, system->problem.cells);
  else
    get_coordinate(system, quantity, values);
  return true;
}

static void set_distribution(const System *system, const double *values, double *state) {
  const int speeds = system->rule.speeds;
  const double *maxwellian = system->rule.maxwellian;
  Row forward, backward;
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size) {
    for (int k = 0; k < speeds; k++) {
      forward[k] = values[i + speeds + k] / maxwellian[k];
      backward[k] = values[i + speeds - 1 - k] / maxwellian[k];
    }
    system_pack(system, forward, backward, state + i);
  }
}

void slab_set(Discretisation *self, arkbolt_quantity quantity, const double *values,
              N_Vector state) {
  const System *system = system_of(self);
  if (quantity == ARKBOLT_CHECKPOINT)
    memmove(vector_data(state), values, (size_t)system->size * sizeof *values);
  else
    set_distribution(system, values, vector_data(state));
}
