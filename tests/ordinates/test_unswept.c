/* What a sweep in a plane leaves of its source, against the operator itself. */
#include "base/fixtures.h"
#include "ordinates/transistor/plane_entries.h"
#include <arkbolt/sundials_compat.h>

FUNCTION(uneven, X | ARKBOLT_ARG_Y, 1 + 0.5 * sin(5 * x + 7 * at->y));

static const double SHIFT = 0.7;

/* Its forces point every way, and it has mirrors beside its contacts. */
static arkbolt_problem corner(int directions) {
  arkbolt_problem problem = arkbolt_default_problem();
  problem.temperature = 300;
  problem.collision_time = 2e-13;
  problem.density_unit = 1e17;
  problem.epsilon = 0.1;
  problem.gamma = 0.05;
  problem.doping = uneven;
  problem.depth = 0.5;
  problem.cells = 4;
  problem.cells_y = 3;
  problem.directions = directions;
  problem.energy_max = 12;
  problem.electrode_count = 2;
  problem.electrodes[0] = (arkbolt_electrode){"source", ARKBOLT_SIDE_TOP, .from = 0.3, .to = 0.6};
  problem.electrodes[1] =
      (arkbolt_electrode){"drain", ARKBOLT_SIDE_RIGHT, .to = problem.depth, .voltage.constant = 3};
  return problem;
}

static void compare_moments(PlaneEquations *equations) {
  const PhaseSpace *space = &equations->space;
  const ptrdiff_t size = phase_size(space), width = space->spectrum->width;
  Pool pool = {0};
  const PlaneSweep sweep = plane_sweep_of(equations);
  const Unswept unswept = unswept_in(&pool, equations, &sweep);
  double *source = pool_array(&pool, size), *left = pool_array(&pool, size);
  double *moments = pool_array(&pool, equations->nodes * width * MOMENTS);
  const Fields f = {pool_array(&pool, size), pool_array(&pool, equations->nodes), NULL};
  for (ptrdiff_t k = 0; k < size; k++)
    source[k] = k % width < space->spectrum->size ? sin((double)(k * k)) : 0;
  plane_sweep_solve(&sweep, SHIFT, source, f.deviation, unswept.unturned);
  unswept_find(&unswept, f, moments);
  Application swept = {ALL_TERMS, -1, SHIFT, .f = {unswept.zeros, f.deviation}};
  plane_lay_ghosts(equations, true, &swept);
  boltzmann_apply(space, &equations->medium, &swept, left, NULL);
  for (ptrdiff_t k = 0; k < size; k++)
    left[k] += source[k];
  for (ptrdiff_t node = 0; node < equations->nodes; node++) {
    double expected[MOMENTS * MAX_ENERGIES] = {0};
    phase_add_moments(space, left + node * phase_node_size(space), expected);
    for (ptrdiff_t k = 0; k < MOMENTS * width; k++)
      assert_near(moments[node * MOMENTS * width + k], expected[k], 1e-9 * (1 + fabs(expected[k])));
    assert_near(f.density[node], phase_density(space, f.deviation + node * phase_node_size(space)),
                1e-11);
  }
  pool_free(&pool);
}

static void compare(arkbolt_problem problem, arkbolt_simd simd) {
  arkbolt_settings settings = arkbolt_default_settings();
  settings.end = INFINITY;
  settings.simd = simd;
  SUNContext context = NULL;
  arkbolt_model *model = NULL;
  arkbolt_error error = {0};
  assert_false(arkbolt_context_create(&context));
  if (arkbolt_model_create(&problem, &settings, context, &model, &error))
    fail_msg("%s", error.message);
  compare_moments(&plane_of(model->on)->equations);
  arkbolt_model_destroy(model);
  (void)SUNContext_Free(&context);
}

static void under_a_rate_that_varies(void **unused) {
  (void)unused;
  arkbolt_problem problem = corner(4);
  problem.rate = uneven;
  compare(problem, ARKBOLT_SIMD_SCALAR);
}

static void in_silicon_with_impurities(void **unused) {
  (void)unused;
  arkbolt_problem problem = corner(36);
  problem.scattering = ARKBOLT_SCATTERING_PHONONS;
  compare(problem, ARKBOLT_SIMD_PORTABLE);
}

static void in_the_polar_valleys_of_gaas(void **unused) {
  (void)unused;
  arkbolt_problem problem = corner(16);
  problem.scattering = ARKBOLT_SCATTERING_PHONONS;
  problem.material = arkbolt_gaas();
  problem.energy_max = 30;
  compare(problem, ARKBOLT_SIMD_AUTO);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(under_a_rate_that_varies),
      cmocka_unit_test(in_silicon_with_impurities),
      cmocka_unit_test(in_the_polar_valleys_of_gaas),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
