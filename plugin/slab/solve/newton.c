#include "slab/solve/newton.h"

#include "base/report.h"
#include "slab/space/screening.h"
#include <math.h>

/* Factors serve while each step is under this share of the last, and the state moves little: as a
 * share of each cell, and in its potential. */
static const double CONTRACTION = 0.5, NEAR = 0.5, NEAR_POTENTIAL = 1;

/* Steps this small are nearly linear, so the last few can be combined. */
static const double COMBINABLE = 0.1;
enum { COMBINED_STEPS = 6 };

/* Steps stall at round-off below these: in the whole, which a deep well of a linear problem
 * amplifies by its Boltzmann factor, and in any one cell of a device. */
static const double NOISE = 1e-8, LINEAR_NOISE = 1e-4, LOCAL_NOISE = 1e-5;
static const double STALLED = 0.8; /* a step over the last */

/* A density that would fall by more than this share falls exponentially instead, by at most so many
 * factors e. */
static const double GENTLE_FALL = 0.3, LONGEST_FALL = 5;

/* A state whose mass is under this share of its absolute mass cannot be scaled to another. */
static const double ONE_SIGNED = 0.1;

bool newton_create(Newton *newton, Factors *factors, double t, const double *guess) {
  System *system = factors->context->system;
  const Mesh *mesh = &system->scheme.mesh;
  const bool closed = !mesh_has_inflow(mesh);
  *newton = (Newton){
      .factors = factors,
      .system = system,
      .t = t,
      .anchor = array_reserve(system->size),
      .state = array_reserve(system->size),
      .change = array_reserve(system->size),
      .least_growth = INFINITY,
      .keeps_mass = closed && !system_source_uses_density(system),
      .mass = mesh_integral(mesh, guess, system->cell_size),
      .least_shift = closed ? 1e-11 * mesh->cells * mesh->cells / system_transit_time(system) : 0};
  if (!newton->anchor || !newton->state || !newton->change ||
      !anderson_create(&newton->anderson, &factors->context->arrays, COMBINED_STEPS) ||
      (system_has_poisson(system) && !field_create(&newton->varied, mesh->cells)))
    return false;
  array_copy(newton->anchor, guess, system->size);
  return true;
}

void newton_destroy(Newton *newton) {
  free(newton->anchor);
  free(newton->state);
  free(newton->change);
  anderson_destroy(&newton->anderson);
  field_destroy(&newton->varied);
}

double newton_source_growth(const Newton *newton) {
  const double *slope = newton->factors->jacobian.source_slope;
  const ptrdiff_t stride = newton->system->scheme.source_stride;
  double growth = 0;
  for (ptrdiff_t i = 0; slope && i < newton->system->problem.cells; i++)
    growth = fmax(growth, slope[i * stride]);
  return growth;
}

static bool is_linear(const Newton *newton) {
  return jacobian_is_constant(&newton->factors->jacobian) ||
         !(system_has_poisson(newton->system) || system_source_uses_density(newton->system));
}

bool newton_keeps_sign(const Newton *newton) {
  const System *system = newton->system;
  return is_linear(newton) || !system_is_mostly_positive(system, newton->anchor) ||
         system_is_mostly_positive(system, newton->state);
}

/* The nearly singular solve turns round-off into mass; the state itself is close to that mode. */
static void remove_mass_drift(const Newton *newton) {
  const System *system = newton->system;
  const Mesh *mesh = &system->scheme.mesh;
  const double drift = mesh_integral(mesh, newton->state, system->cell_size) +
                       mesh_integral(mesh, newton->change, system->cell_size) - newton->mass;
  if (fabs(newton->mass) > ONE_SIGNED * system_absolute_mass(system, newton->state)) {
    arrays_add(&newton->factors->context->arrays, newton->change, -drift / newton->mass,
               newton->state, newton->change);
    return;
  }
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size)
    newton->change[i] -= drift / mesh->length;
}

static bool falls_gently(const Newton *newton) {
  const System *system = newton->system;
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size)
    if (!(newton->change[i] > -GENTLE_FALL * newton->state[i]))
      return false;
  return true;
}

/* Keeps every density positive, and then screens the charge that this has added, so that the
 * potential stays near the one that Newton's method asked for. */
static bool take_bent_step(Newton *newton) {
  System *system = newton->system;
  const Mesh *mesh = &system->scheme.mesh;
  double *density = newton->varied.mean, *factor = newton->varied.tilt;
  double *potential = newton->varied.potential;
  for (int face = 0; face <= mesh->cells; face++)
    potential[face] = system->field.potential[face] + potential[face];
  for (ptrdiff_t i = 0; i < mesh->cells; i++) {
    const double before = newton->state[i * system->cell_size];
    const double share = newton->change[i * system->cell_size] / before;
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
    double *cell = newton->state + i * system->cell_size;
    const double *change = newton->change + i * system->cell_size;
    const double before = cell[0], share = change[0] / before;
    const double kept = factor[i] * density[i] / before;
    const double added = share > 0 ? factor[i] : kept;
    for (int k = 1; k < system->cell_size; k++)
      cell[k] = kept * cell[k] + added * (change[k] - share * cell[k]);
    cell[0] = factor[i] * density[i];
  }
  return true;
}

