/* Links the module and attaches it to ARKODE with one call.
 *   cc 1_attach.c $(pkg-config --cflags --libs arkbolt) */
#include <arkbolt/arkbolt.h>
#include <math.h>
#include <stdio.h>

enum { CELLS = 100 };

static double well(const arkbolt_point *at, void *data) {
  (void)data;
  return exp(-50 * (at->x - 0.5) * (at->x - 0.5));
}

int main(void) {
  arkbolt_problem problem = arkbolt_default_problem();
  problem.epsilon = 0.05;
  problem.cells = CELLS;
  problem.potential = (arkbolt_function){.evaluate = well, .ignores = ARKBOLT_ARG_T};

  SUNContext context = NULL;
  arkbolt_model *model = NULL;
  N_Vector state = NULL;
  void *arkode = NULL;
  arkbolt_error error = {.message = "out of memory"};
  double t = 0, density[CELLS];
  int failed = arkbolt_context_create(&context) ||
               arkbolt_model_create(&problem, NULL, context, &model, &error);
  if (!failed && (state = arkbolt_state_create(model)))
    arkode = ARKStepCreate(arkbolt_explicit_rhs, arkbolt_implicit_rhs, t, state, context);
  failed = !arkode || arkbolt_attach(model, arkode, state, &error) ||
           arkbolt_advance(model, 0.05, state, &t, &error) ||
           arkbolt_get(model, ARKBOLT_DENSITY, t, state, density, &error);
  if (failed)
    fprintf(stderr, "%s\n", error.message);
  for (int i = 0; i < CELLS && !failed; i++)
    printf("%.15g\n", density[i]);

  ARKBOLT_ARK(Free)(&arkode);
  N_VDestroy(state);
  arkbolt_model_destroy(model);
  SUNContext_Free(&context);
  return failed;
}
