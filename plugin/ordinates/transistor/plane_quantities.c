/* What can be read from a plane's state, and what sets one. Every member of a team gets all cells.
 */
#include "ordinates/transistor/plane_entries.h"

#include "ordinates/transport/sizes.h"

/* Of the data: what a cell with no electrons shows, so that it has a mean energy. */
static const double VACANT = 1e-100;

/* A checkpoint has for each node of a cell the density and the deviation. */
static ptrdiff_t checkpoint_width(const PhaseSpace *space) {
  return MAX_CELL_NODES * (1 + (ptrdiff_t)space->directions->count * space->spectrum->size);
}

size_t plane_count(const Discretisation *self, arkbolt_quantity quantity) {
  const arkbolt_problem *problem = self->problem;
  const size_t cells = (size_t)problem->cells * (size_t)problem->cells_y;
  const size_t energies = (size_t)plane_of(self)->spectrum.grid.start[1];
  switch (quantity) {
  case ARKBOLT_X:
  case ARKBOLT_X_FACES:
    return (size_t)problem->cells + (quantity == ARKBOLT_X_FACES);
  case ARKBOLT_Y:
  case ARKBOLT_Y_FACES:
    return (size_t)problem->cells_y + (quantity == ARKBOLT_Y_FACES);
  case ARKBOLT_DENSITY:
  case ARKBOLT_DOPING:
  case ARKBOLT_POTENTIAL:
  case ARKBOLT_ENERGY:
  case ARKBOLT_UPPER_SHARE:
  case ARKBOLT_FLUX:
  case ARKBOLT_FLUX_Y:
  case ARKBOLT_FIELD:
  case ARKBOLT_FIELD_Y:
  case ARKBOLT_VELOCITY:
  case ARKBOLT_VELOCITY_Y:
    return cells;
  case ARKBOLT_KINETIC_ENERGY:
  case ARKBOLT_KINETIC_ENERGY_WEIGHT:
    return energies;
  case ARKBOLT_ENERGY_DISTRIBUTION:
    return cells * energies;
  case ARKBOLT_CHECKPOINT:
    return cells * (size_t)checkpoint_width(&plane_of(self)->equations.space);
  case ARKBOLT_ELECTRODE_CURRENT:
  case ARKBOLT_ELECTRODE_VOLTAGE:
    return (size_t)problem->electrode_count;
  default:
    return quantity == ARKBOLT_MASS;
  }
}

static double grid_value(const Plane *plane, arkbolt_quantity quantity, int i) {
  const EnergyGrid *grid = &plane->spectrum.grid;
  const double *face = plane->sheet.mesh.face[quantity == ARKBOLT_Y || quantity == ARKBOLT_Y_FACES];
  switch (quantity) {
  case ARKBOLT_X:
  case ARKBOLT_Y:
    return (face[i] + face[i + 1]) / 2;
  case ARKBOLT_X_FACES:
  case ARKBOLT_Y_FACES:
    return face[i];
  case ARKBOLT_KINETIC_ENERGY:
    return grid->energy[i];
  case ARKBOLT_KINETIC_ENERGY_WEIGHT:
    return grid->weight[i] / grid->states[i];
  default:
    return nodal_mean(&plane->sheet.mesh, plane->sheet.doping, i);
  }
}

/* Of a state, from a cell on. */
static Fields from_cell(const PhaseSpace *space, Fields state, int cell) {
  const ptrdiff_t first = (ptrdiff_t)cell * MAX_CELL_NODES;
  return (Fields){state.deviation + first * phase_node_size(space), state.density + first, NULL};
}

/* The mean of f over a cell and the directions, at each energy. */
static void mean_by_energy(const PhaseSpace *space, Fields own, double *f) {
  const Spectrum *spectrum = space->spectrum;
  const double density = nodal_mean(&space->mesh, own.density, 0), *deviation = own.deviation;
  for (int i = 0; i < spectrum->size; i++)
    f[i] = density * spectrum->maxwellian[i];
  for (int node = 0; node < MAX_CELL_NODES; node++) {
    for (int a = 0; a < space->directions->count; a++, deviation += spectrum->width) {
      const double share = nodal_share(&space->mesh, node) * space->directions->share[a];
      for (int i = 0; i < spectrum->size; i++)
        f[i] += share * deviation[i];
    }
  }
}

