/* Butcher tables: published orders and types, stability functions, and malformed pairs. */
#include "tables/method.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define assert_near(value, expected, bound) assert_true(distance(value, expected) <= (bound))

enum { EXPLICIT, IMPLICIT, MOST = METHOD_MAX_STAGES };

/* Coefficients that a test can edit. */
typedef struct draft {
  int stages, embedded;
  double a[2][MOST * MOST], b[2][MOST], d[2][MOST];
} draft;

static double distance(double complex a, double complex b) {
  return cabs(a - b);
}

static arkbolt_method *load(const char *name) {
  arkbolt_method *method = NULL;
  assert_int_equal(arkbolt_method_load(name, &method, NULL), ARKBOLT_OK);
  return method;
}

static arkbolt_method_info describe(const arkbolt_method *method) {
  arkbolt_method_info info = {.size = sizeof info};
  arkbolt_method_describe(method, &info);
  return info;
}

static double rounded(double value, int digits) {
  char text[40];
  (void)snprintf(text, sizeof text, "%.*g", digits, value);
  return strtod(text, NULL);
}

static draft typed(const char *name, int digits) {
  arkbolt_method *method = load(name);
  ARKodeButcherTable table[2];
  arkbolt_method_tables(method, &table[EXPLICIT], &table[IMPLICIT]);
  draft pair = {.stages = table[0]->stages, .embedded = table[0]->d != NULL};
  for (int h = 0; h < 2; h++)
    for (int i = 0; i < pair.stages; i++) {
      for (int j = 0; j < pair.stages; j++)
        pair.a[h][i * pair.stages + j] = rounded(table[h]->A[i][j], digits);
      pair.b[h][i] = rounded(table[h]->b[i], digits);
      pair.d[h][i] = pair.embedded ? rounded(table[h]->d[i], digits) : 0;
    }
  arkbolt_method_destroy(method);
  return pair;
}

static arkbolt_coefficients view(const draft *pair) {
  return (arkbolt_coefficients){sizeof(arkbolt_coefficients),
                                "draft",
                                pair->stages,
                                pair->a[EXPLICIT],
                                pair->b[EXPLICIT],
                                pair->embedded ? pair->d[EXPLICIT] : NULL,
                                pair->a[IMPLICIT],
                                pair->b[IMPLICIT],
                                pair->embedded ? pair->d[IMPLICIT] : NULL};
}

static arkbolt_method *create(const draft *pair) {
  const arkbolt_coefficients coefficients = view(pair);
  arkbolt_method *method = NULL;
  assert_int_equal(arkbolt_method_create(&coefficients, &method, NULL), ARKBOLT_OK);
  return method;
}

static arkbolt_method_info analyse(const draft *pair) {
  arkbolt_method *method = create(pair);
  const arkbolt_method_info info = describe(method);
  arkbolt_method_destroy(method);
  return info;
}

static void assert_refused(arkbolt_coefficients coefficients, const char *reason) {
  arkbolt_method *method = NULL;
  arkbolt_error error;
  assert_int_equal(arkbolt_method_create(&coefficients, &method, &error), ARKBOLT_BAD_INPUT);
  assert_null(method);
  assert_string_equal(error.key, "time.method");
  if (!strstr(error.message, reason))
    fail_msg("\"%s\" lacks \"%s\"", error.message, reason);
}

static const struct {
  const char *name, *type;
  int stages, order, embedded_order, globally_stiffly_accurate;
  double amplification;
} published[] = {
    {"euler", "ARS", 2, 1, 0, 1, 0},        {"ars222", "ARS", 3, 2, 1, 1, 0},
    {"bpr353", "CK", 5, 3, 2, 1, -1.0 / 3}, {"ars443", "ARS", 5, 3, 2, 1, 0},
    {"ssp2222", "A", 2, 2, 1, 0, 0},        {"ssp2332", "A", 3, 2, 1, 0, 0},
    {"ssp3433", "A", 4, 3, 2, 0, 0},        {"ark2", "CK", 3, 2, 1, 0, 0},
    {"ark324l2sa", "CK", 4, 3, 2, 0, 0},    {"ark436l2sa", "CK", 6, 4, 3, 0, 0},
    {"ark437l2sa", "CK", 7, 4, 3, 0, 0},    {"ark548l2sa", "CK", 8, 5, 4, 0, 0},
    {"ark548l2sab", "CK", 8, 5, 4, 0, 0},
};

