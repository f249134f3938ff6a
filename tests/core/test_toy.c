/* All that drives a discretisation reaches it through the table alone. */
#include "base/fixtures.h"
#include "core/toy.h"
#include "model/create.h"
#include <arkbolt/solve.h>
#include <arkbolt/stability.h>

FUNCTION(arch, X, sin(M_PI *x));

/* u = 1 / (1 + x)^2 solves u_xx = 6 u^2. */
static arkbolt_problem reacting(int cells) {
  arkbolt_problem problem = problem_at(1, cells);
  problem.rate.constant = 6;
  problem.right_inflow.constant = 0.25;
  return problem;
}

static arkbolt_problem draining(int cells) {
  arkbolt_problem problem = problem_at(1, cells);
  problem.initial = arch;
  problem.rate.constant = problem.left_inflow.constant = problem.right_inflow.constant = 0;
  return problem;
}

/* The arch is a mode of the ODEs, and decays at this rate. */
static double decay_rate(int cells) {
  return pow(2 * cells * sin(M_PI / (2 * cells)), 2);
}

static Run toy_run(arkbolt_problem problem, arkbolt_settings settings) {
  Run run = {0};
  assert_int_equal(arkbolt_context_create(&run.context), 0);
  assert_int_equal(
      model_create_with(&toy_operations, &problem, &settings, run.context, &run.model, NULL), 0);
  run.state = arkbolt_state_create(run.model);
  return run;
}

static void finish(Run *run, double *density) {
  if (run_finish(run))
    fail_msg("%s", run->error.message);
  assert_int_equal(arkbolt_get(run->model, ARKBOLT_DENSITY, 0, run->state, density, NULL), 0);
  run_destroy(run);
}

static void it_is_stepped(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 4; variant++) {
    arkbolt_settings settings =
        settings_of(variant % 2 ? ARKBOLT_SPLITTING_RELAXATION : ARKBOLT_SPLITTING_TRANSPORT, 0.1,
                    variant / 2 ? 1e-3 : 0);
    settings.rtol = variant / 2 ? 0 : 1e-8;
    Run run = toy_run(draining(5), settings);
    double density[5];
    finish(&run, density);
    for (int i = 0; i < 5; i++)
      assert_near(density[i], exp(-0.1 * decay_rate(5)) * sin(M_PI * (i + 0.5) / 5), 1e-6);
  }
}

static double steady_error(int cells, arkbolt_settings settings) {
  Run run = toy_run(reacting(cells), settings);
  double density[64], worst = 0;
  finish(&run, density);
  for (int i = 0; i < cells; i++)
    worst = fmax(worst, fabs(density[i] - pow(1 + (i + 0.5) / cells, -2)));
  return worst;
}

static void its_steady_state_is_found_and_is_where_steps_end(void **unused) {
  (void)unused;
  const arkbolt_settings steady = settings_of(ARKBOLT_SPLITTING_AUTO, INFINITY, 0);
  assert_near(steady_error(32, steady) / steady_error(64, steady), 4, 0.2);
  assert_near(steady_error(8, settings_of(ARKBOLT_SPLITTING_RELAXATION, 3, 0.01)),
              steady_error(8, steady), 1e-9);
}

/* Implicit Euler divides the slowest mode by 1 + step decay. */
static void its_step_has_the_known_radius(void **unused) {
  (void)unused;
  arkbolt_settings settings = settings_of(ARKBOLT_SPLITTING_TRANSPORT, 1, 0.05);
  arkbolt_method *euler = NULL;
  assert_int_equal(arkbolt_method_load("euler", &euler, NULL), 0);
  settings.method = euler;
  Run run = toy_run(draining(6), settings);
  arkbolt_radius found = {.size = sizeof found};
  assert_int_equal(arkbolt_step_radius(run.model, 0, run.state, 0.05, &found, NULL), 0);
  assert_near(found.radius, 1 / (1 + 0.05 * decay_rate(6)), 1e-7);
  arkbolt_method_destroy(euler);
  run_destroy(&run);
}

typedef struct Posed {
  arkbolt_problem problem;
  arkbolt_settings settings;
} Posed;

static arkbolt_status create_toy(const arkbolt_choice *const *choices, SUNContext context,
                                 arkbolt_model **model, void *data, arkbolt_error *error) {
  Posed posed = *(Posed *)data;
  for (; *choices; choices++)
    if (strcmp((*choices)->key, "grid.cells") == 0)
      posed.problem.cells = (int)(*choices)->number;
    else
      *(strcmp((*choices)->key, "time.rtol") ? &posed.settings.atol : &posed.settings.rtol) =
          (*choices)->number;
  return model_create_with(&toy_operations, &posed.problem, &posed.settings, context, model, error);
}

static int is_not_the_spacing(const char *key, void *data) {
  (void)data;
  return strcmp(key, "grid.spacing") != 0;
}

/* The estimate of the flux's error meets the tolerance, and is near the error. */
static void check_solved(Posed posed, double (*exact_flux)(double x), double largest) {
  arkbolt_solve_options options = arkbolt_default_solve_options();
  options.tolerance = 1e-3;
  options.records = 1;
  options.is_open = is_not_the_spacing;
  options.create = create_toy;
  options.data = &posed;
  arkbolt_solution *found = NULL;
  assert_int_equal(arkbolt_solve(NULL, NULL, &options, &found, NULL), ARKBOLT_OK);
  const int cells = (int)arkbolt_count(found->model, ARKBOLT_DENSITY);
  double flux[TOY_MOST_CELLS + 1], worst = 0;
  assert_int_equal(arkbolt_get(found->model, ARKBOLT_FACE_FLUX, 0, found->state, flux, NULL), 0);
  for (int i = 0; i <= cells; i++)
    worst = fmax(worst, fabs(flux[i] - exact_flux((double)i / cells)) / largest);
  assert_true(cells > posed.problem.cells && found->error_flux <= 1e-3 && !found->miss);
  /* Parts of opposite signs may cancel, and the estimate takes no credit for that. */
  assert_true(found->error_flux > 0.8 * worst && found->error_flux < 4 * worst);
  arkbolt_solution_destroy(found);
}

static double reacting_flux(double x) {
  return 2 / pow(1 + x, 3);
}

static double draining_flux(double x) {
  return -M_PI * exp(-0.1 * M_PI * M_PI) * cos(M_PI * x);
}

static void it_is_estimated_and_refined(void **unused) {
  (void)unused;
  check_solved((Posed){reacting(6), settings_of(ARKBOLT_SPLITTING_AUTO, INFINITY, 0)},
               reacting_flux, reacting_flux(0));
  Posed in_time = {draining(6), settings_of(ARKBOLT_SPLITTING_AUTO, 0.1, 0)};
  in_time.settings.rtol = 0.03;
  check_solved(in_time, draining_flux, draining_flux(1));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(it_is_stepped),
      cmocka_unit_test(its_steady_state_is_found_and_is_where_steps_end),
      cmocka_unit_test(its_step_has_the_known_radius),
      cmocka_unit_test(it_is_estimated_and_refined),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
