/* The stage solvers against each other, and steady states against their formulas. */
#include "base/fixtures.h"

FUNCTION(hill, X, 0.5 * sin(2 * M_PI * x));
FUNCTION(swell, X, 1 + 0.3 * cos(2 * M_PI * x));
FUNCTION(ramp, X, 3 * x);
FUNCTION(pit, X, exp(-200 * (x - 0.15) * (x - 0.15)));
FUNCTION(pit_on_ramp, X, exp(-200 * (x - 0.85) * (x - 0.85)) - 2 * x);
FUNCTION(recombination, RHO, 1 - rho * rho);

static arkbolt_problem varied_problem(int variant, double epsilon) {
  static const int velocities[] = {16, 6, 16, 20, 2};
  arkbolt_problem problem = problem_at(epsilon, 17 + variant % 4);
  problem.velocities = velocities[variant % COUNT(velocities)];
  problem.left = problem.right = variant % 3;
  problem.kernel = variant % 7 < 3;
  problem.floor = 0.3;
  problem.initial = swell;
  if (variant % 11 < 2)
    problem.source = recombination;
  if (variant / 2 % 2) {
    problem.gamma = 0.1;
    problem.doping.constant = 1;
    problem.bias.constant = 0.5;
  } else {
    problem.potential = hill;
  }
  return problem;
}

static void the_band_and_superlu_agree(void **unused) {
  (void)unused;
  const double epsilons[] = {0.3, 0.02, 1e-3, 1e-5, 1e-7, 1e-10};
  /* The sample has 16 velocities only. The test of the precisions takes other sizes. */
  for (int variant = 0; variant < 72; variant += SANITIZED_STRIDE(11)) {
    const double epsilon = epsilons[variant / 12];
    const arkbolt_problem problem = varied_problem(variant, epsilon);
    const bool paper = variant % 13 < 4 && epsilon < 0.01;
    arkbolt_settings settings = settings_of(
        paper ? ARKBOLT_SPLITTING_DIFFUSION : ARKBOLT_SPLITTING_TRANSPORT, 0.012, 0.004);
    settings.order = variant % 8 == 3 ? 1 : variant % 8 == 6 ? 3 : 5;
    settings.solver = ARKBOLT_SOLVER_SUPERLU;
    Run sparse = solved(&problem, settings, NULL);
    settings.solver = ARKBOLT_SOLVER_BANDED;
    settings.simd = simd_available(variant % 17 % 5) ? variant % 17 % 5 : ARKBOLT_SIMD_AUTO;
    Run band = solved(&problem, settings, NULL);
    assert_non_null(direct_of(sparse.model->stages.linear)->factors[0].sparse);
    assert_null(direct_of(band.model->stages.linear)->factors[0].sparse);
    assert_near(state_distance(&band, &sparse), 0, 1e-9);
    run_destroy(&sparse);
    run_destroy(&band);
  }
}

/* Adaptive steps store the factors as floats, and uniform rows once. The bound on the step
 * gives both solvers the same ones. */
static void the_bands_shortcuts_keep_the_tolerance(void **unused) {
  (void)unused;
  const double epsilons[] = {0.3, 1e-3, 1e-10};
  for (int variant = 0; variant < 12; variant++) {
    arkbolt_problem problem = varied_problem(3 * variant, epsilons[variant % 3]);
    const bool uniform = variant % 4 == 0;
    problem.cells = 90;
    if (uniform)
      problem.potential = problem.source = (arkbolt_function){0};
    arkbolt_settings settings = settings_of(ARKBOLT_SPLITTING_TRANSPORT, 4e-5, 0);
    settings.first_step = settings.max_step = 1e-5;
    settings.rtol = 1e-3;
    Run band = solved(&problem, settings, NULL);
    settings.solver = ARKBOLT_SOLVER_SUPERLU;
    Run sparse = solved(&problem, settings, NULL);
    const Band *factors = &direct_of(band.model->stages.linear)->factors[0].band;
    assert_true(factors->precision != IN_DOUBLES);
    assert_int_equal(factors->repeats > 0, uniform);
    assert_near(state_distance(&band, &sparse), 0, 1e-7);
    run_destroy(&sparse);
    run_destroy(&band);
  }
}

/* The solution for a random right-hand side of this size, over that size. The caller frees it. */
static double *random_solution(Run *run, Factors *factors, double step, double scale) {
  assert_true(factors_update(factors, (Pencil){1, step}, 0, run->data));
  double *solution = array_reserve(run->size);
  fill_randomly(solution, run->size, 7);
  for (ptrdiff_t i = 0; i < run->size; i++)
    solution[i] *= scale;
  factors_solve(factors, solution);
  for (ptrdiff_t i = 0; i < run->size; i++)
    solution[i] /= scale;
  return solution;
}