static void assert_published(const char *name, arkbolt_method_info info) {
  int row = 0;
  while (row < COUNT(published) - 1 && strcmp(published[row].name, name) != 0)
    row++;
  assert_string_equal(name, published[row].name);
  assert_string_equal(info.type, published[row].type);
  assert_int_equal(info.stages, published[row].stages);
  assert_int_equal(info.order, published[row].order);
  assert_int_equal(info.embedded_order, published[row].embedded_order);
  assert_int_equal(info.implicit_stiffly_accurate,
                   strcmp(name, "ssp2222") != 0 && strcmp(name, "ssp3433") != 0);
  assert_int_equal(info.explicit_stiffly_accurate, published[row].globally_stiffly_accurate);
  assert_int_equal(info.diffusion_limit,
                   published[row].globally_stiffly_accurate || !strcmp(published[row].type, "A"));
  assert_near(info.amplification, published[row].amplification, 1e-8);
}

static void named_pairs_are_as_published(void **state) {
  (void)state;
  int count = 0;
  for (const char *name = NULL; (name = arkbolt_method_name(count)); count++) {
    arkbolt_method *method = load(name);
    assert_string_equal(describe(method).name, name);
    assert_published(name, describe(method));
    arkbolt_method_destroy(method);
    const draft pair = typed(name, 10);
    assert_published(name, analyse(&pair));
  }
  assert_in_range(count, COUNT(published) - 1, COUNT(published));
  assert_null(arkbolt_method_name(-1));
}

static void sundials_agrees_on_the_orders(void **state) {
  (void)state;
  for (int i = 0; arkbolt_method_name(i); i++) {
    arkbolt_method *method = load(arkbolt_method_name(i));
    ARKodeButcherTable table[2];
    arkbolt_method_tables(method, &table[0], &table[1]);
    for (int h = 0; h < 2; h++) {
      int order = 0;
      int embedded_order = 0;
      (void)ARKodeButcherTable_CheckARKOrder(table[h], table[1 - h], &order, &embedded_order, NULL);
      assert_int_equal(table[h]->q, order);
      assert_int_equal(table[h]->p, table[h]->d ? embedded_order : 0);
    }
    arkbolt_method_destroy(method);
  }
}

static void names_ignore_case_and_punctuation(void **state) {
  (void)state;
  const char *spellings[][2] = {{"ARS(2,2,2)", "ars222"},
                                {"BPR-353", "bpr353"},
                                {"ARK4(3)6L[2]SA", "ark436l2sa"},
                                {"ARK548L2SAb", "ark548l2sab"}};
  for (int i = 0; i < COUNT(spellings); i++) {
    arkbolt_method *method = load(spellings[i][0]);
    assert_string_equal(describe(method).name, spellings[i][1]);
    arkbolt_method_destroy(method);
  }
  const char *unknown[] = {"ars22", "ars2222", "", NULL};
  for (int i = 0; i < COUNT(unknown); i++) {
    arkbolt_method *method = NULL;
    arkbolt_error error;
    assert_int_equal(arkbolt_method_load(unknown[i], &method, &error), ARKBOLT_BAD_INPUT);
    assert_non_null(strstr(error.message, "ark548l2sab"));
  }
}

