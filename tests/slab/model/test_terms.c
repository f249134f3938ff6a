/* The right-hand sides: equilibrium, vector widths, threads and the Jacobian. */
#include "base/fixtures.h"

FUNCTION(hill, X, 0.5 * sin(2 * M_PI * x));
FUNCTION(skewed, X | V, 1 + 0.3 * sin(2 * M_PI * x) + 0.1 * tanh(v));
FUNCTION(slanted, X | V, 1 + 0.3 * x + 0.1 * v);
FUNCTION(uneven, X, 1.5 + sin(2 * M_PI * x + 1));
FUNCTION(saturating, X | FIELD, (x < 0.43 ? 2 : 1 + x) * sqrt(1 + 0.1 * field * field));
FUNCTION(junction, X, x < 0.37 ? 1 : 0.4);

enum { NONE = ARKBOLT_SPLITTING_NONE, TRANSPORT = ARKBOLT_SPLITTING_TRANSPORT };

static void a_maxwellian_with_no_field_stays_put(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 24; variant++) {
    const arkbolt_splitting splitting = NONE + variant % 4;
    const bool waves = splitting <= ARKBOLT_SPLITTING_RELAXATION;
    arkbolt_problem problem = problem_at(waves ? 0.5 : 1e-8, 20);
    problem.left = problem.right = variant / 4 % 3;
    problem.kernel = variant / 12;
    problem.rule = variant / 12;
    problem.floor = 0.2;
    problem.initial.constant = problem.left_inflow.constant = problem.right_inflow.constant = 2.7;
    Run start = run_create(&problem, arkbolt_default_settings(), NULL);
    Run run = solved(&problem, settings_of(splitting, 0.05, 1e-3), NULL);
    assert_near(state_distance(&run, &start), 0, 1e-12);
    run_destroy(&run);
    run_destroy(&start);
  }
}

/* Every term, on a seeded mix of ends, rules, kernels and sizes. */
static arkbolt_problem busy_problem(int variant, int cells, arkbolt_splitting splitting) {
  static const int velocities[] = {16, 2, 10, 32, 16};
  arkbolt_problem problem = problem_at(0.05, cells);
  problem.velocities = velocities[variant % COUNT(velocities)];
  problem.left = problem.right = variant % 3;
  problem.kernel = variant % 7 < 3;
  problem.rule = variant % 11 < 5;
  problem.floor = 0.1;
  problem.potential = hill;
  problem.initial = problem.source = skewed;
  if (variant % 13 < 6) {
    problem.rule = ARKBOLT_RULE_PIECEWISE;
    problem.velocities = 8 + 8 * (variant % 5);
    problem.v_max = 3 + 2 * (variant % 5);
  }
  if (splitting != ARKBOLT_SPLITTING_DIFFUSION && variant % 17 % 2)
    problem.spacing = uneven;
  if (splitting != ARKBOLT_SPLITTING_DIFFUSION && variant % 19 % 3 == 0)
    problem.rate = saturating;
  return problem;
}

static Run rates(const arkbolt_problem *problem, arkbolt_settings settings, ARKRhsFn side) {
  Run run = run_create(problem, settings, NULL);
  N_Vector state = N_VClone(run.state);
  fill_randomly(N_VGetArrayPointer(state), run.size, 7);
  assert_int_equal(side(0, state, run.state, run.model), 0);
  N_VDestroy(state);
  return run;
}

static void vector_and_scalar_kernels_agree(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 60; variant += SANITIZED_STRIDE(7)) {
    arkbolt_problem problem = busy_problem(variant, 53, NONE + variant % 4);
    problem.initial = uneven;
    problem.source = slanted;
    arkbolt_settings settings = settings_of(NONE + variant % 4, 1e-6, 1e-6);
    settings.order = 1 + 2 * (variant / 4 % 3);
    settings.treatment = ARKBOLT_TREATMENT_PENALIZED + variant / 12 % 2;
    const ARKRhsFn sides[] = {arkbolt_explicit_rhs, arkbolt_implicit_rhs};
    for (int side = 0; side < 2; side++) {
      settings.simd = ARKBOLT_SIMD_SCALAR;
      Run scalar = rates(&problem, settings, sides[side]);
      for (settings.simd++; settings.simd <= ARKBOLT_SIMD_AVX512 && simd_available(settings.simd);
           settings.simd++) {
        Run vector = rates(&problem, settings, sides[side]);
        assert_near(state_distance(&vector, &scalar), 0, 1e-13 * N_VMaxNorm(scalar.state));
        run_destroy(&vector);
      }
      run_destroy(&scalar);
    }
  }
}

