/* Replaces the flux, the collision operator or the Poisson solve. Each callback here restates the
 * built-in term, as a starting point for your own.
 *   cc 5_callbacks.c $(pkg-config --cflags --libs arkbolt)
 *   ./a.out flux collide poisson     (any of the three) */
#include "example.h"

/* Lax-Friedrichs with the modified viscosities. */
static int flux(const arkbolt_faces *faces, void *user_data) {
  (void)user_data;
  const double odd_viscosity = faces->epsilon * faces->epsilon * faces->viscosity;
  for (int i = 0; i < faces->count; i++) {
    for (int k = i * faces->stride; k < i * faces->stride + faces->speeds; k++) {
      const double even_jump = faces->even_right[k] - faces->even_left[k];
      const double odd_jump = faces->odd_right[k] - faces->odd_left[k];
      faces->even[k] = faces->even_left[k] + (even_jump - odd_viscosity * odd_jump) / 2;
      faces->odd[k] = faces->odd_left[k] + (odd_jump - faces->viscosity * even_jump) / 2;
    }
  }
  return 0;
}

/* The relaxation time approximation: Q(f) = density M - f. */
static int collide(const arkbolt_cells *cells, void *user_data) {
  (void)user_data;
  for (int i = 0; i < cells->count; i++) {
    for (int k = i * cells->stride; k < i * cells->stride + cells->speeds; k++) {
      cells->even_rate[k] = -cells->deviation[k];
      cells->odd_rate[k] = -cells->odd[k];
    }
  }
  return 0;
}

/* The mean of potential_xx over cell i. */
static double curvature(const arkbolt_charge *charge, int i) {
  return (charge->density[i] - charge->doping[i]) / charge->gamma;
}

/* Its change across cell i, one-sided beside a wall. */
static double slope(const arkbolt_charge *charge, int i) {
  if (i > 0 && i < charge->cells - 1)
    return (curvature(charge, i + 1) - curvature(charge, i - 1)) / 2;
  const int inward = i == 0 ? 1 : -1;
  return inward *
         (4 * curvature(charge, i + inward) - 3 * curvature(charge, i) -
          curvature(charge, i + 2 * inward)) /
         2;
}

/* Integrates twice from the left, then adds the uniform field that meets the bias. */
static int poisson(const arkbolt_charge *charge, void *user_data) {
  (void)user_data;
  const double dx = charge->cell_width;
  double *field = charge->field, *potential = charge->potential;
  field[0] = potential[0] = 0;
  for (int i = 0; i < charge->cells; i++) {
    field[i + 1] = field[i] - dx * curvature(charge, i);
    const double mean_field = (field[i] + field[i + 1]) / 2 + dx / 12 * slope(charge, i);
    potential[i + 1] = potential[i] - dx * mean_field;
  }
  const double uniform = (potential[charge->cells] - charge->bias) / (charge->cells * dx);
  for (int i = 0; i <= charge->cells; i++) {
    field[i] += uniform;
    potential[i] -= uniform * i * dx;
  }
  return 0;
}

int main(int argc, char **argv) {
  arkbolt_problem problem = junction_problem();
  for (int i = 1; i < argc; i++) {
    if (strcmp(argv[i], "flux") == 0)
      problem.flux = flux;
    else if (strcmp(argv[i], "collide") == 0)
      problem.collide = collide;
    else if (strcmp(argv[i], "poisson") == 0)
      problem.poisson = poisson;
    else
      require(0, "say flux, collide or poisson");
  }
  /* With the splitting and the step fixed, the callbacks are all that differs between runs. */
  arkbolt_settings settings = arkbolt_default_settings();
  settings.splitting = ARKBOLT_SPLITTING_TRANSPORT;
  settings.step = 1e-3;

  arkbolt_error error;
  SUNContext context = NULL;
  arkbolt_model *model = NULL;
  CHECK_SUN(arkbolt_context_create(&context));
  CHECK(arkbolt_model_create(&problem, &settings, context, &model, &error));
  N_Vector state = arkbolt_state_create(model);
  void *arkode = ARKStepCreate(arkbolt_explicit_rhs, arkbolt_implicit_rhs, 0, state, context);
  require(arkode != NULL, "out of memory");

  double t = 0, density[CELLS];
  CHECK(arkbolt_attach(model, arkode, state, &error));
  CHECK(arkbolt_advance(model, 0.05, state, &t, &error));
  CHECK(arkbolt_get(model, ARKBOLT_DENSITY, t, state, density, &error));
  print_cells(density);

  ARKBOLT_ARK(Free)(&arkode);
  N_VDestroy(state);
  arkbolt_model_destroy(model);
  SUNContext_Free(&context);
  return 0;
}
