#include "integrate/tally.h"

#include "core/vector.h"
#include "integrate/intrusions.h"
#include <math.h>
#include <stdlib.h>

void tally_destroy(Tally *tally) {
  free(tally->log);
  vectors_destroy(2, tally->work);
}

static bool log_latest(Tally *tally) {
  if (tally->logged == tally->room) {
    const int room = 2 * tally->room + 8;
    arkbolt_attempt *log = realloc(tally->log, (size_t)room * sizeof *log);
    if (!log)
      return false;
    tally->log = log;
    tally->room = room;
  }
  tally->log[tally->logged++] = tally->latest;
  return true;
}

const arkbolt_attempt *tally_last_step(const Tally *tally) {
  return tally->latest.accepted ? &tally->latest : &tally->accepted;
}

bool tally_settle(Tally *tally, void *arkode) {
  const long expected = tally->steps;
  (void)ARK(GetNumSteps)(arkode, &tally->steps);
  if (tally->steps != expected) /* a rate could not be found, or the host has restarted */
    tally->latest.accepted = 0;
  (void)ARK(GetNumStepAttempts)(arkode, &tally->attempts);
  if (tally->latest.accepted) /* ARKODE names a fixed step before it cuts it to the stop time */
    (void)ARK(GetLastStep)(arkode, &tally->latest.step);
  const bool logged = !tally->logging || tally->latest.step == 0 || log_latest(tally);
  tally->accepted = tally->steps > 0 ? *tally_last_step(tally) : (arkbolt_attempt){0};
  tally->latest = (arkbolt_attempt){0};
  return logged;
}

/* After a rejection, ARKODE's time is that of the last stage. */
bool tally_begin(Tally *tally, void *arkode, double step) {
  arkbolt_attempt attempt = {.t = tally->latest.t, .step = step, .accepted = 1};
  if (tally->latest.accepted || tally->latest.step == 0)
    (void)ARK(GetCurrentTime)(arkode, &attempt.t);
  if (tally->latest.accepted && tally->latest.t == attempt.t)
    tally->latest = (arkbolt_attempt){0};
  const bool settled = tally_settle(tally, arkode);
  tally->steps++;
  tally->latest = attempt;
  return settled;
}

void tally_judge(Tally *tally, double error) {
  if (!tally->latest.accepted)
    return;
  tally->latest.error = error;
  tally->latest.accepted = error <= 1;
  tally->steps -= !tally->latest.accepted;
}

static N_Vector work_like(Tally *tally, int index, N_Vector state) {
  if (!tally->work[index])
    tally->work[index] = N_VClone(state);
  return tally->work[index];
}

double tally_estimate(Tally *tally, void *arkode, N_Vector state) {
  N_Vector error = work_like(tally, 0, state), weights = work_like(tally, 1, state);
  if (!error || !weights || ARK(GetEstLocalErrors)(arkode, error) ||
      ARK(GetErrWeights)(arkode, weights))
    return NAN;
  return N_VWrmsNorm(error, weights);
}

/* ARKODE asks for the weights before it clears its interpolant of the steps before a reset. */
double tally_jump(Tally *tally, void *arkode, double t, N_Vector state, N_Vector weights) {
  N_Vector reached = work_like(tally, 0, state);
  if (!reached || ARK(GetDky)(arkode, t, 0, reached))
    return INFINITY;
  N_VLinearSum(1, state, -1, reached, reached);
  return N_VWrmsNorm(reached, weights);
}
