/* The steady flux over a barrier, to a tolerance. One call solves, measures the error, and refines
 * the grids until it is met.
 *   cc 7_solve.c $(pkg-config --cflags --libs arkbolt) */
#include "example.h"

static double barrier(const arkbolt_point *at, void *data) {
  (void)data;
  return -exp(-100 * (at->x - 0.5) * (at->x - 0.5));
}

int main(void) {
  arkbolt_problem problem = arkbolt_default_problem();
  problem.epsilon = 1;
  problem.potential = (arkbolt_function){.evaluate = barrier, .ignores = ARKBOLT_ARG_T};
  problem.right_inflow.constant = 0.9;
  arkbolt_settings settings = arkbolt_default_settings();
  settings.end = INFINITY;
  arkbolt_solve_options options = arkbolt_default_solve_options();
  options.tolerance = 1e-3;

  arkbolt_solution *found = NULL;
  arkbolt_error error;
  double flux = 0;
  CHECK(arkbolt_solve(&problem, &settings, &options, &found, &error));
  CHECK(arkbolt_get(found->model, ARKBOLT_FLUX_RIGHT, found->t, found->state, &flux, &error));
  printf("flux %.6g error %.1e cells %zu\n", flux, found->error_flux,
         arkbolt_count(found->model, ARKBOLT_DENSITY));
  /* A tolerance that is missed is one of these. */
  for (int i = 0; i < found->warning_count; i++)
    fprintf(stderr, "%s\n", found->warnings[i].message);

  arkbolt_solution_destroy(found);
  return 0;
}
