/* The table for linear problems has the properties that its header states. */
#include "base/fixtures.h"
#include "tables/linear_table.h"

/* From ARKODE's own coefficients, by substitution. */
static double complex factor_of(ARKodeButcherTable table, const double *weights, double complex z) {
  double complex stage[LINEAR_TABLE_STAGES], sum = 1;
  for (int i = 0; i < table->stages; i++) {
    stage[i] = 1;
    for (int j = 0; j < i; j++)
      stage[i] += z * table->A[i][j] * stage[j];
    stage[i] /= 1 - z * table->A[i][i];
    sum += z * weights[i] * stage[i];
  }
  return sum;
}

static void the_formulas_are_those_of_the_coefficients(void **unused) {
  (void)unused;
  arkbolt_method *method = linear_table_create();
  ARKodeButcherTable table = method->implicit_table;
  for (int i = 0; i < 60; i++) {
    const double complex z = 0.1 * pow(1.2, i) * cexp(I * M_PI * (0.5 + i % 5 / 8.));
    const double complex factor = factor_of(table, table->b, z);
    assert_near(cabs(linear_table_factor(z) - factor), 0, 1e-14);
    assert_near(linear_table_estimate(z), cabs(factor - factor_of(table, table->d, z)), 1e-14);
  }
  for (int i = 0; i < table->stages; i++) {
    double sum = 0;
    for (int j = 0; j <= i; j++)
      sum += table->A[i][j];
    assert_near(table->c[i], sum, 1e-15);
    assert_true(table->b[i] == table->A[table->stages - 1][i]);
  }
  arkbolt_method_destroy(method);
}

static double error_at(double z) {
  return cabs(linear_table_factor(z) - exp(z));
}

static void it_has_order_four_and_is_l_stable(void **unused) {
  (void)unused;
  assert_true(error_at(-0.02) / error_at(-0.01) > 0.9 * pow(2, LINEAR_TABLE_ORDER + 1));
  for (int i = 0; i < 2000; i++)
    assert_true(cabs(linear_table_factor(0.01 * pow(1.01, i) * I)) <= 1 + 1e-14);
  assert_near(cabs(linear_table_factor(-1e12)), 0, 1e-11);
}

static void two_steps_follow_any_decay_and_the_estimate_bounds_the_error(void **unused) {
  (void)unused;
  for (int i = 0; i < 2000; i++) {
    const double z = -0.05 * pow(1.01, i);
    assert_near(pow(creal(linear_table_factor(z)), 2), exp(2 * z), 5e-5);
    assert_true(error_at(z) <= linear_table_estimate(z));
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_formulas_are_those_of_the_coefficients),
      cmocka_unit_test(it_has_order_four_and_is_l_stable),
      cmocka_unit_test(two_steps_follow_any_decay_and_the_estimate_bounds_the_error)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
