/* The walls: their order, and their stability. */
#include "base/fixtures.h"

FUNCTION(slope, X, x);
FUNCTION(faint, X, 2e-5 * x);

/* The largest relative distance from the equilibrium of unit mass, 2 exp(2x) / (e^2 - 1). */
static double equilibrium_error(double epsilon, int cells, arkbolt_settings settings) {
  arkbolt_problem problem = problem_at(epsilon, cells);
  problem.left = problem.right = ARKBOLT_BOUNDARY_REFLECT;
  problem.potential = slope;
  Run run = solved(&problem, settings, NULL);
  double worst = 0;
  for (int i = 0; i < cells; i++) {
    const double mean = cells * (exp(2. * (i + 1) / cells) - exp(2. * i / cells)) / expm1(2);
    worst = fmax(worst, fabs(density_of(&run, i) / mean - 1));
  }
  run_destroy(&run);
  return worst;
}

static void a_reflecting_wall_in_a_field_keeps_the_order(void **unused) {
  (void)unused;
  const struct {
    double epsilon;
    arkbolt_settings settings;
  } cases[] = {{1, settings_of(ARKBOLT_SPLITTING_AUTO, INFINITY, 0)},
               {1e-8, settings_of(ARKBOLT_SPLITTING_AUTO, INFINITY, 0)},
               {1e-6, settings_of(ARKBOLT_SPLITTING_DIFFUSION, 5, 0.01)},
               {0.2, settings_of(ARKBOLT_SPLITTING_RELAXATION, 5, 8e-4)}};
  for (int i = 0; i < COUNT(cases); i++) {
    const double coarse = equilibrium_error(cases[i].epsilon, 15, cases[i].settings);
    const double fine = equilibrium_error(cases[i].epsilon, 30, cases[i].settings);
    const bool balanced = cases[i].settings.end == INFINITY;
    assert_true(balanced ? coarse + fine < 1e-12 : fine < 1e-4 && log2(coarse / fine) > 3);
  }
}

FUNCTION(push, V, v / 1e-6);

/* The source drives odd = v, a flux of 1/2, through a uniform density. */
static void an_odd_source_passes_through_the_walls(void **unused) {
  (void)unused;
  arkbolt_problem problem = problem_at(1e-6, 20);
  problem.source = push;
  for (arkbolt_splitting splitting = ARKBOLT_SPLITTING_DIFFUSION;
       splitting <= ARKBOLT_SPLITTING_TRANSPORT; splitting++) {
    Run run = solved(&problem, settings_of(splitting, 0.5, 0.01), NULL);
    double flux = 0;
    assert_int_equal(arkbolt_get(run.model, ARKBOLT_FLUX_RIGHT, 0.5, run.state, &flux, NULL), 0);
    assert_near(flux, 0.5, 1e-5);
    assert_near(density_of(&run, 0), 1, 1e-5);
    run_destroy(&run);
  }
}

void dgeev_(const char *left, const char *right, const int *n, double *a, const int *height,
            double *real, double *imaginary, double *left_vectors, const int *left_height,
            double *right_vectors, const int *right_height, double *work, const int *work_size,
            int *info, size_t left_length, size_t right_length);

/* Also at speeds that hardly collide. Closed walls in a field are one-sided, and keep the mass. */
static void transport_has_no_growing_mode(void **unused) {
  (void)unused;
  enum { CELLS = 12, SIZE = CELLS * 12 };
  const double epsilons[] = {1, 0.05, 0.01, 1e-3, 1e-4}, floors[] = {0, 1e-3, 1};
  for (int variant = 0; variant < 60; variant++) {
    arkbolt_problem problem = problem_at(epsilons[variant % 5], CELLS);
    problem.velocities = SIZE / CELLS;
    problem.kernel = ARKBOLT_KERNEL_EPI;
    problem.floor = floors[variant % 3];
    problem.rule = variant % 2;
    if (variant >= 30) {
      problem.left = problem.right = ARKBOLT_BOUNDARY_REFLECT;
      problem.potential = faint;
    }
    Run run = run_create(&problem, settings_of(ARKBOLT_SPLITTING_TRANSPORT, 1, 0), NULL);
    SUNMatrix matrix = dense_jacobian(&run);
    double real[SIZE], imaginary[SIZE], work[8 * SIZE];
    const int size = SIZE, one = 1, work_size = COUNT(work);
    int info = 0;
    dgeev_("N", "N", &size, SUNDenseMatrix_Data(matrix), &size, real, imaginary, NULL, &one, NULL,
           &one, work, &work_size, &info, 1, 1);
    assert_int_equal(info, 0);
    double growth = -INFINITY;
    for (int i = 0; i < SIZE; i++)
      growth = fmax(growth, real[i]);
    if (!(growth < (variant < 30 ? 0 : 1e-3)))
      fail_msg("variant %d grows at the rate %g", variant, growth);
    SUNMatDestroy(matrix);
    run_destroy(&run);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_reflecting_wall_in_a_field_keeps_the_order),
      cmocka_unit_test(an_odd_source_passes_through_the_walls),
      cmocka_unit_test(transport_has_no_growing_mode),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
