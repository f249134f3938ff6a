/* The velocity rules, the collision operator and the wall layer. */
#include "base/fixtures.h"

FUNCTION(lopsided, V, 1 + 0.5 * tanh(v * w) + 0.1 * (v * v + w * w));

static double moment(const Rule *rule, int power) {
  double sum = 0;
  for (int k = 0; k < rule->speeds; k++)
    sum += rule->weight[k] * pow(rule->speed[k], power);
  return sum;
}

/* The mean of |v|^p under M is Gamma((p + 1)/2) / sqrt(pi). */
static void rules_are_gaussian(void **unused) {
  (void)unused;
  const int sizes[] = {1, 3, 8, 16, 64};
  for (int i = 0; i < COUNT(sizes); i++) {
    Rule half, full;
    Pool pool = {0};
    assert_true(rule_create(&half, ARKBOLT_RULE_HALF_RANGE, sizes[i], 0, &pool));
    assert_true(rule_create(&full, ARKBOLT_RULE_HERMITE, sizes[i], 0, &pool));
    for (int p = 0; p < 2 * sizes[i] && p < 40; p++) {
      assert_near(moment(&half, p) * sqrt(M_PI) / tgamma((p + 1) / 2.), 1, 1e-11);
      assert_near(moment(&full, 2 * p) * sqrt(M_PI) / tgamma(p + 0.5), 1, 1e-11);
    }
    pool_free(&pool);
  }
}

/* K = d/dv - 2v takes 1 + v^2 to -2 v^3, and v to 1 - 2 v^2. */
static void the_force_is_exact_on_polynomials(void **unused) {
  (void)unused;
  for (arkbolt_rule kind = ARKBOLT_RULE_HALF_RANGE; kind <= ARKBOLT_RULE_HERMITE; kind++) {
    Rule rule;
    Pool pool = {0};
    assert_true(rule_create(&rule, kind, 8, 0, &pool));
    const double *v = rule.speed;
    Row stored = {1 + v[0] * v[0]}, odd = {0}, differences = {0};
    for (int k = 1; k < rule.speeds; k++)
      stored[k] = v[k] * v[k] - v[0] * v[0];
    rule_multiply(&rule, rule.force_on_even, stored, odd);
    rule_multiply(&rule, rule.force_on_odd, v, differences);
    for (int k = 0; k < rule.speeds; k++) {
      assert_near(odd[k], -2 * pow(v[k], 3), 1e-9);
      assert_near(differences[k], -2 * (v[k] * v[k] - v[0] * v[0]), 1e-9);
    }
    pool_free(&pool);
  }
}

static double sigma_of(arkbolt_kernel kernel, double v, double w) {
  const double gap = v * v - w * w;
  if (kernel == ARKBOLT_KERNEL_EPI)
    return exp(-0.1 * pow(gap + 1, 2)) + exp(-0.1 * pow(gap - 1, 2));
  return kernel == ARKBOLT_KERNEL_RTA ? 1 : lopsided_at(&(arkbolt_point){.v = v, .w = w}, NULL);
}

/* Q(f) by its definition, on the nodes, against the module's rate of f. */
static void check_collisions(const Run *run, arkbolt_kernel kernel) {
  enum { N = 12, CELLS = 6 };
  double v[N], weight[N], f[CELLS * N], rate[CELLS * N], mass_rate = 0;
  fill_randomly(f, COUNT(f), 1);
  N_Vector result = N_VClone(run->state);
  assert_int_equal(arkbolt_get(run->model, ARKBOLT_V, 0, NULL, v, NULL), 0);
  assert_int_equal(arkbolt_get(run->model, ARKBOLT_V_WEIGHT, 0, NULL, weight, NULL), 0);
  assert_int_equal(arkbolt_set(run->model, ARKBOLT_DISTRIBUTION, f, run->state, NULL), 0);
  assert_true(system_rate(run->system, TERM_EVEN_COLLISION | TERM_ODD_COLLISION, 0, run->data,
                          N_VGetArrayPointer(result)));
  assert_int_equal(arkbolt_get(run->model, ARKBOLT_DISTRIBUTION, 0, result, rate, NULL), 0);
  for (int i = 0; i < N; i++) {
    double expected = 0;
    for (int j = 0; j < N; j++)
      expected += weight[j] * sigma_of(kernel, v[i], v[j]) *
                  (exp(-v[i] * v[i]) * f[j] - exp(-v[j] * v[j]) * f[i]) / sqrt(M_PI);
    assert_near(0.25 * rate[i], expected, 1e-13);
    mass_rate += weight[i] * rate[i];
  }
  assert_near(mass_rate, 0, 1e-14);
  N_VDestroy(result);
}

static void collisions_follow_their_definition_and_conserve_mass(void **unused) {
  (void)unused;
  arkbolt_problem problem = problem_at(0.5, 6);
  problem.velocities = 12;
  problem.sigma = lopsided;
  for (problem.rule = 0; problem.rule <= ARKBOLT_RULE_HERMITE; problem.rule++) {
    for (problem.kernel = 0; problem.kernel <= ARKBOLT_KERNEL_FUNCTION; problem.kernel++) {
      Run run = run_create(&problem, arkbolt_default_settings(), NULL);
      check_collisions(&run, problem.kernel);
      run_destroy(&run);
    }
  }
}

/* The inflow v leaves the BGK model's viscous slip coefficient far from the wall. */
static void the_wall_layer_gives_the_slip_of_kramers_problem(void **unused) {
  (void)unused;
  arkbolt_problem problem = problem_at(1, 6);
  problem.velocities = 32;
  Run run = run_create(&problem, arkbolt_default_settings(), NULL);
  const System *system = run.system;
  double slip = 0;
  for (int k = 0; k < system->rule.speeds; k++)
    slip += system->scheme.milne[k] * system->rule.speed[k];
  assert_near(slip, 1.016191, 2e-6);
  assert_near(system->collision.diffusivity, 0.5, 1e-13);
  run_destroy(&run);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(rules_are_gaussian),
      cmocka_unit_test(the_force_is_exact_on_polynomials),
      cmocka_unit_test(collisions_follow_their_definition_and_conserve_mass),
      cmocka_unit_test(the_wall_layer_gives_the_slip_of_kramers_problem),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
