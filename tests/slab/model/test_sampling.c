/* Data keep their mass and their flux on any grid, and between grids. */
#include "base/fixtures.h"

static double scalar_of(const Run *run, arkbolt_quantity quantity) {
  double value = NAN;
  assert_int_equal(arkbolt_get(run->model, quantity, 0, run->state, &value, NULL), ARKBOLT_OK);
  return value;
}

static double mean_flux(const Run *run) {
  const Mesh *mesh = &run->system->scheme.mesh;
  double flux[200];
  assert_int_equal(arkbolt_get(run->model, ARKBOLT_FLUX, 0, run->state, flux, NULL), ARKBOLT_OK);
  return mesh_integral(mesh, flux, 1);
}

static arkbolt_problem on_rule(arkbolt_rule rule, double epsilon, int cells) {
  arkbolt_problem problem = problem_at(epsilon, cells);
  problem.rule = rule;
  problem.velocities = rule == ARKBOLT_RULE_PIECEWISE ? 0 : 16;
  return problem;
}

FUNCTION(fast_only, V, v > 1.3);

static void initial_data_keep_their_mass_and_flux(void **unused) {
  (void)unused;
  for (arkbolt_rule rule = 0; rule <= ARKBOLT_RULE_PIECEWISE; rule++) {
    arkbolt_problem problem = on_rule(rule, 1, 10);
    problem.initial = fast_only;
    Run run = run_create(&problem, arkbolt_default_settings(), NULL);
    assert_near(scalar_of(&run, ARKBOLT_MASS), erfc(1.3) / 2, 1e-7);
    assert_near(mean_flux(&run), exp(-1.3 * 1.3) / (2 * sqrt(M_PI)), 1e-7);
    run_destroy(&run);
  }
}

static void an_inflow_keeps_its_flux(void **unused) {
  (void)unused;
  for (arkbolt_rule rule = 0; rule <= ARKBOLT_RULE_PIECEWISE; rule += ARKBOLT_RULE_PIECEWISE) {
    arkbolt_problem problem = on_rule(rule, 1e3, 10);
    problem.rate.constant = 1e-4;
    problem.left_inflow = fast_only;
    problem.right_inflow.constant = 0;
    Run run = solved(&problem, settings_of(ARKBOLT_SPLITTING_AUTO, INFINITY, 0), NULL);
    assert_near(1e3 * scalar_of(&run, ARKBOLT_FLUX_RIGHT), exp(-1.3 * 1.3) / (2 * sqrt(M_PI)),
                1e-7);
    run_destroy(&run);
  }
}

FUNCTION(racing, X | V, exp(8 * v - 16) * (1 + 0.5 * cos(2 * M_PI * x)));

/* f/M reaches 1e20 at the top speed, which must not loosen the tolerance. In free flight the wave
 * moves with the drift, 4, and fades as exp(-(pi t)^2). */
static void fast_data_keep_the_tolerance(void **unused) {
  (void)unused;
  arkbolt_problem problem = on_rule(ARKBOLT_RULE_PIECEWISE, 1, 32);
  problem.velocities = 96;
  problem.left = problem.right = ARKBOLT_BOUNDARY_PERIODIC;
  problem.rate.constant = 1e-9;
  problem.initial = racing;
  Run run = solved(&problem, settings_of(ARKBOLT_SPLITTING_TRANSPORT, 0.25, 0), NULL);
  const double mean = 32 / (2 * M_PI) * sin(2 * M_PI / 32);
  assert_near(density_of(&run, 0), 1 + 0.5 * mean * exp(-M_PI * M_PI / 16), 1e-3);
  run_destroy(&run);
}

static double layer(const arkbolt_point *at, void *start) {
  const double inside = at->x - *(const double *)start;
  return inside > 0 && inside < 1e-4 ? 1e4 : 0;
}

static void a_thin_layer_is_found_anywhere(void **unused) {
  (void)unused;
  double places[20];
  fill_randomly(places, COUNT(places), 5);
  for (int i = 0; i < COUNT(places); i++) {
    places[i] = 0.5 + 0.49 * places[i];
    arkbolt_problem problem = problem_at(0.1, 12 + 7 * i);
    problem.initial = (arkbolt_function){layer, &places[i], 0, ~(unsigned)X};
    Run run = run_create(&problem, arkbolt_default_settings(), NULL);
    assert_near(scalar_of(&run, ARKBOLT_MASS), 1, 1e-4);
    run_destroy(&run);
  }
}

FUNCTION(moving, X | V, (1 + 0.5 * sin(2 * M_PI * x)) * (1 + 0.4 * v));
FUNCTION(uneven, X, 1 + x);

static void a_transfer_keeps_mass_flux_and_shape(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 9; variant++) {
    arkbolt_problem old = on_rule(variant % 3, 1, 60),
                    new = on_rule(variant / 3, 1, 37 + 9 * variant);
    old.initial = new.initial = moving;
    (variant % 2 ? &old : &new)->spacing = uneven;
    Run from = run_create(&old, arkbolt_default_settings(), NULL);
    Run to = run_create(&new, arkbolt_default_settings(), NULL);
    Run direct = run_create(&new, arkbolt_default_settings(), NULL);
    N_VConst(NAN, to.state);
    assert_int_equal(arkbolt_transfer(from.model, from.state, to.model, to.state, NULL), 0);
    assert_near(scalar_of(&to, ARKBOLT_MASS), 1, 1e-9);
    assert_near(mean_flux(&to), 0.2, 1e-7);
    assert_near(state_distance(&to, &direct), 0, 1e-3);
    run_destroy(&from);
    run_destroy(&to);
    run_destroy(&direct);
  }
}

FUNCTION(undefined_beyond_half, X, x > 0.5 ? NAN : 1);
FUNCTION(negative_beyond_half, X, x > 0.5 ? -1 : 1);

static void a_refusal_has_its_key_and_place_in_the_authors_units(void **unused) {
  (void)unused;
  SUNContext context = NULL;
  assert_int_equal(arkbolt_context_create(&context), 0);
  const char *const keys[] = {"device.generation", "device.mobility", "grid.spacing"};
  for (int i = 0; i < COUNT(keys); i++) {
    arkbolt_problem problem = problem_at(0.1, 100);
    problem.x_unit = (arkbolt_unit){20, "um"};
    arkbolt_function *const functions[] = {&problem.source, &problem.rate, &problem.spacing};
    *functions[i] = i == 0 ? undefined_beyond_half : negative_beyond_half;
    const arkbolt_settings settings = arkbolt_default_settings();
    arkbolt_model *model = NULL;
    arkbolt_error error;
    assert_int_equal(arkbolt_model_create(&problem, &settings, context, &model, &error),
                     ARKBOLT_BAD_INPUT);
    assert_int_equal(error.code, i == 0 ? ARKBOLT_CODE_NOT_FINITE : ARKBOLT_CODE_INPUT);
    assert_string_equal(error.key, keys[i]);
    assert_near(error.place[0], 10.1, 0.11);
    assert_true(isnan(error.t));
    assert_non_null(strstr(error.message, " um"));
  }
  SUNContext_Free(&context);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(initial_data_keep_their_mass_and_flux),
      cmocka_unit_test(an_inflow_keeps_its_flux),
      cmocka_unit_test(fast_data_keep_the_tolerance),
      cmocka_unit_test(a_thin_layer_is_found_anywhere),
      cmocka_unit_test(a_transfer_keeps_mass_flux_and_shape),
      cmocka_unit_test(a_refusal_has_its_key_and_place_in_the_authors_units),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
