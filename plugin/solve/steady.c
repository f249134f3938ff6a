#include "solve/steady.h"

#include "base/function.h"
#include "base/report.h"
#include "model/sketch.h"
#include "solve/residual.h"
#include <math.h>

/* Each of the two slow searches gives up after this many iterations. */
enum { MAX_ITERATIONS = 1000 };

/* Factorizations: for a whole solve, and for one step of a search. */
enum { PATIENT = 20, BRISK = 8 };

/* Of the last solve, and of those on the way to it. */
static const double TOLERANCE = 1e-12, PASSING_TOLERANCE = 1e-4;

/* The share of the largest density that may be negative: a stencil's ripple beside an empty region
 * in a linear problem, and round-off in the others. */
static const double RIPPLE = 1e-6, ROUND_OFF = 1e-15;

/* A state counts as positive if no more than this share of its mass is negative. */
static const double MOSTLY = 0.01;

/* Slopes of a source that differ by this share are one, but for the error of their difference. */
static const double SAME_SLOPE = 1e-5;

/* Newton's method may move a state by the first share of its size and stay in its basin. One that
 * fades counts as no smaller than the second share of the guess. */
static const double BASIN = 0.1, FADED = 0.01;

/* A shift is the transit time over a step of implicit Euler. Above the faithful one the steps
 * follow the evolution, signs included; below the settled one they are as good as infinite. */
static const double FIRST_SHIFT = 100, LARGEST_SHIFT = 1e18, LEAST_SHIFT = 1e-9;
static const double FAITHFUL_SHIFT = 1e6, SETTLED_SHIFT = 1e-3, BLOWN_UP = 1e100;

/* Behind contacts that emit less than this share of the doping, the leak that fixes the charge can
 * be smaller than the round-off of the fluxes within. */
static const double CUT_OFF = 1e-10;

typedef struct Steady {
  Newton newton;
  const double *guess;
  double first_size, tolerance;
  double lowest, lowest_x; /* the last solution that was refused for its negative density */
  double reached;          /* the share of its way at which a walk fell short, or NaN */
} Steady;

static bool mostly_positive(const System *system, const double *state) {
  const double size = system_absolute_mass(system, state);
  return size - mesh_integral(&system->scheme.mesh, state, system->cell_size) <= 2 * MOSTLY * size;
}

static bool is_linear(const Newton *newton) {
  return jacobian_is_constant(&newton->factors->jacobian) ||
         !(system_has_poisson(newton->system) || system_source_uses_density(newton->system));
}

/* A stable state answers a uniform extra source with more density everywhere. */
static bool is_stable(const Newton *newton) {
  const System *system = newton->system;
  if (newton_source_growth(newton) == 0)
    return true;
  array_zero(newton->change, system->size);
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size)
    newton->change[i] = 1;
  factors_solve(newton->factors, newton->change);
  return mostly_positive(system, newton->change);
}

/* A nonlinear problem has spurious roots with a negative density. */
static bool keeps_sign(const Newton *newton) {
  const System *system = newton->system;
  return is_linear(newton) || !mostly_positive(system, newton->anchor) ||
         mostly_positive(system, newton->state);
}

static bool is_nowhere_negative(Steady *steady) {
  const Newton *newton = &steady->newton;
  const System *system = newton->system;
  const double *state = newton->state;
  ptrdiff_t lowest = 0;
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size)
    lowest = state[i] < state[lowest] ? i : lowest;
  const double size = fmax(system_largest(system, state), RIPPLE * steady->first_size);
  if (!newton->positive ||
      state[lowest] >= -(system_has_poisson(system) ? ROUND_OFF : RIPPLE) * size)
    return true;
  steady->lowest = state[lowest];
  steady->lowest_x = mesh_centre(&system->scheme.mesh, (int)(lowest / system->cell_size));
  return false;
}

/* A source that feeds on the density may have several stable states, and a long Newton step can
 * pass the one that the evolution reaches. A linear source has one. */
static bool may_have_several(const Newton *newton) {
  return newton->most_growth - newton->least_growth > SAME_SLOPE * newton->most_growth;
}

static bool stays_in_basin(const Steady *steady) {
  const Newton *newton = &steady->newton;
  const System *system = newton->system;
  if (!may_have_several(newton))
    return true;
  arrays_add(&newton->factors->context->arrays, newton->state, -1, newton->anchor, newton->change);
  return system_largest(system, newton->change) <=
         BASIN * fmax(system_largest(system, newton->anchor), FADED * steady->first_size);
}

static bool finish(Steady *steady, int limit) {
  Newton *newton = &steady->newton;
  return !newton->halted && newton_solve(newton, 0, steady->tolerance, limit) &&
         is_stable(newton) && is_nowhere_negative(steady) && keeps_sign(newton) &&
         stays_in_basin(steady);
}

