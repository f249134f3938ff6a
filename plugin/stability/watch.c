#include "stability/watch.h"

#include "base/report.h"
#include "stability/instability.h"
#include "stability/risks.h"
#include "tables/method.h"
#include <math.h>

enum { STATES_PER_BEND = 3 };

/* A bend that has risen by this factor over the calmest, and is above this share of the state, is
 * a reason to compute the radius. Data that change may be the cause as well. */
static const double SUSPECT_RISE = 5, SUSPECT_SHARE = 1e-8;

/* Where an instability is expected, such a rise ends the run once the bend is the first share of
 * the state. A bend of the second share ends it anyhow. */
static const double VISIBLE_SHARE = 1e-3, RUINOUS_SHARE = 0.5;

/* A swing whose bend exceeds its increment has a period of under six steps. With steady data, the
 * steps themselves keep it up if it has not halved in so many of them. */
enum { CHATTER_STEPS = 48 };

void watch_restart(Watch *watch) {
  watch_destroy(watch);
}

void watch_destroy(Watch *watch) {
  free(watch->swing.last);
  *watch = (Watch){0};
}

static bool swing_prepare(Swing *swing, const System *system, int unknowns) {
  if (swing->unknowns == unknowns)
    return true;
  const ptrdiff_t count = (ptrdiff_t)system->problem.cells * unknowns;
  free(swing->last);
  *swing = (Swing){.last = array_create(2 * count), .calmest = INFINITY};
  if (!swing->last)
    return false;
  swing->increment = swing->last + count;
  swing->unknowns = unknowns;
  return true;
}

static void swing_record(Swing *swing, const System *system, const double *state) {
  double size = 0, bend = 0, pace = 0;
  ptrdiff_t at = 0;
  for (ptrdiff_t cell = 0; cell < system->size; cell += system->cell_size) {
    for (int k = 0; k < swing->unknowns; k++, at++) {
      const double value = system->norm_scale[k] * state[cell + k];
      const double increment = value - swing->last[at];
      const double change = fabs(increment - swing->increment[at]);
      size = fabs(value) > size ? fabs(value) : size;
      bend = change > bend ? change : bend;
      pace = fabs(increment) > pace ? fabs(increment) : pace;
      swing->last[at] = value;
      swing->increment[at] = increment;
    }
  }
  swing->size = size;
  swing->pace = pace;
  swing->bend = ++swing->recorded < STATES_PER_BEND ? 0 : bend;
  if (swing->recorded >= STATES_PER_BEND)
    swing->calmest = fmin(swing->calmest, bend);
}

static bool swing_exceeds(const Swing *swing, double share) {
  return swing->bend > RUINOUS_SHARE * swing->size ||
         (swing->bend > share * swing->size && swing->bend > SUSPECT_RISE * swing->calmest);
}

/* Whether the steps have long failed to follow a swing, which has not died down meanwhile. */
static bool swing_chatters(Swing *swing) {
  const bool rough = swing->bend > swing->pace && swing->bend > VISIBLE_SHARE * swing->size;
  swing->rough_steps = rough ? swing->rough_steps : 0;
  if (swing->rough_steps == 0)
    swing->rough_bend = swing->bend;
  swing->rough_steps = (swing->rough_steps + rough) % CHATTER_STEPS;
  return rough && swing->rough_steps == 0 && swing->bend > swing->rough_bend / 2;
}

/* Until an instability is expected, the density alone is watched, which costs next to nothing. */
bool watch_follow(Watch *watch, SolveContext *solve, const arkbolt_settings *settings,
                  Warnings *warnings, double t, double step, const double *state) {
  System *system = solve->system;
  Swing *swing = &watch->swing;
  const FixedRun run = {solve, settings, warnings, step};
  const bool expected = instability_is_expected(warnings);
  if (watch->steps++ == 0)
    watch->idle = !expected && !instability_is_possible(&run);
  if (watch->idle)
    return true;
  if (!swing_prepare(swing, system, expected ? system->cell_size : 1)) {
    report_error(&system->fault, ARKBOLT_CODE_MEMORY, "", "out of memory");
    return false;
  }
  swing_record(swing, system, state);
  const bool visible = swing_exceeds(swing, VISIBLE_SHARE);
  if (!expected && watch->steps >= watch->next_inquiry[visible] &&
      swing_exceeds(swing, SUSPECT_SHARE)) {
    watch->next_inquiry[visible] = 2 * watch->steps;
    instability_in_run(&run, t, state, watch->steps, visible);
  }
  if (swing_chatters(swing) && !system_depends_on_time(system))
    warn(warnings, "unstable-step",
         "steps of %.3g with %.40s keep up a swing of %.2g of the solution from step to step. "
         "Shorten them, or choose another time.method",
         step, settings->method->info.name, swing->bend / swing->size);
  if (!expected || !visible)
    return true;
  report_error(
      &system->fault, ARKBOLT_CODE_UNSTABLE, "",
      "the solution is unstable: at t = %g it swings by %.2g of its size from step to step", t,
      swing->bend / swing->size);
  return false;
}
