/* Expressions: their values against C's, and their mistakes. */
#include "io/io_fixtures.h"

#include <locale.h>

static arkbolt_status value_of(const char *text, double *value) {
  return arkbolt_input_evaluate(NULL, text, value, &error);
}

static void values_are_exact(void **state) {
  (void)state;
  const struct {
    const char *text;
    double value;
  } cases[] = {
      {"2.0d-3", 2e-3},
      {"2D+3", 2e3},
      {".5E1", 5},
      {"5.", 5},
      {"010", 10},
      {"1e\u22123", 1e-3},
      {"\u22122 \u2013 1", -3},
      {"2\u00A0\u00D7\u20093\u00B74", 24},
      {"pi", M_PI},
      {"\u03C0", M_PI},
      {"E", M_E},
      {"2**3", 8},
      {"-2^2", -4},
      {"-3**4", -81},
      {"(-2)^2", 4},
      {"2^3^2", 512},
      {"2^2^3", 256},
      {"2^-1*3", 1.5},
      {"2^-2^2", 0.0625},
      {"8/-2*2", -8},
      {"8/-2/2", -2},
      {"2*-3^2", -18},
      {"2^-1^2*4", 2},
      {"1 - - -1", 0},
      {"+1", 1},
      {"-1 + 2", 1},
      {"8 - 4 - 2", 2},
      {"1/2", 0.5},
      {"1 + 1 < 3", 1},
      {"-1 < -2", 0},
      {"0.5 && 0.5", 1},
      {"0.5 || 0", 1},
      {"1 || 1 && 0", 1},
      {"1 \u2264 1 && 2 \u2265 3", 0},
      {"(1 < 2) == (3 != 4)", 1},
      {"0 ? 1 : 0 ? 2 : 3", 3},
      {"1 ? 2 : 0 ? 3 : 4", 2},
      {"1 ? 0 ? 5 : 6 : 7", 6},
      {"0 ? -1 : -2 + 5", 3},
      {"(1 ? 2 : 3) * 4", 8},
      {"max(0 ? 9 : 1, 1 ? 2 : 9)", 2},
      {"1 ? 2 : 1/0", 2},
      {"EXP (1)", exp(1)},
      {"log(10)", log(10)},
      {"asinh(-1e9)", asinh(-1e9)},
      {"atanh(1e-20)", 1e-20},
      {"min(1,2)", 1},
      {"max(1, 5, 2)", 5},
      {"mod(-0.25, 1)", 0.75},
      {"sign(-3) + abs(-2) + floor(1.5) + pow(2, 3) + sech(0) + erf(0)", 11},
  };
  for (int i = 0; i < COUNT(cases); i++) {
    double value = NAN;
    assert_ok(value_of(cases[i].text, &value));
    if (fabs(value - cases[i].value) > 2e-16 * fabs(value))
      fail_msg("%s is %.17g, not %.17g", cases[i].text, value, cases[i].value);
  }
}

static void mistakes_are_named(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"0,001", "ambiguous"},
      {"1,000.5", "ambiguous"},
      {"(0,5)", "ambiguous"},
      {"exp(0,5)", "ambiguous"},
      {"max(0,001)", "ambiguous"},
      {"max(1,5, 2)", "ambiguous"},
      {"1, 2", "comma"},
      {",5", "expected a number"},
      {"1 000", "expected an operator"},
      {"1.2.3", "expected an operator"},
      {"2pi", "expected an operator such as *"},
      {"2e", "expected an operator"},
      {"0x10", "expected an operator"},
      {"5%", "expected an operator"},
      {"2(3)", "expected an operator"},
      {"1 = 2", "cannot assign"},
      {"0 < 2 < 1", "do not chain"},
      {"_pi", "unknown variable \"_pi\""},
      {"nan", "unknown variable"},
      {"x", "unknown variable \"x\""},
      {"sin", "parentheses"},
      {"tnah(1)", "did you mean tanh"},
      {"pi(2)", "a product needs a *"},
      {"sin(1, 2)", "1 argument"},
      {"pow(1)", "2 arguments"},
      {"sin()", "expected a number"},
      {"(1", "closing"},
      {"1)", "opening"},
      {"1 ? 2", "lacks its \":\""},
      {"(1 ? 2) : 3", "lacks its \":\""},
      {"1 : 2", "no \"?\""},
      {"1 +", "ends"},
      {"", "ends"},
      {"1/0", "not finite"},
      {"1e999", "finite"},
      {"1/1e999", "finite"},
      {"max(1, sqrt(-1))", "not finite"},
      {"min(sqrt(-1), 1)", "not finite"},
      {"sign(sqrt(-1))", "not finite"},
  };
  for (int i = 0; i < COUNT(cases); i++) {
    double value = 0;
    assert_refused(value_of(cases[i][0], &value), cases[i][0], cases[i][1]);
  }
}

