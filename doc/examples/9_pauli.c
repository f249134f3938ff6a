/* Collisions with Pauli blocking, whose equilibrium is Fermi and Dirac's:
 *   Q(f) = density M (1 - blocking f) - f (integral of M (1 - blocking f) dv).
 * Prints the diffusivity of the degenerate gas, from the decay of a small wave. It is 1/2 with no
 * blocking. cc 9_pauli.c $(pkg-config --cflags --libs arkbolt) */
#include "example.h"

static const double PI = 3.14159265358979323846;

static double maxwellian(double v) {
  return exp(-v * v) / sqrt(PI);
}

/* Q(f)/M = density - rate(v) f/M, with rate(v) = blocking density M + the share of free states. */
static int collide(const arkbolt_cells *cells, void *user_data) {
  const double blocking = *(const double *)user_data;
  for (int i = 0; i < cells->count; i++) {
    const int first = i * cells->stride;
    const double density = cells->density[i];
    double taken = 0;
    for (int k = 0; k < cells->speeds; k++)
      taken +=
          cells->weight[k] * maxwellian(cells->speed[k]) * (density + cells->deviation[first + k]);
    for (int k = 0; k < cells->speeds; k++) {
      const double rate = 1 + blocking * (density * maxwellian(cells->speed[k]) - taken);
      cells->even_rate[first + k] = density - rate * (density + cells->deviation[first + k]);
      cells->odd_rate[first + k] = -rate * cells->odd[first + k];
    }
  }
  return 0;
}

static double ripple(const arkbolt_point *at, void *data) {
  (void)data;
  return 1 + 0.01 * cos(2 * PI * at->x);
}

int main(void) {
  double blocking = 1;
  arkbolt_problem problem = arkbolt_default_problem();
  problem.epsilon = 1e-4;
  problem.cells = CELLS;
  problem.left = problem.right = ARKBOLT_BOUNDARY_PERIODIC;
  problem.initial = (arkbolt_function){.evaluate = ripple, .ignores = ARKBOLT_ARG_V};
  problem.collide = collide;
  problem.user_data = &blocking;

  arkbolt_error error;
  SUNContext context = NULL;
  arkbolt_model *model = NULL;
  CHECK_SUN(arkbolt_context_create(&context));
  CHECK(arkbolt_model_create(&problem, NULL, context, &model, &error));
  N_Vector state = arkbolt_state_create(model);
  void *arkode = ARKStepCreate(arkbolt_explicit_rhs, arkbolt_implicit_rhs, 0, state, context);
  CHECK(arkbolt_attach(model, arkode, state, &error));

  double t = 0, height[2], density[CELLS];
  for (int i = 0; i < 2; i++) {
    CHECK(arkbolt_advance(model, 0.04 * i, state, &t, &error));
    CHECK(arkbolt_get(model, ARKBOLT_DENSITY, t, state, density, &error));
    height[i] = density[0] - density[CELLS / 2];
  }
  printf("%.4f\n", log(height[0] / height[1]) / (4 * PI * PI * t));

  ARKBOLT_ARK(Free)(&arkode);
  N_VDestroy(state);
  arkbolt_model_destroy(model);
  SUNContext_Free(&context);
  return 0;
}
