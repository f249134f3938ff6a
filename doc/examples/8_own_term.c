/* Adds a term of the host's own to either side: traps that take particles of any speed,
 * -f/lifetime. cc 8_own_term.c $(pkg-config --cflags --libs arkbolt)
 *   ./a.out explicit; ./a.out implicit */
#include "example.h"

typedef struct traps {
  double lifetime;
} traps;

/* A state is linear in f, so this term needs no knowledge of its layout. */
static int add_trapping(N_Vector state, N_Vector rate, const arkbolt_model *model) {
  const traps *own = arkbolt_user_data(model);
  N_VLinearSum(1, rate, -1 / own->lifetime, state, rate);
  return 0;
}

static int explicit_rates(sunrealtype t, N_Vector state, N_Vector rate, void *model) {
  return arkbolt_explicit_rhs(t, state, rate, model) ? -1 : add_trapping(state, rate, model);
}

static int implicit_rates(sunrealtype t, N_Vector state, N_Vector rate, void *model) {
  return arkbolt_implicit_rhs(t, state, rate, model) ? -1 : add_trapping(state, rate, model);
}

int main(int argc, char **argv) {
  const int is_explicit = argc == 2 && strcmp(argv[1], "explicit") == 0;
  require(is_explicit || (argc == 2 && strcmp(argv[1], "implicit") == 0),
          "say explicit or implicit");

  traps own = {.lifetime = 0.05};
  arkbolt_problem problem = well_problem();
  problem.left = problem.right = ARKBOLT_BOUNDARY_REFLECT;
  problem.user_data = &own;

  arkbolt_error error;
  SUNContext context = NULL;
  arkbolt_model *model = NULL;
  CHECK_SUN(arkbolt_context_create(&context));
  CHECK(arkbolt_model_create(&problem, NULL, context, &model, &error));
  N_Vector state = arkbolt_state_create(model);
  void *arkode = is_explicit
                     ? ARKStepCreate(explicit_rates, arkbolt_implicit_rhs, 0, state, context)
                     : ARKStepCreate(arkbolt_explicit_rhs, implicit_rates, 0, state, context);
  CHECK(arkbolt_attach(model, arkode, state, &error));

  /* Nothing crosses the walls, so the mass is exp(-t/lifetime). */
  for (int record = 1; record <= 5; record++) {
    double t = 0, mass = 0;
    CHECK(arkbolt_advance(model, 0.01 * record, state, &t, &error));
    CHECK(arkbolt_get(model, ARKBOLT_MASS, t, state, &mass, &error));
    printf("%.2f %.6f\n", t, mass);
  }

  ARKBOLT_ARK(Free)(&arkode);
  N_VDestroy(state);
  arkbolt_model_destroy(model);
  SUNContext_Free(&context);
  return 0;
}