static Sketch sketch_of(const System *system) {
  Sketch sketch = {.problem = &system->problem,
                   .mesh = &system->scheme.mesh,
                   .doping = system->doping,
                   .diffusivity = system->collision.diffusivity * system->rate.typical};
  for (int side = LEFT; side <= RIGHT; side++)
    if (sketch.mesh->end[side] == ARKBOLT_BOUNDARY_INFLOW)
      sketch.inflow[side] = fmax(rule_mean(&system->rule, system->wall[side].inflow), 0);
  return sketch;
}

static double bias_at(const System *system, double t) {
  return function_at(&system->problem.bias, &(arkbolt_point){.t = t});
}

double steady_rest_bias(const System *system, double t) {
  const Sketch sketch = sketch_of(system);
  return sketch_rest_bias(&sketch, bias_at(system, t));
}

static bool can_sketch(const Newton *newton) {
  const Sketch sketch = sketch_of(newton->system);
  return system_has_poisson(newton->system) && sketch.inflow[LEFT] + sketch.inflow[RIGHT] > 0 &&
         !may_have_several(newton);
}

/* One that falls short of the bias still leaves a start with no stray charge. */
static void anchor_at_sketch(const Newton *newton, double bias) {
  const System *system = newton->system;
  Sketch sketch = sketch_of(system);
  sketch.density = newton->change;
  sketch.potential = newton->change + system->problem.cells;
  array_zero(newton->change, system->size);
  (void)sketch_solve(&sketch, bias);
  array_zero(newton->anchor, system->size);
  for (ptrdiff_t i = 0; i < system->problem.cells; i++)
    newton->anchor[i * system->cell_size] = sketch.density[i];
}

static bool is_maxwellian(const System *system, const double *state) {
  for (ptrdiff_t i = 0; i < system->size; i++)
    if (state[i] != 0 && i % system->cell_size != 0)
      return false;
  return true;
}

/* Raises the bias in growing steps, from the last state or along the secant through the last two.
 */
static bool walk(Steady *steady, double from, double to, double *last, double *slope) {
  static const double FIRST_STEP = 2, SHORTEST_STEP = 0.01;
  Newton *newton = &steady->newton;
  System *system = newton->system;
  const Arrays *arrays = &newton->factors->context->arrays;
  const long budget = newton->iterations + MAX_ITERATIONS;
  system->problem.bias = (arkbolt_function){.constant = from};
  anchor_at_sketch(newton, from);
  if (!newton_solve(newton, 0, PASSING_TOLERANCE, PATIENT))
    return false;
  array_copy(last, newton->state, system->size);
  array_zero(slope, system->size);
  double reached = from;
  for (double step = FIRST_STEP;
       reached != to && step > SHORTEST_STEP && !newton->halted && newton->iterations < budget;) {
    const double next = fabs(to - reached) < 1.3 * step ? to : reached + copysign(step, to - from);
    system->problem.bias.constant = next;
    newton->done = (reached - from) / (to - from);
    newton_predict(newton, last, next - reached, slope);
    const int count = newton_solve(newton, 0, PASSING_TOLERANCE, BRISK);
    if (count == 0 || !keeps_sign(newton)) {
      step = fabs(next - reached) / 3;
      continue;
    }
    const double per_step = 1 / (next - reached);
    arrays_combine(arrays, &(Sum){2, {per_step, -per_step}, {newton->state, last}}, slope);
    array_copy(last, newton->state, system->size);
    reached = next;
    step *= count <= BRISK / 2 ? 2 : 1.2;
  }
  array_copy(newton->anchor, last, system->size);
  steady->reached = reached == to ? NAN : (reached - from) / (to - from);
  return reached == to;
}

static bool finish_from_rest(Steady *steady) {
  System *system = steady->newton.system;
  const Sketch sketch = sketch_of(system);
  const arkbolt_function bias = system->problem.bias;
  const double to = bias_at(system, steady->newton.t), from = sketch_rest_bias(&sketch, to);
  double *memory =
      from != to && !steady->newton.halted ? array_reserve(2 * padded(system->size)) : NULL;
  const bool arrived = memory && walk(steady, from, to, memory, memory + padded(system->size));
  system->problem.bias = bias;
  free(memory);
  return arrived && finish(steady, PATIENT);
}

/* Follows the evolution with ever longer steps, and tries Newton's method on the way. */
static bool continue_in_time(Steady *steady) {
  Newton *newton = &steady->newton;
  const System *system = newton->system;
  const long budget = newton->iterations + MAX_ITERATIONS;
  const double slow = 1 / system_transit_time(system);
  double shift = FIRST_SHIFT * slow;
  for (int accepted = 0;
       newton->iterations < budget && shift < LARGEST_SHIFT * slow && !newton->halted;) {
    newton->done = 1 - (double)(budget - newton->iterations) / MAX_ITERATIONS;
    const int count = newton_solve(newton, shift, PASSING_TOLERANCE, BRISK);
    if (count == 0 || (!keeps_sign(newton) && shift < FAITHFUL_SHIFT * slow)) {
      shift *= 8;
      continue;
    }
    array_copy(newton->anchor, newton->state, system->size);
    if (system_largest(system, newton->anchor) > BLOWN_UP)
      return false;
    const double least = fmax(2 * newton_source_growth(newton), LEAST_SHIFT * slow);
    shift = fmax(shift / (count <= BRISK / 2 ? 4 : 1.5), least);
    if (++accepted % 4 == 0 && finish(steady, BRISK))
      return true;
    if (steady->lowest < 0 &&
        shift < SETTLED_SHIFT * slow) /* the evolution ends at that state too */
      return false;
  }
  return false;
}