/* Returns the largest change of the potential that the full step makes. */
static double take_step(Newton *newton) {
  const System *system = newton->system;
  const Mesh *mesh = &system->scheme.mesh;
  double largest = 0;
  if (system_has_poisson(system)) {
    field_solve(&newton->varied, mesh, system->problem.gamma, newton->change, system->cell_size,
                NULL, 0);
    for (int face = 0; face <= mesh->cells; face++)
      largest = fmax(largest, fabs(newton->varied.potential[face]));
    if (newton->positive && !newton->keeps_mass && !system->problem.poisson &&
        !falls_gently(newton) && take_bent_step(newton)) {
      anderson_restart(&newton->anderson);
      return largest;
    }
  }
  arrays_add(&newton->factors->context->arrays, newton->state, 1, newton->change, newton->state);
  return largest;
}

void newton_predict(Newton *newton, const double *last, double step, const double *slope) {
  System *system = newton->system;
  array_copy(newton->state, last, system->size);
  arrays_combine(&newton->factors->context->arrays, &(Sum){1, {step}, {slope}}, newton->change);
  if (system_update(system, TERMS_FORCE, newton->t, last))
    (void)take_step(newton);
  array_copy(newton->anchor, newton->state, system->size);
}

static bool may_go_on(Newton *newton) {
  newton->halted = progress_stops(&newton->progress, newton->done, newton->system);
  return !newton->halted;
}

static bool find_change(Newton *newton, double shift) {
  System *system = newton->system;
  newton->iterations++;
  system->implicit_evals++;
  if (!system_rate(system, system->implicit_terms, newton->t, newton->state, newton->change)) {
    /* At the start it is the data's fault; later, that of a wild state. */
    newton->halted = newton->iterations == 1;
    return false;
  }
  if (shift > 0)
    arrays_combine(&newton->factors->context->arrays,
                   &(Sum){3, {shift, -shift, 1}, {newton->anchor, newton->state, newton->change}},
                   newton->change);
  factors_solve(newton->factors, newton->change);
  if (newton->keeps_mass)
    remove_mass_drift(newton);
  return true;
}

static bool refactor(Newton *newton, Pencil pencil) {
  if (!factors_update(newton->factors, pencil, newton->t, newton->state)) {
    newton->halted = strstr(newton->system->fault.message, "out of memory") != NULL;
    return false;
  }
  newton->least_growth = fmin(newton->least_growth, newton_source_growth(newton));
  newton->most_growth = fmax(newton->most_growth, newton_source_growth(newton));
  return true;
}

static bool is_noise(const Newton *newton, Step step) {
  if (jacobian_is_constant(&newton->factors->jacobian))
    return step.whole < (newton->keeps_mass ? NOISE : LINEAR_NOISE);
  return step.whole < NOISE && (step.local < LOCAL_NOISE || !system_has_poisson(newton->system));
}

/* Factors that are old, or of a Jacobian with errors of its own, leave a few slow modes. */
static void combine_steps(Newton *newton, Step step, bool same_factors) {
  Anderson *anderson = &newton->anderson;
  if (!same_factors || step.local > COMBINABLE)
    anderson_restart(anderson);
  if (step.local > COMBINABLE)
    return;
  if (anderson->seen == 0)
    change_weights(newton->system, newton->positive, newton->state, anderson->weights);
  anderson_improve(anderson, newton->change);
}

int newton_solve(Newton *newton, double shift, double tolerance, int limit) {
  enum { ITERATIONS_PER_FACTORS = 40, LEARNING_STEPS = 3 };
  static const double MOVED_SOURCE = 1e-5; /* a step after which its slope is read again */
  const System *system = newton->system;
  const bool constant = jacobian_is_constant(&newton->factors->jacobian);
  const Pencil pencil = {fmax(shift, newton->least_shift), 1};
  array_copy(newton->state, newton->anchor, system->size);
  /* The factors of an earlier solve get a try. A source's slope must be seen at every state. */
  const bool watched = newton->factors->jacobian.source_slope;
  bool stale = !factors_match(newton->factors, pencil) || watched, proven = constant;
  Step last = {INFINITY, INFINITY};
  for (int made = 0, uses = 0; may_go_on(newton); uses++) {
    const bool fresh = stale;
    if (stale && (made++ == limit || !refactor(newton, pencil)))
      return 0;
    uses = fresh ? 0 : uses;
    if (!find_change(newton, shift))
      return 0;
    const Step step = change_size(system, newton->positive, newton->state, newton->change);
    const double ratio = step.local / last.local;
    const bool noise = is_noise(newton, step);
    if (noise && ratio > STALLED && step.whole > STALLED * last.whole && (proven || fresh))
      return made + 1;
    if (!isfinite(step.whole) && (fresh || constant))
      return 0;
    if (constant && !(step.whole < 2 * last.whole && uses < ITERATIONS_PER_FACTORS))
      return 0;
    stale = !constant && !fresh && !(ratio < 1 && step.local < NEAR) && !(noise && proven);
    if (stale)
      continue;
    if (!constant && step.local > tolerance)
      combine_steps(newton, step, uses > 0);
    const double moved = take_step(newton);
    if (step.local <= tolerance)
      return made + 1;
    proven = constant || (!fresh && (proven || (ratio > 0 && ratio < CONTRACTION)));
    const bool learning = newton->anderson.seen > 0 && newton->anderson.seen <= LEARNING_STEPS;
    const bool slow = !fresh && ratio > CONTRACTION && !learning && !(proven && noise);
    stale = !constant && (slow || step.local > NEAR || moved > NEAR_POTENTIAL ||
                          uses == ITERATIONS_PER_FACTORS || (watched && step.whole > MOVED_SOURCE));
    last = step;
  }
  return 0;
}
