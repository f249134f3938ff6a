/* A restart file gives a state or a refusal. Works in the current directory, and first adds two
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
  arkbolt_error error = {"", ""};
  require(!arkbolt_result_create(path, input, api, model, restart, &result, &error), error.message);
  for (int i = 0; !restart && i < 2; i++)
    require(!arkbolt_result_write(result, i, state, 0, &error), error.message);
  require(!arkbolt_result_close(result, ARKBOLT_OUTCOME_COMPLETE, &error), error.message);
}

int LLVMFuzzerInitialize(int *count, char ***arguments) {
  (void)count, (void)arguments;
  const arkbolt_host host = arkbolt_this_host();
  arkbolt_error error = {"", ""};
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
  return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  FILE *const out = fopen("old.nc", "wb");
  require(out && fwrite(bytes, 1, size, out) == size && fclose(out) == 0, "a scratch file");
  arkbolt_restart *restart = NULL;
  arkbolt_error error = {"", ""};
  double t = 0;
  accepted(arkbolt_file_check("old.nc", &error), &error);
  accepted(arkbolt_restart_check("old.nc", input, &error), &error);
  if (accepted(arkbolt_restart_read("old.nc", input, api, model, state, &t, &restart, &error),
               &error))
    write_result("new.nc", restart);
  arkbolt_restart_destroy(restart);
  return 0;
}
