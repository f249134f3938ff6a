/* How large a step of a steady solve is, and how much of it is safe. */
#include "slab/table/entries.h"

#include "slab/space/field.h"

/* A cell counts as at least this share of the largest, and of the least that a contact emits. */
static const double EMPTY = 1e-25, EMPTY_BESIDE_CONTACT = 1e-3;

/* Keeps the squares of the weights within a double. */
static const double TINY = 1e-150;

/* A density that would fall by more than this share falls exponentially instead, by at most so many
 * factors e. */
static const double GENTLE_FALL = 0.3, LONGEST_FALL = 5;

/* A state whose mass is under this share of its absolute mass cannot be scaled to another. */
static const double ONE_SIGNED = 0.1;

static double floor_of(const System *system, bool positive, double size) {
  double floor = positive ? EMPTY * size : size;
  for (int side = LEFT; side <= RIGHT && positive; side++) {
    const double emitted = system->wall[side].density;
    if (system->scheme.mesh.end[side] == ARKBOLT_BOUNDARY_INFLOW && emitted > 0)
      floor = fmin(floor, EMPTY_BESIDE_CONTACT * emitted);
  }
  return fmax(floor, TINY);
}

/* Cells are judged by their own size only where the density is sure to be positive. */
Change slab_measure(const Discretisation *self, N_Vector iterate, N_Vector difference) {
  const System *system = system_of(self);
  const bool positive = slab_of(self)->steady.positive;
  const double *state = vector_data(iterate), *change = vector_data(difference);
  const double largest = system_largest(system, change);
  const double size = fmax(fmax(system_largest(system, state), largest), TINY);
  const double floor = floor_of(system, positive, size);
  Change step = {largest / size, largest / size};
  for (ptrdiff_t i = 0; i < system->size && positive; i += system->cell_size) {
    const double own = system_cell_largest(system, change + i);
    const double share = own / (system_cell_largest(system, state + i) + own + floor);
    step.local = share > step.local ? share : step.local;
  }
  return step;
}

void slab_relative_weights(const Discretisation *self, N_Vector iterate, N_Vector factors) {
  const System *system = system_of(self);
  const bool positive = slab_of(self)->steady.positive;
  const double *state = vector_data(iterate);
  double *weights = vector_data(factors);
  const double floor = floor_of(system, positive, system_largest(system, state));
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size) {
    const double per_size = 1 / (system_cell_largest(system, state + i) + floor);
    for (int k = 0; k < system->cell_size; k++)
      weights[i + k] = per_size * system->norm_scale[k];
  }
}

/* A change moves its share of a cell's electrons at the thermal speed, and the current may be a far
 * slower drift. */
double slab_size_of_current(Discretisation *self, double t, N_Vector iterate) {
  System *system = system_of(self);
  const double *state = vector_data(iterate);
  if (!system_has_poisson(system) || !slab_of(self)->steady.positive ||
      !system_face_flux(system, t, state, system->face_flux))
    return 0;
  const int face = system_quietest_face(system, state);
  const double *cell = state + (ptrdiff_t)(face - (face > 0)) * system->cell_size;
  return system->problem.epsilon * fabs(system->face_flux[face]) /
         system_cell_largest(system, cell);
}

/* The nearly singular solve turns round-off into mass; the state itself is close to that mode. */
void slab_conserve(Discretisation *self, N_Vector state, N_Vector change) {
  const System *system = system_of(self);
  const Mesh *mesh = &system->scheme.mesh;
  const double mass = slab_of(self)->steady.mass;
  const double drift = mesh_integral(mesh, vector_data(state), system->cell_size) +
                       mesh_integral(mesh, vector_data(change), system->cell_size) - mass;
  if (fabs(mass) > ONE_SIGNED * system_absolute_mass(system, vector_data(state))) {
    N_VLinearSum(1, change, -drift / mass, state, change);
    return;
  }
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size)
    vector_data(change)[i] -= drift / mesh->length;
}

static bool falls_gently(const System *system, const double *state, const double *change) {
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size)
    if (!(change[i] > -GENTLE_FALL * state[i]))
      return false;
  return true;
}

/* Keeps every density positive, and then screens the charge that this has added, so that the
 * potential stays near the one that Newton's method asked for. */
static bool take_bent_step(const System *system, Field *varied, double *state, const double *step) {
  const Mesh *mesh = &system->scheme.mesh;
  double *density = varied->mean, *factor = varied->tilt;
  double *potential = varied->potential;
  for (int face = 0; face <= mesh->cells; face++)
    potential[face] = system->field.potential[face] + potential[face];
  for (ptrdiff_t i = 0; i < mesh->cells; i++) {
    const double before = state[i * system->cell_size];
    const double share = step[i * system->cell_size] / before;
    if (!(before > 0))
      return false;
    density[i] = before * (share > 0 ? 1 + share : exp(fmax(share, -LONGEST_FALL)));
  }
  const Screening screening = {
      mesh,           system->problem.gamma,
      system->doping, system->field.uses_offset ? system->field.offset : NULL,
      density,        potential};
  if (!screen(&screening, factor))
    return false;
  for (ptrdiff_t i = 0; i < mesh->cells; i++) {
    double *cell = state + i * system->cell_size;
    const double *change = step + i * system->cell_size;
    const double before = cell[0], share = change[0] / before;
    const double kept = factor[i] * density[i] / before;
    const double added = share > 0 ? factor[i] : kept;
    for (int k = 1; k < system->cell_size; k++)
      cell[k] = kept * cell[k] + added * (change[k] - share * cell[k]);
    cell[0] = factor[i] * density[i];
  }
  return true;
}

Update slab_update(Discretisation *self, N_Vector state, N_Vector change) {
  System *system = system_of(self);
  const Mesh *mesh = &system->scheme.mesh;
  SteadyState *steady = &slab_of(self)->steady;
  Update update = {0};
  if (system_has_poisson(system)) {
    field_solve(&system->varied, mesh, system->problem.gamma, vector_data(change),
                system->cell_size, NULL, 0);
    for (int face = 0; face <= mesh->cells; face++)
      update.potential = fmax(update.potential, fabs(system->varied.potential[face]));
    update.limited =
        steady->positive && !self->traits.conserves_mass && !system->problem.poisson &&
        !falls_gently(system, vector_data(state), vector_data(change)) &&
        take_bent_step(system, &system->varied, vector_data(state), vector_data(change));
  }
  if (!update.limited)
    N_VLinearSum(1, state, 1, change, state);
  return update;
}
