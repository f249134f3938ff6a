#include "slab/solve/steady.h"

#include "base/report.h"
#include "slab/solve/contacts.h"
#include "slab/solve/residual.h"
#include <math.h>

/* Of the last solve. */
static const double TOLERANCE = 1e-12;

/* The share of the largest density that may be negative: a stencil's ripple beside an empty region
 * in a linear problem, and round-off in the others. */
static const double RIPPLE = 1e-6, ROUND_OFF = 1e-15;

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

/* A stable state answers a uniform extra source with more density everywhere. */
static bool is_stable(const Newton *newton) {
  const System *system = newton->system;
  if (newton_source_growth(newton) == 0)
    return true;
  array_zero(newton->change, system->size);
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size)
    newton->change[i] = 1;
  factors_solve(newton->factors, newton->change);
  return system_is_mostly_positive(system, newton->change);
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
         is_stable(newton) && is_nowhere_negative(steady) && newton_keeps_sign(newton) &&
         stays_in_basin(steady);
}

static bool can_sketch(const Newton *newton) {
  return system_has_poisson(newton->system) && contacts_emitted(newton->system) > 0 &&
         !may_have_several(newton);
}

static bool is_maxwellian(const System *system, const double *state) {
  for (ptrdiff_t i = 0; i < system->size; i++)
    if (state[i] != 0 && i % system->cell_size != 0)
      return false;
  return true;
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
    if (count == 0 || (!newton_keeps_sign(newton) && shift < FAITHFUL_SHIFT * slow)) {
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
    report_error(&system->fault, ARKBOLT_CODE_UNRESOLVED, "grid.cells",
                 "the steady state on these grids has the negative density %.2g at x = %.4g, which "
                 "the mesh does not resolve. Set grid.spacing = auto, or raise grid.cells%s",
                 steady->lowest, steady->lowest_x, rule);
  else if (direct)
    report_error(&system->fault, ARKBOLT_CODE_CONVERGENCE, "",
                 "the steady state is lost in round-off, as in a well deeper than about 15: run to "
                 "a finite time.end");
  else if (!isnan(steady->reached) && newton->most_growth == 0)
    report_error(&system->fault, ARKBOLT_CODE_UNRESOLVED, "grid.cells",
                 "the steady states on these grids end %.0f%% of the way to poisson.bias. Set "
                 "grid.spacing = "
                 "auto, or raise grid.cells%s. If the device oscillates, run to a finite time.end",
                 100 * steady->reached, rule);
  else
    report_error(
        &system->fault, ARKBOLT_CODE_CONVERGENCE, "",
        "found no stable steady state in %ld iterations. There may be none: run to a finite "
        "time.end to see what the solution does, or refine the mesh%s",
        newton->iterations, rule);
}

static bool is_cut_off(const System *system) {
  return !system_source_uses_density(system) &&
         contacts_emitted(system) < CUT_OFF * system->doping_survey.greatest;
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
    contacts_anchor_at_sketch(newton);
    if (finish(steady, PATIENT))
      return true;
    if (!newton->halted && is_cut_off(system)) {
      report_error(&system->fault, ARKBOLT_CODE_CONVERGENCE, "time.end",
                   "the contacts emit under %g of the doping, so how many electrons stay between "
                   "them is lost in round-off. Lower a barrier, or run to a finite time.end from "
                   "the doping",
                   CUT_OFF);
      return false;
    }
    if (contacts_anchor_by_walk(newton, &steady->reached) && finish(steady, PATIENT))
      return true;
    if (may_have_several(newton))
      array_copy(newton->anchor, steady->guess, system->size);
    else
      contacts_anchor_at_sketch(newton);
  }
  if (!direct && continue_in_time(steady))
    return true;
  if (!newton->halted)
    explain(steady, direct);
  return false;
}

/* How far a solve goes. */
typedef struct Goal {
  double tolerance;
  bool with_residual;
} Goal;

static bool solve_to(Goal goal, Factors *factors, double t, Progress progress, double *state,
                     SteadyReport *report) {
  System *system = factors->context->system;
  Steady steady = {.guess = state,
                   .first_size = system_largest(system, state),
                   .tolerance = goal.tolerance,
                   .reached = NAN};
  Newton *newton = &steady.newton;
  bool found = newton_create(newton, factors, t, state);
  if (!found)
    report_error(&system->fault, ARKBOLT_CODE_MEMORY, "", "out of memory");
  found = found && system_update(system, system->implicit_terms, t, state) &&
          (!newton->keeps_mass || residual_can_vanish(system, &system->fault));
  if (found) {
    newton->progress = progress;
    newton->positive =
        system_keeps_positive(system, t) &&
        (mesh_has_inflow(&system->scheme.mesh) || system_is_mostly_positive(system, state));
    found = search(&steady);
  }
  const double residual = found && goal.with_residual ? residual_relative(newton) : NAN;
  *report = (SteadyReport){newton->iterations, residual, newton->halted};
  if (found)
    array_copy(state, newton->state, system->size);
  newton_destroy(newton);
  return found;
}

bool steady_solve(Factors *factors, double t, Progress progress, double *state,
                  SteadyReport *report) {
  return solve_to((Goal){TOLERANCE, true}, factors, t, progress, state, report);
}

bool steady_approach(Factors *factors, double t, Progress progress, double *state,
                     SteadyReport *report) {
  return solve_to((Goal){PASSING_TOLERANCE, false}, factors, t, progress, state, report);
}