static double *superlu_solution(Run *run, double step) {
  Factors factors;
  assert_true(factors_create(&factors, run->slab, whole_part(run->system)));
  assert_true(factors_fall_back(&factors));
  double *solution = random_solution(run, &factors, step, 1);
  factors_destroy(&factors);
  return solution;
}

static double solve_error(Run *run, Factors *factors, double step, double scale,
                          const double *exact) {
  double *found = random_solution(run, factors, step, scale);
  double error = 0, size = 0;
  for (ptrdiff_t i = 0; i < run->size; i++) {
    error += fabs(found[i] - exact[i]);
    size += fabs(exact[i]);
  }
  free(found);
  return error / size;
}

/* The largest block is stored in several strips at every width, and the last one has padding. */
static void every_precision_solves_any_block_at_any_scale(void **unused) {
  (void)unused;
  const int velocities[] = {2, 6, 8, 16, 22, 32, 34, 64, 114};
  const double scales[] = {1, 1e-200, 1e200}, step = 1e-3;
  const struct {
    double float_error, bound;
    Precision precision;
  } cases[] = {{1e-3, 1e-5, IN_FLOATS}, {0, 1e-12, IN_DOUBLES}, {1e-6, 3e-6, STORED_IN_FLOATS}};
  for (int variant = 0; variant < 8 * COUNT(velocities); variant++) {
    arkbolt_problem problem = varied_problem(variant % 2 * 6, 0.1);
    problem.velocities = velocities[variant / 8];
    if (problem.velocities > 64)
      problem.cells = 8;
    problem.source = (arkbolt_function){0};
    arkbolt_settings settings = settings_of(ARKBOLT_SPLITTING_TRANSPORT, 1, 0);
    settings.simd = ARKBOLT_SIMD_SCALAR + variant / 2 % 4;
    if (!simd_available(settings.simd))
      continue;
    Run run = run_create(&problem, settings, NULL);
    Factors factors;
    assert_true(factors_create(&factors, run.slab, whole_part(run.system)));
    double *exact = superlu_solution(&run, step);
    for (int i = 0; i < COUNT(cases); i++) {
      factors.float_error = cases[i].float_error;
      assert_near(solve_error(&run, &factors, step, scales[variant % 3], exact), 0, cases[i].bound);
      assert_int_equal(factors.band.precision, cases[i].precision);
    }
    free(exact);
    factors_destroy(&factors);
    run_destroy(&run);
  }
}

/* A second pass checks only the first solve, so the error must hold for any right-hand side. */
static void a_level_field_shares_its_rows_within_the_allowed_error(void **unused) {
  (void)unused;
  const arkbolt_function potentials[] = {ramp, pit, pit_on_ramp};
  const double epsilons[] = {1, 0.02, 1e-5}, steps[] = {1e-5, 1e-3, 0.1};
  const double allowed[] = {1e-2, 1e-4, 3e-6, 0};
  for (int variant = 0; variant < 27; variant++) {
    arkbolt_problem problem = problem_at(epsilons[variant / 3 % 3], 160);
    problem.velocities = variant % 2 ? 8 : 16;
    problem.rule = variant % 4 == 2 ? ARKBOLT_RULE_PIECEWISE : ARKBOLT_RULE_HERMITE;
    problem.potential = potentials[variant % 3];
    Run run = run_create(&problem, settings_of(ARKBOLT_SPLITTING_TRANSPORT, 1, 0), NULL);
    Factors factors;
    assert_true(factors_create(&factors, run.slab, PART_ALL));
    double *exact = superlu_solution(&run, steps[variant / 9]);
    for (int i = 0; i < COUNT(allowed); i++) {
      factors.float_error = allowed[i];
      const double error = solve_error(&run, &factors, steps[variant / 9], 1, exact);
      assert_near(error, 0, fmax(allowed[i], 1e-10));
      if (variant < 9 && allowed[i] > 0)
        assert_true(factors.band.repeats > 0);
    }
    free(exact);
    factors_destroy(&factors);
    run_destroy(&run);
  }
}

/* Each of these splittings has a block for each parity, and 3, 5 or 9 speeds leave one row beyond
 * the vectors of 2, 4 or 8 lanes. */
static void a_block_with_a_border_agrees_with_superlu(void **unused) {
  (void)unused;
  const int velocities[] = {6, 10, 18};
  for (int variant = 0; variant < 12; variant++) {
    arkbolt_problem problem = varied_problem(variant, variant % 2 ? 1e-4 : 0.3);
    problem.velocities = velocities[variant / 4];
    arkbolt_settings settings = settings_of(
        variant % 2 ? ARKBOLT_SPLITTING_DIFFUSION : ARKBOLT_SPLITTING_RELAXATION, 3e-3, 1e-3);
    settings.simd = ARKBOLT_SIMD_SCALAR;
    settings.solver = ARKBOLT_SOLVER_SUPERLU;
    Run sparse = solved(&problem, settings, NULL);
    settings.simd = ARKBOLT_SIMD_PORTABLE + variant / 4;
    settings.solver = ARKBOLT_SOLVER_BANDED;
    if (simd_available(settings.simd)) {
      Run band = solved(&problem, settings, NULL);
      assert_null(direct_of(band.model->stages.linear)->factors[0].sparse);
      assert_near(state_distance(&band, &sparse), 0, 1e-10);
      run_destroy(&band);
    }
    run_destroy(&sparse);
  }
}