static void limits_are_as_stated(void **state) {
  (void)state;
  double value = 0;
  for (int past = 0; past < 2; past++) {
    char *const sum = repeated("10", "+1", 4999 + past, "");
    char *const opened = repeated("", "(", 100 + past, "7");
    char *const nested = repeated(opened, ")", 100 + past, "");
    if (past) {
      assert_refused(value_of(sum, &value), "limit of 10000");
      assert_refused(value_of(nested, &value), "limit of 100");
    } else {
      assert_ok(value_of(sum, &value));
      assert_near(value, 5009, 0);
      assert_ok(value_of(nested, &value));
      assert_near(value, 7, 0);
    }
    free(sum), free(opened), free(nested);
  }
}

static void many_different_numbers(void **state) {
  (void)state;
  char text[10000] = "0";
  for (int i = 1, used = 1; i <= 2000; i++)
    used += snprintf(text + used, sizeof text - (size_t)used, "+%d", i);
  double value = 0;
  assert_ok(value_of(text, &value));
  assert_near(value, 2000. * 2001 / 2, 0);
}

static void functions_get_their_arguments(void **state) {
  (void)state;
  arkbolt_input *const input =
      parse("[constants]\nw = 2*Half\nhalf = 0.5\n[model]\nepsilon = 1\n"
            "source = x + 10*v + 100*T + 1000*rho\n[time]\nend = 1\n"
            "[field]\npotential = sqrt((0.3 - x)/0.7) - x^2\n[boundary]\nleft = -v^2 + w\n"
            "right = 3*w\n[initial]\ndensity = x < 0.5 ? 1 : 2\n");
  arkbolt_problem problem;
  assert_ok(fill(input, &problem, NULL));
  assert_near(evaluate(&problem.source, (arkbolt_point){.x = 1, .v = 2, .t = 3, .density = 4}),
              4321, 0);
  assert_int_equal(problem.source.ignores, 0);
  assert_near(evaluate(&problem.potential, (arkbolt_point){.x = 0.3}), -0.3 * 0.3, 0);
  assert_int_equal(problem.potential.ignores, ARKBOLT_ARG_V | ARKBOLT_ARG_T | ARKBOLT_ARG_DENSITY);
  assert_near(evaluate(&problem.left_inflow, (arkbolt_point){.v = 3}), -8, 0);
  assert_int_equal(problem.left_inflow.ignores,
                   ARKBOLT_ARG_X | ARKBOLT_ARG_T | ARKBOLT_ARG_DENSITY);
  assert_null(problem.right_inflow.evaluate);
  assert_near(problem.right_inflow.constant, 3, 0);
  assert_near(evaluate(&problem.initial, (arkbolt_point){.x = 0.6}), 2, 0);

  assert_ok(set(input, LIST("collision.kernel=1 + w")));
  assert_refused(fill(input, &problem, NULL), "collision.kernel", "both a variable", "rename");
  assert_ok(set(input, LIST("constants.w=", "boundary.left=", "boundary.right=")));
  assert_ok(fill(input, &problem, NULL));
  assert_int_equal(problem.kernel, ARKBOLT_KERNEL_FUNCTION);
  assert_near(evaluate(&problem.sigma, (arkbolt_point){.v = 5, .w = 2}), 3, 0);
  assert_false(problem.sigma.ignores & ARKBOLT_ARG_V);
  arkbolt_input_destroy(input);
}

/* The build compiles a locale with a decimal comma. */
static void the_locale_is_ignored(void **state) {
  (void)state;
  const char *const folder = getenv("TEST_LOCALES");
  assert_true(folder && setenv("LOCPATH", folder, 1) == 0 && setlocale(LC_NUMERIC, "comma"));
  assert_string_equal(localeconv()->decimal_point, ",");
  arkbolt_input *const input = parse("[constants]\na = 1.5/4\n");
  arkbolt_entry entry = {.size = sizeof entry};
  assert_true(arkbolt_input_entry(input, NULL, NULL, 0, &entry));
  assert_string_equal(entry.resolved, "0.375");
  assert_string_equal(localeconv()->decimal_point, ",");
  arkbolt_input_destroy(input);
  setlocale(LC_NUMERIC, "C");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(values_are_exact),
      cmocka_unit_test(mistakes_are_named),
      cmocka_unit_test(limits_are_as_stated),
      cmocka_unit_test(many_different_numbers),
      cmocka_unit_test(functions_get_their_arguments),
      cmocka_unit_test(the_locale_is_ignored),
  };
  return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
