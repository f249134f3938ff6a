/* Loads the module at run time. The program links SUNDIALS, but not libarkbolt.
 *   cc 2_dlopen.c $(pkg-config --cflags arkbolt) -lsundials_arkode -ldl -lm
 *   ./a.out $(pkg-config --variable=module arkbolt)
 * With SUNDIALS 7, add -lsundials_core. */
#include "example.h"

#include <dlfcn.h>

static void solve(const arkbolt_api *api, SUNContext context) {
  arkbolt_error error;
  const arkbolt_problem problem = well_problem();
  arkbolt_model *model = NULL;
  CHECK(api->model_create(&problem, NULL, context, &model, &error));
  N_Vector state = api->state_create(model);
  void *arkode = ARKStepCreate(api->explicit_rhs, api->implicit_rhs, 0, state, context);
  require(arkode != NULL, "out of memory");

  double t = 0, density[CELLS];
  CHECK(api->attach(model, arkode, state, &error));
  CHECK(api->advance(model, 0.05, state, &t, &error));
  CHECK(api->get(model, ARKBOLT_DENSITY, t, state, density, &error));
  print_cells(density);

  ARKBOLT_ARK(Free)(&arkode);
  N_VDestroy(state);
  api->model_destroy(model);
}

int main(int argc, char **argv) {
  void *module = dlopen(argc > 1 ? argv[1] : "libarkbolt.so.1", RTLD_NOW | RTLD_LOCAL);
  require(module != NULL, dlerror());
  arkbolt_plugin_fn entry = NULL;
  *(void **)&entry = dlsym(module, "arkbolt_plugin");
  require(entry != NULL, "this library is not arkbolt");

  /* The module refuses a host that was built for another ABI or another SUNDIALS. */
  arkbolt_error error;
  const arkbolt_host host = arkbolt_this_host();
  const arkbolt_api *api = entry(&host, &error);
  require(api != NULL, error.message);

  SUNContext context = NULL;
  CHECK_SUN(arkbolt_context_create(&context));
  solve(api, context);
  SUNContext_Free(&context);
  return 0;
}