static void settled_factors_are_exact(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 6; variant++) {
    arkbolt_problem problem = varied_problem(3 * variant + 2 + variant % 2, 1e-5);
    problem.left = problem.right = variant % 2 ? ARKBOLT_BOUNDARY_REFLECT : ARKBOLT_BOUNDARY_INFLOW;
    problem.cells = 150;
    arkbolt_settings settings = settings_of(ARKBOLT_SPLITTING_DIFFUSION, 6e-4, 2e-4);
    settings.order = 1 + 2 * (variant % 3);
    Run band = solved(&problem, settings, NULL);
    settings.solver = ARKBOLT_SOLVER_SUPERLU;
    Run sparse = solved(&problem, settings, NULL);
    assert_true(direct_of(band.model->stages.linear)->factors[0].band.repeats > 0);
    assert_near(state_distance(&band, &sparse), 0, 1e-12);
    run_destroy(&sparse);
    run_destroy(&band);
  }
}

static arkbolt_settings steady(void) {
  return settings_of(ARKBOLT_SPLITTING_AUTO, INFINITY, 0);
}

/* density_xx / 2 + 1 = 0 gives x (1 - x), whose cell mean is less by dx^2 / 12. */
static void a_source_between_empty_walls_gives_a_parabola(void **unused) {
  (void)unused;
  arkbolt_problem problem = problem_at(1e-10, 20);
  problem.source.constant = 1;
  problem.left_inflow.constant = problem.right_inflow.constant = 0;
  Run run = solved(&problem, steady(), NULL);
  for (int i = 0; i < problem.cells; i++) {
    const double x = (i + 0.5) / 20;
    assert_near(density_of(&run, i), x * (1 - x) - 1. / 4800, 1e-8);
  }
  run_destroy(&run);
}

FUNCTION(logistic, RHO, rho *(2 - rho));

static void a_steady_solve_passes_over_an_unstable_state(void **unused) {
  (void)unused;
  arkbolt_problem problem = problem_at(0.1, 10);
  problem.left = problem.right = ARKBOLT_BOUNDARY_REFLECT;
  problem.source = logistic;
  problem.initial.constant = 0.01; /* Newton's method alone would go to 0 */
  Run run = solved(&problem, steady(), NULL);
  assert_near(density_of(&run, 3), 2, 1e-9);
  run_destroy(&run);
}

FUNCTION(bistable, RHO, 60 * (1 - rho) * (rho - 0.3) * rho);

static void a_steady_solve_finds_the_state_that_the_evolution_reaches(void **unused) {
  (void)unused;
  arkbolt_problem problem = problem_at(1e-3, 8);
  problem.left = problem.right = ARKBOLT_BOUNDARY_REFLECT;
  problem.source = bistable;
  for (int i = 0; i < 12; i++) {
    problem.initial.constant = 0.05 + 0.1 * i;
    Run run = solved(&problem, steady(), NULL);
    assert_near(density_of(&run, 3), problem.initial.constant > 0.3, 1e-9);
    run_destroy(&run);
  }
}

FUNCTION(runaway, RHO, 10 * exp(rho));

static void a_missing_steady_state_is_a_failure(void **unused) {
  (void)unused;
  for (int closed = 0; closed < 2; closed++) {
    arkbolt_problem problem = problem_at(0.01, 10);
    problem.left = problem.right = closed ? ARKBOLT_BOUNDARY_PERIODIC : ARKBOLT_BOUNDARY_INFLOW;
    problem.source = closed ? swell : runaway;
    Run run = run_create(&problem, steady(), NULL);
    assert_int_equal(run_finish(&run), ARKBOLT_FAILED);
    assert_non_null(strstr(run.error.message, "steady state"));
    assert_near(density_of(&run, 5), 1, 0);
    run_destroy(&run);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_band_and_superlu_agree),
      cmocka_unit_test(every_precision_solves_any_block_at_any_scale),
      cmocka_unit_test(the_bands_shortcuts_keep_the_tolerance),
      cmocka_unit_test(a_level_field_shares_its_rows_within_the_allowed_error),
      cmocka_unit_test(a_block_with_a_border_agrees_with_superlu),
      cmocka_unit_test(settled_factors_are_exact),
      cmocka_unit_test(a_source_between_empty_walls_gives_a_parabola),
      cmocka_unit_test(a_steady_solve_passes_over_an_unstable_state),
      cmocka_unit_test(a_steady_solve_finds_the_state_that_the_evolution_reaches),
      cmocka_unit_test(a_missing_steady_state_is_a_failure),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
