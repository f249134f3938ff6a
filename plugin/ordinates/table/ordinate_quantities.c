/* What can be read from a state, and what sets one. */
#include "ordinates/table/ordinate_entries.h"

#include "core/line_counts.h"
#include "core/slope.h"
#include "ordinates/phase/velocity_marginal.h"
#include "ordinates/transport/fluxes_of_state.h"

/* Of the electrons at a point: a charge that differs from theirs by more is another doping's. */
static const double FOREIGN_CHARGE = 1e-7;

/* For each node of a cell the density and the deviation, then the cell's charges. */
static ptrdiff_t checkpoint_width(const PhaseSpace *space) {
  return nodal_cell_nodes(&space->mesh) *
             (1 + (ptrdiff_t)space->directions->count * space->spectrum->size) +
         (has_ends(space) ? CELL_POINTS : 0);
}

size_t ordinates_count(const Discretisation *self, arkbolt_quantity quantity) {
  const size_t cells = (size_t)self->problem->cells;
  const size_t energies = (size_t)space_of(self)->spectrum->grid.start[1];
  switch (quantity) {
  case ARKBOLT_UPPER_SHARE:
    return cells;
  case ARKBOLT_KINETIC_ENERGY:
  case ARKBOLT_KINETIC_ENERGY_WEIGHT:
    return energies;
  case ARKBOLT_ENERGY_DISTRIBUTION:
    return cells * energies;
  case ARKBOLT_CHECKPOINT:
    return cells * (size_t)checkpoint_width(space_of(self));
  default:
    return line_count(quantity, cells, MARGINAL_BINS);
  }
}

static double grid_value(const Discretisation *self, arkbolt_quantity quantity, int i) {
  const Mesh *mesh = equations_of(self)->mesh;
  const EnergyGrid *grid = &space_of(self)->spectrum->grid;
  switch (quantity) {
  case ARKBOLT_X:
    return mesh_centre(mesh, i);
  case ARKBOLT_X_FACES:
    return mesh_face(mesh, i);
  case ARKBOLT_KINETIC_ENERGY:
    return grid->energy[i];
  case ARKBOLT_KINETIC_ENERGY_WEIGHT:
    return grid->weight[i] / grid->states[i];
  default:
    return nodal_mean(&space_of(self)->mesh, equations_of(self)->doping, i);
  }
}

static void get_grid(const Discretisation *self, arkbolt_quantity quantity, double *values) {
  double other[MARGINAL_BINS];
  const EnergyGrid *grid = &space_of(self)->spectrum->grid;
  if (quantity == ARKBOLT_V || quantity == ARKBOLT_V_WEIGHT) {
    marginal_nodes(grid, quantity == ARKBOLT_V ? values : other,
                   quantity == ARKBOLT_V ? other : values);
    return;
  }
  for (int i = 0; i < (int)ordinates_count(self, quantity); i++)
    values[i] = grid_value(self, quantity, i);
}

/* The mean of f over a cell in one direction, at each energy. */
static void mean_in_direction(const PhaseSpace *space, Fields state, int cell, int a, double *f) {
  const Spectrum *spectrum = space->spectrum;
  const int nodes = nodal_cell_nodes(&space->mesh);
  array_zero(f, spectrum->size);
  for (int node = 0; node < nodes; node++) {
    const Distribution own = phase_at(space, distribution_of(state), cell * nodes + node);
    const double share = nodal_share(&space->mesh, node);
    for (int i = 0; i < spectrum->size; i++)
      f[i] +=
          share * (*own.density * spectrum->maxwellian[i] + own.deviation[a * spectrum->width + i]);
  }
}

/* Sums over a cell's electrons. */
typedef struct Moments {
  double momentum, pressure, energy, upper;
  double thermal_pressure; /* of M */
} Moments;

static Moments moments_of(const PhaseSpace *space, Fields state, int cell) {
  const EnergyGrid *grid = &space->spectrum->grid;
  Moments sum = {0};
  for (int a = 0; a < space->directions->count; a++) {
    const double cosine = space->directions->cosine[0][a];
    double f[MAX_ENERGIES];
    mean_in_direction(space, state, cell, a, f);
    for (int i = 0; i < grid->size; i++) {
      const double weight = space->directions->share[a] * grid->weight[i];
      const double k = cosine * grid->wavenumber[i];
      sum.momentum += weight * k * f[i];
      sum.pressure += weight * k * cosine * grid->speed[i] * f[i];
      sum.energy += weight * grid->energy[i] * f[i];
      sum.upper += i < grid->start[1] ? 0 : weight * f[i];
      sum.thermal_pressure += weight * k * cosine * grid->speed[i] * grid->maxwellian[i];
    }
  }
  return sum;
}

