/* arkbolt itself, driven as the command drives it, and two of its parts. */
#include "contender.h"

#include <arkbolt/sundials_compat.h>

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

Outcome solve_with_module(Run *run) {
  run_start(run);
  void *arkode =
      ARKStepCreate(arkbolt_explicit_rhs, arkbolt_implicit_rhs, 0, run->state, run->context);
  if (!arkode)
    return BROKE_DOWN;
  arkbolt_silence(arkode, run->context);
  const Outcome outcome =
      arkbolt_attach(run->model, arkode, run->state, &run->error) ? BROKE_DOWN : advance(run);
  run_stop(run);
  arkbolt_statistics statistics = {.size = sizeof statistics};
  arkbolt_model_statistics(run->model, &statistics);
  run->steps = statistics.steps;
  run->evaluations = statistics.explicit_evals + statistics.implicit_evals;
  run->factorizations = statistics.factorizations;
  ARKStepFree(&arkode);
  return outcome;
}

/* The first call, which touches the memory and starts the threads, is not timed. */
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

Outcome repeat_explicit_rhs(Run *run) {
  return repeat(run, arkbolt_explicit_rhs);
}

static int copy(sunrealtype t, N_Vector from, N_Vector to, void *unused) {
  (void)t, (void)unused;
  memcpy(N_VGetArrayPointer(to), N_VGetArrayPointer(from),
         (size_t)N_VGetLength(from) * sizeof(double));
  return 0;
}

Outcome repeat_copy(Run *run) {
  return repeat(run, copy);
}