/* Extrapolating the IMEX Euler step over 1, 2, ..., k substeps gives order k exactly. */
static draft extrapolated_euler(int k) {
  draft pair = {.stages = 1 + k * (k + 1) / 2};
  for (int n = 1, first = 1; n <= k; first += n, n++) {
    double share = 1;
    for (int m = 1; m <= k; m++)
      share *= m == n ? 1 : (double)n / (n - m);
    for (int j = 0; j < n; j++) {
      const int before = j ? first + j - 1 : 0;
      for (int i = j; i < n; i++) {
        pair.a[EXPLICIT][(first + i) * pair.stages + before] = 1.0 / n;
        pair.a[IMPLICIT][(first + i) * pair.stages + first + j] = 1.0 / n;
      }
      pair.b[EXPLICIT][before] += share / n;
      pair.b[IMPLICIT][first + j] += share / n;
    }
  }
  return pair;
}

static void high_orders_are_recognised(void **state) {
  (void)state;
  for (int k = 1; k <= 7; k++) {
    const draft pair = extrapolated_euler(k);
    assert_int_equal(analyse(&pair).order, k);
  }
}

static void a_wrong_entry_lowers_the_order(void **state) {
  (void)state;
  draft pair = typed("bpr353", 17);
  pair.a[IMPLICIT][2 * 5 + 0] = 5.0 / 19; /* b . c is no longer 1/2 */
  assert_int_equal(analyse(&pair).order, 1);
  pair = typed("bpr353", 17);
  pair.a[EXPLICIT][1 * 5 + 0] = 1.000001; /* stage 2 has no weight, so only b . A c changes */
  assert_int_equal(analyse(&pair).order, 2);
}

static void coupling_conditions_count(void **state) {
  (void)state;
  /* Heun's method and the implicit midpoint rule have order 2 each, but b_E . c_I = 1/4. */
  const draft pair = {.stages = 2, .a = {{0, 0, 1, 0}, {0, 0, 0, 0.5}}, .b = {{0.5, 0.5}, {0, 1}}};
  assert_int_equal(analyse(&pair).order, 1);
  assert_near(analyse(&pair).amplification, -1, 1e-14);
}

static void an_embedding_may_outrank_its_method(void **state) {
  (void)state;
  draft pair = typed("bpr353", 17);
  pair.a[EXPLICIT][2 * 5 + 0] = 0.4;
  arkbolt_method *method = create(&pair);
  assert_int_equal(describe(method).order, 1);
  assert_int_equal(describe(method).embedded_order, 2);
  assert_int_equal(method->implicit_table->p, 1);
  arkbolt_method_destroy(method);
}

static void types_and_limits(void **state) {
  (void)state;
  const double g = 1 - sqrt(0.5);
  const draft ssp222 = {
      .stages = 2, .a = {{0, 0, 1, 0}, {g, 0, 1 - 2 * g, g}}, .b = {{0.5, 0.5}, {0.5, 0.5}}};
  arkbolt_method_info info = analyse(&ssp222);
  assert_string_equal(info.type, "A");
  assert_int_equal(info.order, 2);
  assert_true(info.diffusion_limit && !info.implicit_stiffly_accurate);
  assert_near(info.amplification, 0, 1e-14);

  /* R = 1 + z / (1 - z) / 2 + z / 2 */
  const draft unbounded = {
      .stages = 2, .a = {{0, 0, 1, 0}, {1, 0, 0, 0}}, .b = {{0.5, 0.5}, {0.5, 0.5}}};
  info = analyse(&unbounded);
  assert_string_equal(info.type, "other");
  assert_false(info.diffusion_limit);
  assert_true(isinf(info.amplification) && info.amplification < 0);
}

static void the_embedding_of_ars443_is_l_stable(void **state) {
  (void)state;
  draft pair = typed("ars443", 17);
  memcpy(pair.b, pair.d, sizeof pair.b);
  pair.embedded = 0;
  arkbolt_method *method = create(&pair);
  assert_near(describe(method).amplification, 0, 1e-14);
  for (int k = -20; k < 20; k++)
    assert_true(cabs(method_amplification(method, 0, I * pow(1.5, k))) <= 1 + 1e-14);
  arkbolt_method_destroy(method);
}