/* The temperature is the covariance of k and v along x, which is the lattice's at rest in any band.
 * An empty cell counts as at rest. */
static void get_per_electron(const Discretisation *self, arkbolt_quantity quantity, double t,
                             Fields state, double *values) {
  const PhaseSpace *space = space_of(self);
  flux_profile(equations_of(self), state, t, settings_are_steady(self->settings), false, values);
  for (int cell = 0; cell < self->problem->cells; cell++) {
    const double density = nodal_mean(&space->mesh, state.density, cell);
    const double velocity = density != 0 ? self->problem->epsilon * values[cell] / density : 0;
    if (quantity == ARKBOLT_VELOCITY) {
      values[cell] = velocity;
      continue;
    }
    const Moments sum = moments_of(space, state, cell);
    const double heat = (sum.pressure - sum.momentum * velocity) / sum.thermal_pressure;
    if (quantity == ARKBOLT_ENERGY)
      values[cell] = density != 0 ? sum.energy / density : 1.5;
    else if (quantity == ARKBOLT_UPPER_SHARE)
      values[cell] = density != 0 ? sum.upper / density : 0;
    else
      values[cell] = density != 0 ? heat / density : 1;
  }
}

static void get_energy_distribution(const PhaseSpace *space, Fields state, double *values) {
  const EnergyGrid *grid = &space->spectrum->grid;
  for (int cell = 0; cell < nodal_cells(&space->mesh); cell++, values += grid->start[1]) {
    double mean[MAX_ENERGIES] = {0};
    for (int a = 0; a < space->directions->count; a++) {
      double f[MAX_ENERGIES];
      mean_in_direction(space, state, cell, a, f);
      for (int i = 0; i < grid->size; i++)
        mean[i] += space->directions->share[a] * f[i];
    }
    energy_distribution(grid, mean, values);
  }
}

static bool get_distribution(Discretisation *self, Fields state, double *values) {
  Ordinates *ordinates = ordinates_of(self);
  const PhaseSpace *space = space_of(self);
  const ptrdiff_t directions = space->directions->count, energies = space->spectrum->size;
  if (!ordinates->marginal) {
    ordinates->marginal = array_create(MARGINAL_BINS * directions * energies);
    if (!ordinates->marginal)
      return !NO_MEMORY(self->fault);
    marginal_matrix(&space->spectrum->grid, space->directions, ordinates->marginal);
  }
  for (int cell = 0; cell < self->problem->cells; cell++, values += MARGINAL_BINS) {
    array_zero(values, MARGINAL_BINS);
    for (int a = 0; a < directions; a++) {
      double f[MAX_ENERGIES];
      mean_in_direction(space, state, cell, a, f);
      for (ptrdiff_t bin = 0; bin < MARGINAL_BINS; bin++)
        values[bin] +=
            array_dot(ordinates->marginal + (bin * directions + a) * energies, f, energies);
    }
  }
  return true;
}

static void get_potential(const Equations *equations, double *values) {
  double left = 0;
  for (int cell = 0; cell < nodal_cells(&equations->space.mesh); cell++) {
    const Ramp ramp = equations->ramps[cell];
    values[cell] = left + ramp.rise / 2 + NODE_WEIGHT[1] * ramp.bulge;
    left += ramp.rise;
  }
}

static double get_end_flux(const Discretisation *self, double t, Fields state, int end) {
  double *flux = ordinates_of(self)->by_node;
  flux_profile(equations_of(self), state, t, settings_are_steady(self->settings), true, flux);
  return flux[end ? self->problem->cells : 0];
}

static double get_current(const Discretisation *self, double t, Fields state) {
  if (settings_are_steady(self->settings))
    return get_end_flux(self, t, state, 1);
  const double slope = function_slope(&self->problem->bias, t, ordinates_time_scales(self).transit);
  return flux_with_displacement(equations_of(self), state, t, slope, ordinates_of(self)->by_node);
}

