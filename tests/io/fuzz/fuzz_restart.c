/* An old run or sweep is taken up, or refused. Works in the current directory, and first adds three
 * real results to its folder "corpus". */
#include "fuzz.h"

#include <arkbolt/sundials_compat.h>

int LLVMFuzzerInitialize(int *count, char ***arguments);

static const arkbolt_api *api;
static SUNContext context;
static arkbolt_input *input;
static arkbolt_model *model;
static N_Vector state;

static void write_result(const char *path, const arkbolt_restart *restart) {
  arkbolt_result *result = NULL;
  arkbolt_error error = {0};
  require(!arkbolt_result_create(path, input, api, model, restart, &result, &error), error.message);
  for (int i = 0; !restart && i < 2; i++)
    require(!arkbolt_result_write(result, i, state, 0, &error), error.message);
  require(!arkbolt_result_close(result, ARKBOLT_OUTCOME_COMPLETE, &error), error.message);
}

/* Without `old`, it writes the first of its two cases. */
static void write_sweep(const char *path, const char *old) {
  const arkbolt_sweep_plan plan = {.size = sizeof plan,
                                   .key_count = 1,
                                   .keys = {"model.epsilon"},
                                   .count = 2,
                                   .values = (const double[]){1, 2},
                                   .restart = old};
  arkbolt_sweep *sweep = NULL;
  arkbolt_error error = {0};
  if (!accepted(arkbolt_sweep_begin(path, input, api, &plan, &sweep, &error), &error))
    return;
  require(old || !arkbolt_sweep_write(sweep, 0, model, 1, state, 0, &error), error.message);
  require(!arkbolt_sweep_close(sweep, ARKBOLT_OUTCOME_INTERRUPTED, &error), error.message);
}

static void adopt_grids(const char *path) {
  arkbolt_input *open = NULL;
  arkbolt_error error = {0};
  require(!arkbolt_input_parse("model.epsilon=1\ntime.end=1\n", "open", &open, &error),
          error.message);
  accepted(arkbolt_restart_adopt(path, open, &error), &error);
  arkbolt_input_destroy(open);
}

int LLVMFuzzerInitialize(int *count, char ***arguments) {
  (void)count, (void)arguments;
  const arkbolt_host host = arkbolt_this_host();
  arkbolt_error error = {0};
  api = arkbolt_plugin(&host, &error);
  require(api && arkbolt_context_create(&context) == 0, "a module and a context");
  const char *const text = "model.epsilon=1\ntime.end=1\ngrid.cells=6\ngrid.velocities=2\n";
  require(!arkbolt_input_parse(text, "problem", &input, &error), error.message);
  require(!arkbolt_input_build(input, api, context, &model, &error), error.message);
  state = api->state_create(model);
  write_result("corpus/with-f.nc", NULL);
  require(!arkbolt_input_set(input, "", 1, (const char *[]){"output.distribution=no"}, &error),
          error.message);
  write_result("corpus/without-f.nc", NULL);
  write_sweep("corpus/sweep.nc", NULL);
  return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  FILE *const out = fopen("old.nc", "wb");
  require(out && fwrite(bytes, 1, size, out) == size && fclose(out) == 0, "a scratch file");
  arkbolt_restart *restart = NULL;
  arkbolt_error error = {0};
  double t = 0;
  accepted(arkbolt_file_check("old.nc", &error), &error);
  accepted(arkbolt_restart_check("old.nc", input, &error), &error);
  if (accepted(arkbolt_restart_read("old.nc", input, api, model, state, &t, &restart, &error),
               &error))
    write_result("new.nc", restart);
  arkbolt_restart_destroy(restart);
  adopt_grids("old.nc");
  write_sweep("new.nc", "old.nc");
  return 0;
}
