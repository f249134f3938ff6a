/* Steady states of devices, from the default guess. */
#include "base/fixtures.h"

typedef struct Diode {
  double channel, right; /* the doping; the left contact's is 1 */
} Diode;

static double doping(const arkbolt_point *at, void *data) {
  const Diode *diode = data;
  return at->x < 0.25 ? 1 : at->x < 0.7 ? diode->channel : diode->right;
}

FUNCTION(saturating, FIELD, sqrt(1 + 1e-3 * field * field));

static arkbolt_problem device(Diode *diode, double epsilon, double gamma, double bias) {
  arkbolt_problem problem = problem_at(epsilon, 0);
  problem.rule = ARKBOLT_RULE_PIECEWISE;
  problem.velocities = 0;
  problem.graded = 1;
  problem.gamma = gamma;
  problem.doping = (arkbolt_function){doping, diode, 0, ~(unsigned)X};
  problem.right_inflow.constant = diode->right;
  problem.bias.constant = bias + log(diode->right) / 2;
  return problem;
}

static Run steady(const arkbolt_problem *problem) {
  return solved(problem, settings_of(ARKBOLT_SPLITTING_AUTO, INFINITY, 0), NULL);
}

/* Doping over five decades, and up to 20 V at room temperature. */
static void random_diodes_are_found_positive_and_conserving(void **unused) {
  (void)unused;
  for (int seed = 0; seed < 12; seed++) {
    double r[5], flux[601];
    fill_randomly(r, COUNT(r), 100 + (uint64_t)seed);
    Diode diode = {pow(10, -3 + 2 * r[0]), pow(10, -0.5 + 0.5 * r[1])};
    arkbolt_problem problem = device(&diode, pow(10, -2.5 + r[2]), pow(10, -4.5 + 1.5 * r[3]),
                                     copysign(pow(20, 1 + r[4]), r[0]));
    problem.rate = saturating;
    Run run = steady(&problem);
    assert_true(density_of(&run, system_emptiest_cell(run.system, run.data)) > 0);
    assert_int_equal(arkbolt_get(run.model, ARKBOLT_FACE_FLUX, 0, run.state, flux, NULL), 0);
    assert_true(flux[0] * r[0] > 0);
    for (int face = 1; face <= run.system->problem.cells; face++)
      assert_near(flux[face] / flux[0], 1, 1e-6);
    run_destroy(&run);
  }
}

static void two_grids_find_the_state_of_the_direct_solver(void **unused) {
  (void)unused;
  Diode diode = {0.01, 0.5};
  arkbolt_problem problem = device(&diode, 0.06, 1e-3, 15);
  problem.cells = 48;
  problem.velocities = 128;
  problem.rate = saturating;
  Run fast = steady(&problem);
  assert_non_null(fast.slab->two_grid);
  Run direct = run_create(&problem, settings_of(ARKBOLT_SPLITTING_AUTO, INFINITY, 0), NULL);
  SteadyOperations without_shortcut = *direct.model->on->ops->steady;
  Operations ops = *direct.model->on->ops;
  without_shortcut.shortcut = NULL;
  ops.steady = &without_shortcut;
  direct.model->on->ops = &ops;
  assert_int_equal(run_finish(&direct), ARKBOLT_OK);
  assert_null(direct.slab->two_grid);
  assert_near(state_distance(&fast, &direct), 0, 1e-9);
  run_destroy(&fast);
  run_destroy(&direct);
}

static double end_flux(const Run *run) {
  double flux = NAN;
  assert_int_equal(arkbolt_get(run->model, ARKBOLT_FLUX_RIGHT, 0, run->state, &flux, NULL), 0);
  return flux;
}

static void a_run_starts_from_the_operating_point_or_from_rest(void **unused) {
  (void)unused;
  Diode diode = {0.01, 0.5};
  arkbolt_problem problem = device(&diode, 0.06, 1e-3, 5);
  const arkbolt_settings in_time = settings_of(ARKBOLT_SPLITTING_AUTO, 0.1, 0);
  problem.start = ARKBOLT_START_STEADY;
  Run start = run_create(&problem, in_time, NULL), later = solved(&problem, in_time, NULL);
  assert_true(end_flux(&start) > 0);
  assert_near(end_flux(&later) / end_flux(&start), 1, 1e-6);
  problem.start = ARKBOLT_START_EQUILIBRIUM;
  Run rest = run_create(&problem, in_time, NULL);
  double flux[601];
  assert_int_equal(arkbolt_get(rest.model, ARKBOLT_FLUX, 0, rest.state, flux, NULL), 0);
  assert_near(flux[rest.system->problem.cells / 2], 0, 1e-6 * end_flux(&start));
  run_destroy(&start);
  run_destroy(&later);
  run_destroy(&rest);
}

static void a_top_speed_that_holds_electrons_back_is_a_warning(void **unused) {
  (void)unused;
  Diode diode = {0.5, 1};
  arkbolt_problem problem = device(&diode, 0.2, 0.1, 20);
  problem.v_max = 4;
  Run run = steady(&problem);
  assert_true(has_warning(&run, "strong-field"));
  run_destroy(&run);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(random_diodes_are_found_positive_and_conserving),
      cmocka_unit_test(two_grids_find_the_state_of_the_direct_solver),
      cmocka_unit_test(a_run_starts_from_the_operating_point_or_from_rest),
      cmocka_unit_test(a_top_speed_that_holds_electrons_back_is_a_warning),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
