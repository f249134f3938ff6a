#include "stability/watch.h"

#include "base/function.h"
#include "base/wording.h"
#include "stability/instability.h"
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

static void swing_clear(Swing *swing) {
  vectors_destroy(3, (N_Vector[]){swing->now, swing->last, swing->increment});
  *swing = (Swing){0};
}

void watch_destroy(Watch *watch) {
  swing_clear(&watch->swing);
  *watch = (Watch){0};
}

/* False if memory runs out. */
static bool swing_observe(Swing *swing, const Discretisation *on, N_Vector state,
                          bool density_only) {
  if (swing->density_only != density_only)
    swing_clear(swing);
  swing->density_only = density_only;
  if (!on->ops->stability->observe(on, state, density_only, &swing->now))
    return false;
  if (swing->last && swing->increment)
    return true;
  swing->last = N_VClone(swing->now);
  swing->increment = N_VClone(swing->now);
  swing->calmest = INFINITY;
  if (!swing->last || !swing->increment)
    return false;
  N_VConst(0, swing->last);
  N_VConst(0, swing->increment);
  return true;
}

static void swing_record(Swing *swing) {
  N_Vector now = swing->now, increment = swing->last, bend = swing->increment;
  N_VLinearSum(-1, increment, 1, now, increment);
  N_VLinearSum(-1, bend, 1, increment, bend);
  swing->size = N_VMaxNorm(now);
  swing->pace = N_VMaxNorm(increment);
  swing->bend = ++swing->recorded < STATES_PER_BEND ? 0 : N_VMaxNorm(bend);
  if (swing->recorded >= STATES_PER_BEND)
    swing->calmest = fmin(swing->calmest, swing->bend);
  swing->last = now;
  swing->increment = increment;
  swing->now = bend;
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
bool watch_follow(Watch *watch, Discretisation *on, double t, double step, N_Vector state) {
  Swing *swing = &watch->swing;
  const FixedRun run = {on, step};
  const bool expected = instability_is_expected(&on->warnings);
  if (watch->steps++ == 0)
    watch->idle = !expected && !instability_is_possible(&run);
  if (watch->idle)
    return true;
  if (!swing_observe(swing, on, state, !expected))
    return !NO_MEMORY(on->fault);
  swing_record(swing);
  const bool visible = swing_exceeds(swing, VISIBLE_SHARE);
  if (!expected && watch->steps >= watch->next_inquiry[visible] &&
      swing_exceeds(swing, SUSPECT_SHARE)) {
    watch->next_inquiry[visible] = 2 * watch->steps;
    instability_in_run(&run, t, state, watch->steps, visible);
  }
  if (swing_chatters(swing) && !problem_depends_on_time(on->problem))
    warn(&on->warnings, "unstable-step",
         "steps of %.3g with %.40s keep up a swing of %.2g of the solution from step to step. "
         "Shorten them, or choose another time.method",
         step, on->settings->method->info.name, swing->bend / swing->size);
  if (!expected || !visible)
    return true;
  report_error(
      on->fault, ARKBOLT_CODE_UNSTABLE, "",
      "the solution is unstable: at t = %s it swings by %.2g of its size from step to step",
      T_TEXT(on->problem, t), swing->bend / swing->size);
  report_where(on->fault, on->problem, NAN, t);
  return false;
}