static void amplification_follows_the_exponential(void **state) {
  (void)state;
  const double complex z_explicit = 0.03 * I;
  const double complex z_implicit = -0.04 + 0.01 * I;
  for (int i = 0; arkbolt_method_name(i); i++) {
    arkbolt_method *original = load(arkbolt_method_name(i));
    arkbolt_method *method = method_copy(original);
    arkbolt_method_destroy(original);
    const arkbolt_method_info info = describe(method);
    assert_string_equal(info.name, arkbolt_method_name(i));
    double miss[2];
    for (int k = 0; k < 2; k++)
      miss[k] = cabs(method_amplification(method, z_explicit / (k + 1), z_implicit / (k + 1)) -
                     cexp((z_explicit + z_implicit) / (k + 1)));
    assert_near(log2(miss[0] / miss[1]), info.order + 1, 0.2);
    assert_near(method_amplification(method, 0, -1e20), info.amplification, 1e-12);
    arkbolt_method_destroy(method);
  }
  arkbolt_method *euler = load("euler");
  assert_near(1e20 * method_amplification(euler, 2 * I, -1e20), 1 + 2 * I, 1e-14);
  arkbolt_method_destroy(euler);
}

static void malformed_pairs_are_refused(void **state) {
  (void)state;
  const draft good = typed("ars222", 17);
  draft pair = good;
  const struct {
    double *entry, value;
    const char *reason;
  } faults[] = {
      {&pair.a[EXPLICIT][4], 0.5, "strictly lower triangular, but row 2, column 2"},
      {&pair.a[IMPLICIT][5], 0.5, "lower triangular, but row 2, column 3"},
      {&pair.a[IMPLICIT][3], NAN, "row 2, column 1 of the implicit matrix is not finite"},
      {&pair.b[EXPLICIT][2], INFINITY, "entry 3 of the explicit weights is not finite"},
      {&pair.b[IMPLICIT][0], 0.25, "implicit weights sum to 1.25"},
      {&pair.d[EXPLICIT][0], 0.5, "explicit embedded weights sum to 1.5"},
  };
  for (int i = 0; i < COUNT(faults); i++) {
    *faults[i].entry = faults[i].value;
    assert_refused(view(&pair), faults[i].reason);
    pair = good;
  }
  pair.a[IMPLICIT][4] = pair.a[IMPLICIT][8] = 0;
  assert_refused(view(&pair), "no implicit stage");

  arkbolt_coefficients coefficients = view(&good);
  coefficients.implicit_embedding = coefficients.implicit_b;
  assert_refused(coefficients, "always zero");
  coefficients.implicit_embedding = NULL;
  assert_refused(coefficients, "both or neither");
  coefficients.explicit_embedding = coefficients.explicit_a = NULL;
  assert_refused(coefficients, "needs a matrix");
  coefficients.stages = 33;
  assert_refused(coefficients, "1 to 32 stages");
  coefficients.stages = 0;
  assert_refused(coefficients, "1 to 32 stages");
  coefficients.size++;
  assert_refused(coefficients, "a later arkbolt");
  coefficients.size = offsetof(arkbolt_coefficients, implicit_embedding);
  assert_refused(coefficients, "size is not set");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(named_pairs_are_as_published),
      cmocka_unit_test(sundials_agrees_on_the_orders),
      cmocka_unit_test(names_ignore_case_and_punctuation),
      cmocka_unit_test(high_orders_are_recognised),
      cmocka_unit_test(a_wrong_entry_lowers_the_order),
      cmocka_unit_test(coupling_conditions_count),
      cmocka_unit_test(an_embedding_may_outrank_its_method),
      cmocka_unit_test(types_and_limits),
      cmocka_unit_test(the_embedding_of_ars443_is_l_stable),
      cmocka_unit_test(amplification_follows_the_exponential),
      cmocka_unit_test(malformed_pairs_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