static void explain(const Steady *steady, bool direct) {
  const Newton *newton = &steady->newton;
  System *system = newton->system;
  const char *rule = !system_has_field(system) ? ""
                     : rule_is_piecewise(&system->rule)
                         ? "; in a strong field, raise grid.velocities too"
                         : "; in a strong field, set grid.rule = piecewise";
  if (steady->lowest < 0)
    report_write(&system->fault, "grid.cells",
                 "the steady state on these grids has the negative density %.2g at x = %.4g, which "
                 "the mesh does not resolve. Set grid.spacing = auto, or raise grid.cells%s",
                 steady->lowest, steady->lowest_x, rule);
  else if (direct)
    report_write(&system->fault, "",
                 "the steady state is lost in round-off, as in a well deeper than about 15: run to "
                 "a finite time.end");
  else if (!isnan(steady->reached) && newton->most_growth == 0)
    report_write(&system->fault, "grid.cells",
                 "the steady states on these grids end %.0f%% of the way to poisson.bias. Set "
                 "grid.spacing = "
                 "auto, or raise grid.cells%s. If the device oscillates, run to a finite time.end",
                 100 * steady->reached, rule);
  else
    report_write(
        &system->fault, "",
        "found no stable steady state in %ld iterations. There may be none: run to a finite "
        "time.end to see what the solution does, or refine the mesh%s",
        newton->iterations, rule);
}

static bool is_cut_off(const System *system) {
  const Sketch sketch = sketch_of(system);
  return !system_source_uses_density(system) &&
         fmax(sketch.inflow[LEFT], sketch.inflow[RIGHT]) < CUT_OFF * system->doping_survey.greatest;
}

static bool search(Steady *steady) {
  Newton *newton = &steady->newton;
  System *system = newton->system;
  const bool constant = jacobian_is_constant(&newton->factors->jacobian);
  const bool direct =
      constant && !newton->keeps_mass && !system->problem.flux && !system->problem.collide;
  /* The charge of a guess that ignores the doping makes a field that no iteration can follow. */
  const bool cold = can_sketch(newton) && !system_source_uses_density(system) &&
                    is_maxwellian(system, steady->guess);
  if (!cold && finish(steady, can_sketch(newton) ? BRISK : PATIENT))
    return true;
  if (constant && steady->lowest == 0 && !newton->halted && factors_fall_back(newton->factors) &&
      finish(steady, PATIENT))
    return true;
  if (can_sketch(newton) && !newton->halted) {
    const double bias = bias_at(system, newton->t);
    anchor_at_sketch(newton, bias);
    if (finish(steady, PATIENT))
      return true;
    if (!newton->halted && is_cut_off(system)) {
      report_write(&system->fault, "time.end",
                   "the contacts emit under %g of the doping, so how many electrons stay between "
                   "them is lost in round-off. Lower a barrier, or run to a finite time.end from "
                   "the doping",
                   CUT_OFF);
      return false;
    }
    if (finish_from_rest(steady))
      return true;
    if (may_have_several(newton))
      array_copy(newton->anchor, steady->guess, system->size);
    else
      anchor_at_sketch(newton, bias);
  }
  if (!direct && continue_in_time(steady))
    return true;
  if (!newton->halted)
    explain(steady, direct);
  return false;
}

static bool solve_to(double tolerance, Factors *factors, double t, Progress progress, double *state,
                     SteadyReport *report) {
  System *system = factors->context->system;
  Steady steady = {.guess = state,
                   .first_size = system_largest(system, state),
                   .tolerance = tolerance,
                   .reached = NAN};
  Newton *newton = &steady.newton;
  bool found = newton_create(newton, factors, t, state);
  if (!found)
    report_write(&system->fault, "", "out of memory");
  found = found && system_update(system, system->implicit_terms, t, state) &&
          (!newton->keeps_mass || residual_can_vanish(system, &system->fault));
  if (found) {
    newton->progress = progress;
    newton->positive = system_keeps_positive(system, t) &&
                       (mesh_has_inflow(&system->scheme.mesh) || mostly_positive(system, state));
    found = search(&steady);
  }
  const double residual = found && tolerance == TOLERANCE ? residual_relative(newton) : NAN;
  *report = (SteadyReport){newton->iterations, residual, newton->halted};
  if (found)
    array_copy(state, newton->state, system->size);
  newton_destroy(newton);
  return found;
}

bool steady_solve(Factors *factors, double t, Progress progress, double *state,
                  SteadyReport *report) {
  return solve_to(TOLERANCE, factors, t, progress, state, report);
}

bool steady_approach(Factors *factors, double t, Progress progress, double *state,
                     SteadyReport *report) {
  return solve_to(PASSING_TOLERANCE, factors, t, progress, state, report);
}