static double total_energy(const PhaseSpace *space, Fields own) {
  const EnergyGrid *grid = &space->spectrum->grid;
  double f[MAX_ENERGIES], energy = 0;
  mean_by_energy(space, own, f);
  for (int i = 0; i < grid->size; i++)
    energy += grid->weight[i] * grid->energy[i] * f[i];
  return energy;
}

static double upper_density(const PhaseSpace *space, Fields own) {
  const EnergyGrid *grid = &space->spectrum->grid;
  const int first = grid->start[1];
  double f[MAX_ENERGIES];
  mean_by_energy(space, own, f);
  return array_dot(grid->weight + first, f + first, grid->size - first);
}

static double mean_potential(const PlaneEquations *equations, int cell) {
  double mean = 0;
  for (int node = 0; node < MAX_CELL_NODES; node++)
    mean += nodal_share(&equations->space.mesh, node) *
            equations->potential[point_of(equations, cell * MAX_CELL_NODES + node)];
  return mean;
}

static double cell_value(const PlaneEquations *equations, arkbolt_quantity quantity, int cell,
                         Fields own) {
  const PhaseSpace *space = &equations->space;
  const double density = nodal_mean(&space->mesh, own.density, 0);
  switch (quantity) {
  case ARKBOLT_POTENTIAL:
    return mean_potential(equations, cell);
  case ARKBOLT_ENERGY:
    return total_energy(space, own) / density;
  case ARKBOLT_UPPER_SHARE:
    return upper_density(space, own) / density;
  case ARKBOLT_FLUX:
  case ARKBOLT_FLUX_Y:
    return phase_cell_flux(space, quantity == ARKBOLT_FLUX_Y, own.deviation, 0) /
           equations->problem->epsilon;
  case ARKBOLT_VELOCITY:
  case ARKBOLT_VELOCITY_Y:
    return phase_cell_flux(space, quantity == ARKBOLT_VELOCITY_Y, own.deviation, 0) / density;
  case ARKBOLT_FIELD:
  case ARKBOLT_FIELD_Y:
    return -equations->medium.force[quantity == ARKBOLT_FIELD_Y][cell];
  default:
    return density;
  }
}

static void get_cell(const PlaneEquations *equations, arkbolt_quantity quantity, int cell,
                     Fields own, double *values) {
  const EnergyGrid *grid = &equations->space.spectrum->grid;
  if (quantity != ARKBOLT_ENERGY_DISTRIBUTION) {
    *values = cell_value(equations, quantity, cell, own);
    return;
  }
  double f[MAX_ENERGIES];
  mean_by_energy(&equations->space, own, f);
  energy_distribution(grid, f, values);
}

/* In time a cell may be empty because its electrons have yet to come. So it shows no more of the
 * steady density than the size of its own f, error and all. */
static void fill_thermal(const Plane *plane, Fields state, int cell, double *thermal) {
  const PhaseSpace *space = &plane->equations.space;
  const int first = whole_cell(&plane->equations.block, cell) * MAX_CELL_NODES;
  double size = VACANT * plane->data_scale;
  for (int k = 0; k < MAX_CELL_NODES; k++) {
    thermal[k] = barring_density(&plane->barring, first + k);
    size += nodal_share(&space->mesh, k) * size_at(space, state, cell * MAX_CELL_NODES + k);
  }
  const double share = fmin(1, size / nodal_mean(&space->mesh, thermal, 0));
  for (int k = 0; k < MAX_CELL_NODES; k++)
    thermal[k] *= share;
}

