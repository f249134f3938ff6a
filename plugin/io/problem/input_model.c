/* From an input's structs to a model. */
#include "io/problem/input.h"

enum { LARGE_GRID = 20000, TRIAL_GRID = 1000 };

/* A function that the module refuses is found on a small grid, before a large one is allocated. */
static arkbolt_status try_functions(const arkbolt_api *api, SUNContext context,
                                    const arkbolt_problem *problem, arkbolt_error *error) {
  arkbolt_problem small = arkbolt_default_problem();
  sized_copy(&small, problem);
  if (small.cells < LARGE_GRID)
    return ARKBOLT_OK;
  small.cells = TRIAL_GRID;
  arkbolt_model *model = NULL;
  arkbolt_error found = {0};
  const arkbolt_status status = api->model_create(&small, NULL, context, &model, &found);
  api->model_destroy(model);
  if (found.code != ARKBOLT_CODE_NOT_FINITE)
    return ARKBOLT_OK;
  if (error)
    *error = found;
  return status;
}

arkbolt_status arkbolt_input_model(const arkbolt_input *input, const arkbolt_api *api,
                                   SUNContext context, const arkbolt_problem *problem,
                                   const arkbolt_settings *settings, arkbolt_model **model,
                                   arkbolt_error *error) {
  *model = NULL;
  arkbolt_status status = try_functions(api, context, problem, error);
  if (status == ARKBOLT_OK)
    status = api->model_create(problem, settings, context, model, error);
  if (status == ARKBOLT_OK || !error)
    return status;
  arkbolt_input_locate(input, error);
  if (!error->line)
    error_prefix(error, "%s: ", input->name);
  return status;
}

arkbolt_status arkbolt_input_build(arkbolt_input *input, const arkbolt_api *api, SUNContext context,
                                   arkbolt_model **model, arkbolt_error *error) {
  *model = NULL;
  arkbolt_problem problem = arkbolt_default_problem();
  arkbolt_settings settings = arkbolt_default_settings();
  arkbolt_method *method = NULL;
  arkbolt_status status = arkbolt_input_problem(input, api, &problem, &settings, &method, error);
  if (status == ARKBOLT_OK)
    status = arkbolt_input_model(input, api, context, &problem, &settings, model, error);
  api->method_destroy(method);
  return status;
}
