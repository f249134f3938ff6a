/* A model's life. */
#include "arkode/model.h"

#include "arkode/resources.h"
#include "base/report.h"
#include "stability/risks.h"
#include <sundials/sundials_version.h>

/* Of version 1.0. Members that an older host lacks keep their defaults. */
enum {
  FIRST_PROBLEM_SIZE = offsetof(arkbolt_problem, user_data) + sizeof(void *),
  FIRST_SETTINGS_SIZE = offsetof(arkbolt_settings, threads) + sizeof(int)
};

static arkbolt_status create_system(arkbolt_model *model, const arkbolt_problem *problem,
                                    arkbolt_error *error) {
  const arkbolt_settings *settings = &model->settings;
  arkbolt_status status = problem_check(problem, true, error);
  if (!status)
    status = resources_check(problem, settings, error);
  if (status)
    return status;
  BreakpointSearch search;
  const SystemOptions options = {settings->order, settings->simd, settings->threads, &search};
  status =
      breakpoint_search_create(&search, problem, settings->end) ? ARKBOLT_OK : NO_MEMORY(error);
  arkbolt_problem resolved = *problem;
  if (!status)
    status = first_grids(&resolved, &search, &model->spacing, error);
  if (!status)
    status = system_create(&model->system, &resolved, &options, error);
  breakpoint_search_destroy(&search);
  return status;
}

static arkbolt_status build(arkbolt_model *model, const arkbolt_problem *problem,
                            arkbolt_error *error) {
  const arkbolt_settings *settings = &model->settings;
  System *system = &model->system;
  arkbolt_status status = settings_check(settings, error);
  if (!status)
    status = choose_machine_and_method(model, error);
  if (!status)
    status = create_system(model, problem, error);
  if (!status)
    status = choose_integration(model, error);
  if (status)
    return status;
  model->solve = (SolveContext){
      .system = system,
      .arrays = {KERNEL_SELECT(solve_kernels, settings->simd), system->size, system->threads},
      .solver = settings->solver};
  status = find_operating_point(model, error);
  if (status)
    return status;
  warn_of_unstable_settings(&model->solve, settings, &model->warnings);
  diagnose_data(system, &model->warnings);
  return ARKBOLT_OK;
}

/* In a host that links another SUNDIALS, the module's calls reach that one. */
static int running_sundials_major(void) {
  int major = 0, minor = 0, patch = 0;
  char label[64];
  (void)SUNDIALSGetVersionNumber(&major, &minor, &patch, label, sizeof label);
  return major;
}

arkbolt_status arkbolt_model_create(const arkbolt_problem *problem,
                                    const arkbolt_settings *settings, SUNContext context,
                                    arkbolt_model **model, arkbolt_error *error) {
  if (model)
    *model = NULL;
  if (!problem || !context || !model)
    return REFUSE(error, "", "the problem, the context and the model's address must not be NULL");
  if (running_sundials_major() != SUNDIALS_VERSION_MAJOR)
    return REFUSE(error, "",
                  "the host uses SUNDIALS %d, but this module was built with SUNDIALS %s: build "
                  "both with the same major version",
                  running_sundials_major(), SUNDIALS_VERSION);
  if (problem->size < FIRST_PROBLEM_SIZE || (settings && settings->size < FIRST_SETTINGS_SIZE))
    return REFUSE(error, "", "start from arkbolt_default_problem() and arkbolt_default_settings()");
  if (problem->size > sizeof *problem || (settings && settings->size > sizeof *settings))
    return REFUSE(error, "", "the host was built for a later arkbolt than " ARKBOLT_VERSION);
  arkbolt_model *created = struct_create(sizeof *created);
  if (!created)
    return NO_MEMORY(error);
  created->context = context;
  created->settings = arkbolt_default_settings();
  if (settings)
    sized_copy(&created->settings, settings);
  arkbolt_problem whole = arkbolt_default_problem();
  sized_copy(&whole, problem);
  const arkbolt_status status = build(created, &whole, error);
  if (status)
    arkbolt_model_destroy(created);
  else
    *model = created;
  return status;
}

void arkbolt_model_destroy(arkbolt_model *model) {
  if (!model)
    return;
  model_release_run(model);
  stage_solver_destroy(&model->stages);
  two_grid_destroy(model->two_grid);
  factors_destroy(&model->whole);
  jacobian_destroy(&model->exported);
  system_destroy(&model->system);
  free(model->spacing);
  arkbolt_method_destroy(model->method);
  free(model);
}

void arkbolt_model_settings(const arkbolt_model *model, arkbolt_settings *settings) {
  sized_copy(settings, &model->settings);
}

void arkbolt_model_problem(const arkbolt_model *model, arkbolt_problem *problem) {
  sized_copy(problem, &model->system.problem);
}
