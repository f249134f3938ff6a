/* arkbolt itself, driven as the command drives it, and some of its parts. */
#include "requests.h"

#include <arkbolt/sundials_compat.h>
#include <malloc.h>

static void read_counts(Run *run) {
  arkbolt_statistics statistics = {.size = sizeof statistics};
  arkbolt_model_statistics(run->model, &statistics);
  run->steps = statistics.steps;
  run->factorizations = statistics.factorizations;
}

static Outcome advance(Run *run) {
  double t = 0;
  for (int record = 1; record <= run->snapshots; record++) {
    const double t_out = run->settings.end * record / run->snapshots;
    while (t < t_out) {
      if (run_is_late(run))
        return OUT_OF_TIME;
      if (arkbolt_step(run->model, t_out, run->state, &t, &run->error))
        return BROKE_DOWN;
    }
  }
  return FINISHED;
}

static Outcome solve_in_time(Run *run) {
  run_start(run);
  const arkbolt_splitting splitting = run->settings.splitting;
  void *arkode =
      ARKStepCreate(splitting == ARKBOLT_SPLITTING_TRANSPORT ? NULL : arkbolt_explicit_rhs,
                    splitting == ARKBOLT_SPLITTING_NONE ? NULL : arkbolt_implicit_rhs, 0,
                    run->state, run->context);
  if (!arkode)
    return BROKE_DOWN;
  arkbolt_silence(arkode, run->context);
  const Outcome outcome =
      arkbolt_attach(run->model, arkode, run->state, &run->error) ? BROKE_DOWN : advance(run);
  run_stop(run);
  read_counts(run);
  ARKBOLT_ARK(Free)(&arkode);
  return outcome;
}

/* The heap would hand a small grid the pages of the last run, and only a large one fresh pages. A
 * user's solve pays for them at every size. */
static Outcome solve_steady(Run *run) {
  (void)malloc_trim(0);
  run_start(run);
  const arkbolt_status status = arkbolt_steady(run->model, 0, run->state, &run->error);
  run_stop(run);
  read_counts(run);
  return status ? BROKE_DOWN : FINISHED;
}

static Outcome count_stable_steps(Run *run) {
  double step = 0;
  if (arkbolt_stable_step(run->state, 0, &step, run->model))
    return BROKE_DOWN;
  run->stable_steps = step > 0 ? run->settings.end / step : 1;
  return FINISHED;
}

/* Makes `calls` calls, and counts them as steps. One before them, which touches the memory and
 * starts the threads, is not timed. */
static Outcome repeat(Run *run, ARKRhsFn function) {
  N_Vector result = N_VClone(run->state);
  if (!result)
    return BROKE_DOWN;
  const long calls = (long)run_number(run, "calls", 1);
  int flag = function(0, run->state, result, run->model);
  run_start(run);
  for (; !flag && run->steps < calls; run->steps++)
    flag = function(0, run->state, result, run->model);
  run_stop(run);
  N_VDestroy(result);
  return flag ? BROKE_DOWN : FINISHED;
}

static Outcome repeat_explicit_rhs(Run *run) {
  return repeat(run, arkbolt_explicit_rhs);
}

static Outcome repeat_implicit_rhs(Run *run) {
  return repeat(run, arkbolt_implicit_rhs);
}

static int copy(sunrealtype t, N_Vector from, N_Vector to, void *unused) {
  (void)t, (void)unused;
  memcpy(N_VGetArrayPointer(to), N_VGetArrayPointer(from),
         (size_t)N_VGetLength(from) * sizeof(double));
  return 0;
}

static Outcome repeat_copy(Run *run) {
  return repeat(run, copy);
}

int main(void) {
  static const Contender contenders[] = {{"arkbolt", solve_in_time},
                                         {"steady", solve_steady},
                                         {"stable-steps", count_stable_steps},
                                         {"explicit-rhs", repeat_explicit_rhs},
                                         {"implicit-rhs", repeat_implicit_rhs},
                                         {"copy", repeat_copy},
                                         {NULL, NULL}};
  return serve_requests(contenders);
}