static void results_do_not_depend_on_the_threads(void **unused) {
  (void)unused;
  arkbolt_problem problem = problem_at(1, THREADED_UNKNOWNS / 16 + 3);
  problem.potential = hill;
  arkbolt_settings settings = settings_of(ARKBOLT_SPLITTING_RELAXATION, 5e-5, 0);
  settings.threads = 1;
  Run one = solved(&problem, settings, NULL);
  settings.threads = 3;
  Run three = solved(&problem, settings, NULL);
  assert_int_equal(three.system->threads, 3);
  assert_memory_equal(one.data, three.data, (size_t)one.size * sizeof(double));
  run_destroy(&one);
  run_destroy(&three);
}

/* With a prescribed field the implicit side is affine: J y = f(y) - f(0). */
static void the_jacobian_is_exact(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 135; variant += SANITIZED_STRIDE(7)) {
    const arkbolt_problem problem = busy_problem(variant, 11, TRANSPORT - variant / 3 % 3);
    arkbolt_settings settings = settings_of(TRANSPORT - variant / 3 % 3, 1e-6, 1e-6);
    settings.order = 1 + 2 * (variant / 9 % 3);
    Run run = run_create(&problem, settings, NULL);
    N_Vector rate = N_VClone(run.state), product = N_VClone(run.state);
    SUNMatrix matrix = dense_jacobian(&run);
    fill_randomly(run.data, run.size, 3);
    assert_int_equal(SUNMatMatvec(matrix, run.state, product), 0);
    const double size = N_VMaxNorm(product);
    assert_int_equal(arkbolt_implicit_rhs(0, run.state, rate, run.model), 0);
    N_VLinearSum(1, product, -1, rate, product);
    N_VConst(0, run.state);
    assert_int_equal(arkbolt_implicit_rhs(0, run.state, rate, run.model), 0);
    N_VLinearSum(1, product, 1, rate, product);
    assert_near(N_VMaxNorm(product), 0, 1e-12 * size);
    SUNMatDestroy(matrix);
    N_VDestroy(rate);
    N_VDestroy(product);
    run_destroy(&run);
  }
}

/* The factors eliminate the potential, so they invert the whole response of the rates. */
static void newton_sees_the_field(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 60; variant += SANITIZED_STRIDE(7)) {
    arkbolt_problem problem = busy_problem(variant, 23, ARKBOLT_SPLITTING_TRANSPORT);
    problem.potential = problem.source = (arkbolt_function){0};
    problem.gamma = 0.02;
    problem.doping = junction;
    problem.bias.constant = 1;
    arkbolt_settings settings = settings_of(ARKBOLT_SPLITTING_TRANSPORT, 1, 1e-2);
    settings.order = 5 - 2 * (variant / 3 % 3);
    Run run = run_create(&problem, settings, NULL), other = run_create(&problem, settings, NULL);
    System *system = run.system;
    double change[23 * 40], ahead[23 * 40], behind[23 * 40];
    fill_randomly(change, run.size, 5);
    const double step = 1e-6, gamma = 1e-2;
    for (int sign = -1; sign <= 1; sign += 2) {
      for (ptrdiff_t i = 0; i < run.size; i++)
        other.data[i] = run.data[i] + sign * step * change[i];
      assert_true(
          system_rate(system, system->implicit_terms, 0, other.data, sign > 0 ? ahead : behind));
    }
    Factors factors;
    assert_true(factors_create(&factors, run.slab, whole_part(system)));
    assert_true(factors_update(&factors, (Pencil){1, gamma}, 0, run.data));
    for (ptrdiff_t i = 0; i < run.size; i++)
      other.data[i] = change[i] - gamma * (ahead[i] - behind[i]) / (2 * step);
    factors_solve(&factors, other.data);
    factors_destroy(&factors);
    array_copy(run.data, change, run.size);
    /* Wider stencils reach one face beyond the band, whose small part in the balance is left out.
     */
    assert_near(state_distance(&run, &other), 0, settings.order == 1 ? 1e-6 : 1e-2);
    run_destroy(&run);
    run_destroy(&other);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_maxwellian_with_no_field_stays_put),
      cmocka_unit_test(vector_and_scalar_kernels_agree),
      cmocka_unit_test(results_do_not_depend_on_the_threads),
      cmocka_unit_test(the_jacobian_is_exact),
      cmocka_unit_test(newton_sees_the_field),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