/* Copies between a state and a checkpoint, whose rows are not padded. */
static void exchange(const PhaseSpace *space, Fields state, double *checkpoint, bool to_state) {
  const int nodes = nodal_cell_nodes(&space->mesh), energies = space->spectrum->size;
  for (ptrdiff_t node = 0; node < nodal_nodes(&space->mesh); node++) {
    const bool ends_cell = has_ends(space) && node % nodes == LAST_NODE;
    for (int part = -1; part < space->directions->count + ends_cell; part++) {
      const bool is_charge = part == space->directions->count;
      const ptrdiff_t count = part < 0 ? 1 : is_charge ? CELL_POINTS : energies;
      double *own = part < 0    ? state.density + node
                    : is_charge ? state.charge + node / nodes * CELL_POINTS
                                : state.deviation + node * phase_node_size(space) +
                                      part * space->spectrum->width;
      array_copy(to_state ? own : checkpoint, to_state ? checkpoint : own, count);
      checkpoint += count;
    }
  }
}

/* These follow the field and the contacts. */
static void get_updated(const Discretisation *self, arkbolt_quantity quantity, double t,
                        Fields state, double *values) {
  const Equations *equations = equations_of(self);
  switch (quantity) {
  case ARKBOLT_POTENTIAL:
    get_potential(equations, values);
    break;
  case ARKBOLT_FIELD:
    for (int cell = 0; cell < self->problem->cells; cell++)
      values[cell] = (self->problem->uniform ? 1 : -1) * equations->medium.force[0][cell];
    break;
  case ARKBOLT_FLUX:
  case ARKBOLT_FACE_FLUX:
    flux_profile(equations, state, t, settings_are_steady(self->settings),
                 quantity == ARKBOLT_FACE_FLUX, values);
    break;
  case ARKBOLT_FLUX_LEFT:
  case ARKBOLT_FLUX_RIGHT:
    *values = get_end_flux(self, t, state, quantity == ARKBOLT_FLUX_RIGHT);
    break;
  case ARKBOLT_CURRENT:
    *values = get_current(self, t, state);
    break;
  default:
    get_per_electron(self, quantity, t, state, values);
  }
}

bool ordinates_get(Discretisation *self, arkbolt_quantity quantity, double t, N_Vector vector,
                   double *values) {
  const PhaseSpace *space = space_of(self);
  if (!vector) {
    get_grid(self, quantity, values);
    return true;
  }
  const Fields state = fields_in(self, vector);
  switch (quantity) {
  case ARKBOLT_CHECKPOINT:
    exchange(space, state, values, false);
    return true;
  case ARKBOLT_DISTRIBUTION:
    return get_distribution(self, state, values);
  case ARKBOLT_ENERGY_DISTRIBUTION:
    get_energy_distribution(space, state, values);
    return true;
  case ARKBOLT_DENSITY:
    for (int cell = 0; cell < self->problem->cells; cell++)
      values[cell] = nodal_mean(&space->mesh, state.density, cell);
    return true;
  case ARKBOLT_MASS:
    *values = 0;
    for (int cell = 0; cell < self->problem->cells; cell++)
      *values += mesh_width(equations_of(self)->mesh, cell) *
                 nodal_mean(&space->mesh, state.density, cell);
    return true;
  default:
    if (!equations_update(equations_of(self), t, state))
      return false;
    get_updated(self, quantity, t, state, values);
    return true;
  }
}

static bool has_foreign_charge(const Discretisation *self, Fields state) {
  const Equations *equations = equations_of(self);
  const NodalMesh *mesh = &equations->space.mesh;
  double *difference = ordinates_of(self)->by_node, stray = 0, all = 0;
  array_copy(difference, state.charge, charge_points(mesh));
  equations_add_charge(equations, -1, state.density, difference);
  for (ptrdiff_t point = 0; point < charge_points(mesh); point++) {
    const int cell = (int)(point / CELL_POINTS);
    stray += fabs(difference[point]);
    all += nodal_width(mesh, 0, cell) * (fabs(nodal_mean(mesh, state.density, cell)) +
                                         nodal_mean(mesh, equations->doping, cell));
  }
  return stray > FOREIGN_CHARGE * all;
}

void ordinates_set(Discretisation *self, arkbolt_quantity quantity, const double *values,
                   N_Vector vector) {
  const Fields state = fields_in(self, vector);
  (void)quantity; /* a checkpoint */
  N_VConst(0, vector);
  exchange(space_of(self), state, (double *)values, true);
  if (!has_foreign_charge(self, state))
    return;
  array_zero(state.charge, charge_points(&space_of(self)->mesh));
  equations_add_charge(equations_of(self), 1, state.density, state.charge);
}
