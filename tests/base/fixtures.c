#include "fixtures.h"

#include <arkbolt/sundials_compat.h>

arkbolt_problem problem_at(double epsilon, int cells) {
  arkbolt_problem problem = arkbolt_default_problem();
  problem.epsilon = epsilon;
  problem.cells = cells;
  return problem;
}

arkbolt_settings settings_of(arkbolt_splitting splitting, double end, double step) {
  arkbolt_settings settings = arkbolt_default_settings();
  settings.splitting = splitting;
  settings.end = end;
  settings.step = step;
  return settings;
}

Run run_create(const arkbolt_problem *problem, arkbolt_settings settings, const char *method) {
  Run run = {0};
  arkbolt_method *tables = NULL;
  assert_int_equal(arkbolt_context_create(&run.context), 0);
  if (method) {
    assert_int_equal(arkbolt_method_load(method, &tables, NULL), ARKBOLT_OK);
    settings.method = tables;
  }
  if (arkbolt_model_create(problem, &settings, run.context, &run.model, &run.error))
    fail_msg("%s", run.error.message);
  arkbolt_method_destroy(tables);
  run.slab = slab_of(run.model->on);
  run.system = &run.slab->system;
  run.state = arkbolt_state_create(run.model);
  run.data = N_VGetArrayPointer(run.state);
  run.size = N_VGetLength(run.state);
  return run;
}

void run_destroy(Run *run) {
  ARK(Free)(&run->arkode);
  N_VDestroy(run->state);
  arkbolt_model_destroy(run->model);
  SUNContext_Free(&run->context);
}

void run_attach(Run *run) {
  run->arkode =
      ARKStepCreate(arkbolt_explicit_rhs, arkbolt_implicit_rhs, 0, run->state, run->context);
  arkbolt_silence(run->arkode, run->context);
  assert_int_equal(arkbolt_attach(run->model, run->arkode, run->state, NULL), ARKBOLT_OK);
}

arkbolt_status run_finish(Run *run) {
  double t = 0;
  if (run->model->choices.settings.end == INFINITY) {
    const arkbolt_status status = arkbolt_steady(run->model, 0, run->state, &run->error);
    return status ? status : arkbolt_diagnose(run->model, 0, run->state, &run->error);
  }
  run_attach(run);
  return arkbolt_advance(run->model, run->model->choices.settings.end, run->state, &t, &run->error);
}

Run solved(const arkbolt_problem *problem, arkbolt_settings settings, const char *method) {
  Run run = run_create(problem, settings, method);
  if (run_finish(&run))
    fail_msg("%s", run.error.message);
  return run;
}

double density_of(const Run *run, int cell) {
  return run->data[cell * run->system->cell_size];
}

bool has_warning(const Run *run, const char *name) {
  const arkbolt_warning *warning = NULL;
  for (int i = 0; (warning = arkbolt_model_warning(run->model, i)); i++)
    if (strcmp(warning->name, name) == 0)
      return true;
  return false;
}

double state_distance(const Run *a, const Run *b) {
  const System *system = a->system;
  double most = 0;
  for (ptrdiff_t i = 0; i < a->size; i++) {
    const double gap = system->norm_scale[i % system->cell_size] * fabs(a->data[i] - b->data[i]);
    most = gap > most || isnan(gap) ? gap : most;
  }
  return most;
}

SUNMatrix dense_jacobian(const Run *run) {
  SUNMatrix matrix = SUNDenseMatrix(run->size, run->size, run->context);
  assert_int_equal(arkbolt_jacobian(0, run->state, NULL, matrix, run->model, NULL, NULL, NULL), 0);
  return matrix;
}

void fill_randomly(double *values, ptrdiff_t count, uint64_t seed) {
  for (ptrdiff_t i = 0; i < count; i++) {
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    values[i] = ldexp((double)(seed >> 11), -52) - 1;
  }
}
