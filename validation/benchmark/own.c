/* arkbolt itself, driven as the command drives it, and some of its parts. */
#include "contenders.h"

#include "integrate/model.h"
#include "ordinates/transistor/plane_entries.h"

#include <arkbolt/sundials_compat.h>
#include <malloc.h>

static void read_counts(Run *run) {
  arkbolt_statistics statistics = {.size = sizeof statistics};
  arkbolt_model_statistics(run->model, &statistics);
  run->steps = statistics.steps;
  run->factorizations = statistics.factorizations;
}

static Outcome advance(Run *run) {
  for (double t = 0; run->written < run->records; run_write(run, run->state)) {
    while (t < run_record_time(run)) {
      if (run_is_late(run))
        return OUT_OF_TIME;
      if (arkbolt_step(run->model, run_record_time(run), run->state, &t, &run->error))
        return BROKE_DOWN;
    }
  }
  return FINISHED;
}

Outcome solve_in_time(Run *run) {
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
Outcome solve_steady(Run *run) {
  (void)malloc_trim(0);
  run_start(run);
  const arkbolt_status status = arkbolt_steady(run->model, 0, run->state, &run->error);
  run_stop(run);
  read_counts(run);
  return status ? BROKE_DOWN : FINISHED;
}

Outcome count_stable_steps(Run *run) {
  double step = 0;
  if (arkbolt_stable_step(run->state, 0, &step, run->model))
    return BROKE_DOWN;
  run->stable_steps = step > 0 ? run->settings.end / step : 1;
  return FINISHED;
}

/* Calls until `unknowns` are done, and counts them as steps. One before them, which touches the
 * memory and starts the threads, is not timed. */
static Outcome repeat(Run *run, ARKRhsFn function) {
  N_Vector result = N_VClone(run->state);
  if (!result)
    return BROKE_DOWN;
  const long calls = 1 + (long)run_number(run, "unknowns", 0) / N_VGetLength(run->state);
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

Outcome repeat_implicit_rhs(Run *run) {
  return repeat(run, arkbolt_implicit_rhs);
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

static int sweep(sunrealtype t, N_Vector source, N_Vector f, void *model) {
  (void)t;
  Discretisation *on = ((arkbolt_model *)model)->on;
  const PlaneSweep plan = plane_sweep_of(&plane_of(on)->equations);
  plane_sweep_solve(&plan, 0, N_VGetArrayPointer(source), N_VGetArrayPointer(f), NULL);
  return 0;
}

Outcome repeat_sweep(Run *run) {
  return plane_look(run->model->on, 0, run->state) ? repeat(run, sweep) : BROKE_DOWN;
}

/* The core's peak: independent multiply-adds on the widest vectors. Each operation counts as a
 * step. */
Outcome repeat_multiply_add(Run *run) {
  enum { CHAINS = 12, WIDTH = __BIGGEST_ALIGNMENT__ / sizeof(double), TURNS = 4000000 };
  typedef double Wide __attribute__((vector_size(__BIGGEST_ALIGNMENT__)));
  Wide chain[CHAINS];
  for (int k = 0; k < CHAINS; k++)
    chain[k] = (Wide){0} + k * run->settings.end;
  run_start(run);
  for (int turn = 0; turn < TURNS; turn++)
    for (int k = 0; k < CHAINS; k++)
      chain[k] = chain[k] * 0.5 + 1;
  run_stop(run);
  run->steps = 2L * CHAINS * WIDTH * TURNS;
  double sum = 0;
  for (int k = 0; k < CHAINS; k++)
    sum += chain[k][0];
  return sum > 0 ? FINISHED : BROKE_DOWN;
}