/* A steady solve has barred the cells that need it. A state in time is shown as if they were. */
static bool get_cells(Plane *plane, arkbolt_quantity quantity, Fields state, double *values) {
  const PlaneEquations *equations = &plane->equations;
  const PhaseSpace *space = &equations->space;
  const ptrdiff_t count = (ptrdiff_t)plane_count(&plane->base, quantity);
  const ptrdiff_t width = count / nodal_cells(&plane->sheet.mesh);
  Barring *barring = &plane->barring;
  if (!plane_recall_bottlenecks(plane, state))
    return false;
  barring_recognise(barring, plane->floor, state);
  if (!barring_extend(barring, plane_scarcity(plane, state), state, NULL))
    barring_clear(barring);
  if (!barring_solve(barring, state, NULL))
    return false;
  array_zero(values, count);
  for (int cell = 0; cell < nodal_cells(&space->mesh); cell++) {
    const int whole = whole_cell(&equations->block, cell);
    double thermal[MAX_CELL_NODES];
    if (barring->is_barred[whole])
      fill_thermal(plane, state, cell, thermal);
    get_cell(equations, quantity, cell,
             barring->is_barred[whole] ? (Fields){plane->no_deviation, thermal, NULL}
                                       : from_cell(space, state, cell),
             values + whole * width);
  }
  team_sum(equations->team, values, count);
  return true;
}

/* Copies between a cell of a state and of a checkpoint, whose rows are not padded. */
static void exchange(const PhaseSpace *space, Fields own, double *checkpoint, bool to_state) {
  const Spectrum *spectrum = space->spectrum;
  for (int node = 0; node < MAX_CELL_NODES; node++) {
    if (to_state)
      array_zero(own.deviation + node * phase_node_size(space), phase_node_size(space));
    for (int a = -1; a < space->directions->count; a++) {
      const ptrdiff_t count = a < 0 ? 1 : spectrum->size;
      double *part = a < 0 ? own.density + node
                           : own.deviation + node * phase_node_size(space) + a * spectrum->width;
      array_copy(to_state ? part : checkpoint, to_state ? checkpoint : part, count);
      checkpoint += count;
    }
  }
}

void plane_copy_row(Discretisation *self, int row, N_Vector state, double *values, bool to_state) {
  const PlaneEquations *equations = &plane_of(self)->equations;
  const PhaseSpace *space = &equations->space;
  const ptrdiff_t width = checkpoint_width(space), cells = self->problem->cells;
  if (!to_state)
    array_zero(values, cells * width);
  for (int k = 0; k < cells; k++) {
    const int cell = own_cell(&equations->block, row * self->problem->cells + k);
    if (cell >= 0)
      exchange(space, from_cell(space, plane_state(self, state), cell), values + k * width,
               to_state);
  }
  if (!to_state)
    team_sum(equations->team, values, cells * width);
}

static void copy_rows(Discretisation *self, N_Vector state, double *values, bool to_state) {
  const ptrdiff_t length =
      self->problem->cells * checkpoint_width(&plane_of(self)->equations.space);
  for (int row = 0; row < self->problem->cells_y; row++)
    plane_copy_row(self, row, state, values + row * length, to_state);
}

static double mass_of(const PlaneEquations *equations, Fields state) {
  double mass = 0;
  for (int node = 0; node < equations->nodes; node++)
    mass += volume_of(equations, node) * state.density[node];
  team_sum(equations->team, &mass, 1);
  return mass;
}

bool plane_get(Discretisation *self, arkbolt_quantity quantity, double t, N_Vector state,
               double *values) {
  Plane *plane = plane_of(self);
  for (int i = 0; !state && i < (int)plane_count(self, quantity); i++)
    values[i] = grid_value(plane, quantity, i);
  if (!state)
    return true;
  if (!plane_look(self, t, state))
    return false;
  if (quantity == ARKBOLT_ELECTRODE_CURRENT)
    return plane_currents(plane, t, plane_state(self, state), values);
  if (quantity == ARKBOLT_ELECTRODE_VOLTAGE)
    array_copy(values, plane->equations.voltages.of, self->problem->electrode_count);
  else if (quantity == ARKBOLT_MASS)
    *values = mass_of(&plane->equations, plane_state(self, state));
  else if (quantity == ARKBOLT_CHECKPOINT)
    copy_rows(self, state, values, false);
  else
    return get_cells(plane, quantity, plane_state(self, state), values);
  return true;
}

void plane_set(Discretisation *self, arkbolt_quantity quantity, const double *values,
               N_Vector state) {
  (void)quantity; /* a checkpoint */
  copy_rows(self, state, (double *)values, true);
}
