/* Tables of a function of x, and tables of a method. */
#include "io/io_fixtures.h"

#include <sys/stat.h>

/* The table's values at x = 0, 1/4, ... 1. */
static arkbolt_status sample(const char *text, double values[5]) {
  write_file("t.csv", text);
  arkbolt_input *const input = parse(BASE "[field]\npotential = File: t.csv ; comment\n");
  arkbolt_problem problem;
  const arkbolt_status status = fill(input, &problem, NULL);
  for (int i = 0; i < 5; i++)
    values[i] = evaluate(&problem.potential, (arkbolt_point){.x = i / 4.});
  arkbolt_input_destroy(input);
  return status;
}

static void assert_samples(const char *text, const double expected[5]) {
  double values[5];
  assert_ok(sample(text, values));
  for (int i = 0; i < 5; i++)
    if (!(fabs(values[i] - expected[i]) < 1e-15))
      fail_msg("%s\ngives %g, not %g", text, values[i], expected[i]);
}

static void table_spellings(void **state) {
  (void)state;
  static const char *const texts[] = {
      "0,1\n0.5,2.5\n1,-1\n",
      "0;1\n0.5;2.5\n1;-1",
      "0\t1\n0.5\t2.5\n1 -1\n",
      "   0    1\n 0.5  2.5\n   1   -1  \n",
      "0 , 1\n0.5,\t2.5\n1, -1\n",
      "\uFEFF0,1\r\n0.5,2.5\r\n1,-1\r\n",
      "1D diode, 2024\n2 columns\n\nx (\xB5m),value\n0,1\n\n,\n0.5,2.5\n\"\",\"\"\n1,-1\n\n",
      "1,-1\n0.5,2.5\n0,1\n",
      "\"x\",\"y\"\n\"0\",\"1\"\n\"0.5\",\"2.5\"\n\"1\",\"-1\"\n",
      "sep=;\nx;y;\n0;1;\n0,5;2,5;\n;;\n1;-1;\n",
      "0\t1\n0,5\t2,5\n1\t-1\n",
      "0,1\n\"0,5\",\"2,5\"\n1,-1\n",
      ",0,1,,\n,0.5,2.5,,\n,1,-1,,\n",
      "# made by a script\n0 +1 # first\n% more\n; and more\n5d\u22121 .25E1 ; peak\n1 \u22121\n",
      "0 0.1+001\n5.0-001 0.25+01\n1 -1\n",
      "A profile\nx,0,0.5,1\npotential,1,2.5,-1\n",
      "value;1;2,5;-1;\r\nx (m);0;0,5;1;\r\n",
      "# A profile\n0 0.25 0.5 0.75 1\n1 1.75 2.5 0.75 -1\n",
      "value,x\n1,0\n2.5,0.5\n-1,1\n",
      "-0.5,-0.5\n0.5,2.5\n1.5,-4.5\n",
      "0,7\n0,1\n0.5,2.5\n1,-1\n1,7\n",
      "-1,7\n0,7\n0,1\n0.5,2.5\n1,-1\n1,7\n2,7\n",
  };
  for (int i = 0; i < COUNT(texts); i++)
    assert_samples(texts[i], (const double[]){1, 1.75, 2.5, 0.75, -1});
}

static void jumps_and_rounded_ends(void **state) {
  (void)state;
  assert_samples("0 1\n0.6 1\n0.6 3\n1 3\n", (const double[]){1, 1, 1, 3, 3});
  assert_samples("1 3\n0.6 3\n0.6 1\n0 1\n", (const double[]){1, 1, 1, 3, 3});
  assert_samples("0.04 2\n0.25 2\n0.75 3\n0.96 4\n", (const double[]){2, 2, 2.5, 3, 4});
  assert_samples("1e-16 2\n0.9999999999999999 2\n", (const double[]){2, 2, 2, 2, 2});
}

static void bad_tables(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"0,1\n0.9,2\n", "t.csv runs from x = 0 to 0.9 and does not cover the domain, 0 to 1"},
      {"0.02,1\n0.03,1\n1,2\n", "does not cover"},
      {"0,0.5,1\n1,2,3\n", "more than two columns"},
      {"x,0,0.5,1\nvalue,1,2\n", "t.csv"},
      {"0,l\n0.001,1\n1,2\n", "does not cover"},
      {"0,l\n0.5,1\n1,2\n", "line 1, \"0,l\", is not two finite numbers"},
      {"0,1\n0.5,nan\n1,2\n", "t.csv:2: \"0.5,nan\": expected two finite numbers"},
      {"0,1\n0.5,\n1,2\n", "t.csv:2"},
      {"0,1\n0.5,,2\n1,2\n", "t.csv:2"},
      {"0,1\n0,5,2\n1,2\n", "t.csv:2"},
      {"0;1\n0,5\n1;2\n", "t.csv:2"},
      {"0 1\n0.5 1 000\n1 2\n", "t.csv:2"},
      {"0,1\ntotal,3\n1,2\n", "t.csv:2"},
      {"0,1\n0.999,2\nl.0,3\n", "t.csv:3"},
      {"0,1\n0.7,1\n0.3,1\n1,2\n", "t.csv:3: \"0.3,1\": x turns back"},
      {"0,1\n0.5,1\n0.5,2\n0.5,3\n1,2\n", "t.csv:4"},
      {"0;1,000\n1;2,500\n", "t.csv:1: \"0;1,000\": the comma is ambiguous"},
      {"0;1.000\n0,5;2\n1;2\n", "ambiguous"},
      {"0,1,2\n1,2,3\n", "two columns"},
      {"0,0;1;2\n1,0;1;2\n", "two columns"},
      {"-1e308 1e308\n1e308 -1e308\n", "two finite numbers"},
      {"0,1\n", "at least two rows"},
      {"", "at least two rows"},
  };
  double values[5];
  for (int i = 0; i < COUNT(cases); i++)
    assert_refused(sample(cases[i][0], values), "p.ini:6: field.potential = ", cases[i][1]);
  assert_refused(build_text(BASE "[field]\npotential = file:absent.csv\n"),
                 "absent.csv: cannot open");
}

static void the_row_limit(void **state) {
  (void)state;
  char *const text = malloc(12000000);
  for (int i = 0, used = 0; i <= 1000000; i++)
    used += snprintf(text + used, 12, "%d 1\n", i);
  double values[5];
  assert_refused(sample(text, values), "limit of 1000000");
  free(text);
  char *const headed = repeated("", "title\n", 1001, "0 1\n1 1\n");
  assert_refused(sample(headed, values), "limit of 1000 headings");
  assert_ok(sample(headed + strlen("title\n"), values));
  free(headed);
}

static void where_tables_are_found(void **state) {
  (void)state;
  assert_int_equal(mkdir("\u00E9t\u00E9 1", 0700), 0);
  write_file("\u00E9t\u00E9 1/p.ini", BASE "[field]\npotential = file:d\u00E9j\u00E0 vu#2.csv\n");
  write_file("\u00E9t\u00E9 1/d\u00E9j\u00E0 vu#2.csv", "0 1\n1 1\n");
  write_file("d\u00E9j\u00E0 vu#2.csv", "0 2\n1 2\n");
  write_file("here.csv", "0 3\n1 3\n");
  arkbolt_input *input = NULL;
  arkbolt_problem problem;
  assert_ok(arkbolt_input_read("\u00E9t\u00E9 1/p.ini", &input, &error));
  assert_ok(fill(input, &problem, NULL));
  assert_near(evaluate(&problem.potential, (arkbolt_point){0}), 1, 0);
  assert_true(problem.potential.ignores & ARKBOLT_ARG_T);
  assert_ok(set(input, LIST("field.potential=file:here.csv")));
  assert_ok(fill(input, &problem, NULL));
  assert_near(evaluate(&problem.potential, (arkbolt_point){0}), 3, 0);
  assert_ok(set(input, LIST("field.potential=file:d\u00E9j\u00E0 vu#2.csv")));
  assert_refused(fill(input, &problem, NULL), "absolute path");
  arkbolt_input_destroy(input);
}

static arkbolt_status describe(const char *text, const char *twin, arkbolt_method_info *info) {
  write_file("pair.txt", text);
  arkbolt_method *methods[2] = {NULL, NULL};
  const arkbolt_status status = arkbolt_method_read(api, "file:./pair.txt", &methods[0], &error);
  if (status != ARKBOLT_OK)
    return status;
  *info = (arkbolt_method_info){.size = sizeof *info};
  api->method_describe(methods[0], info);
  assert_string_equal(info->name, "pair.txt");
  if (twin) {
    ARKodeButcherTable tables[2][2];
    assert_ok(arkbolt_method_read(api, twin, &methods[1], &error));
    for (int m = 0; m < 2; m++)
      api->method_tables(methods[m], &tables[m][0], &tables[m][1]);
    for (int h = 0; h < 2; h++) {
      assert_int_equal(tables[0][h]->stages, tables[1][h]->stages);
      for (int i = 0; i < info->stages; i++) {
        assert_near(tables[0][h]->b[i], tables[1][h]->b[i], 1e-15);
        for (int j = 0; j < info->stages; j++)
          assert_near(tables[0][h]->A[i][j], tables[1][h]->A[i][j], 1e-15);
      }
    }
  }
  api->method_destroy(methods[0]);
  api->method_destroy(methods[1]);
  return status;
}

#define BPR353(third_row)                                                                          \
  "# BPR(3,5,3)\r\n[Explicit]\r\n0 0 0 0 0\n1 0 0 0 0\n" third_row " 0 0 0\n1/4 0 3/4 0 0\n"       \
  "1/4\t0\t3 / 4\t0\t0\nb = 1/4 0 3/4 0 0\nembedding = 1/2 0 0 1/2 0\n\n"                          \
  "[implicit] ; by its lower triangle\n0\n1/2, 1/2\n5/18 \u22121/9 0.5\n1/2, 0, 0, 5d-1,\n"        \
  "1/4 0 3/4 -1/2 1/2\nB = 1/4 0 3/4 -1/2 1/2\nc = 0 1 2/3 1 1\nembedding = 1/2 0 0 1/2 0\n"

static void method_files(void **state) {
  (void)state;
  arkbolt_method_info info = {0};
  assert_ok(describe(BPR353("4/9 2/9"), "BPR-353", &info));
  assert_true(info.order == 3 && info.embedded_order == 2);
  /* The same c = 2/3, but b A c = 1/12 instead of 1/6. */
  assert_ok(describe(BPR353("5/9 1/9"), NULL, &info));
  assert_int_equal(info.order, 2);
  assert_ok(describe("G = 1 - 1/sqrt(2)\nd = 1 - 1/(2*g)\n[implicit]\n0 0 0\n0 g 0\n0 1 - g g\n"
                     "b = 0 (1 -g) min(g, 1)\n[explicit]\n0\ng 0\nd, 1 -d, 0\nb = d 1 \u2212 d 0\n",
                     "ARS(2,2,2)", &info));
  assert_true(info.order == 2 && info.embedded_order == 0);
}

static void method_files_from_spreadsheets(void **state) {
  (void)state;
  static const char *const texts[] = {
      "[explicit],,\n0,0,\n1,0,\nb = 1,0,\n,,\n[implicit],,\n0,0,\n0,1,\nb = 0,1,\n",
      "[explicit],,\n,0,0\n,1,0\nb,1,0\n[implicit],,\n,0,0\n,0,1\nb =,0,1\n",
      "sep=;\ng;0,5\n[explicit];\n0;0\n1;0\nb = 1;0\n;\n[implicit];\n0;0\n0,0;2*g\nb;=;0;1,0\n",
      "[explicit]\n0; 0\n1; 0\nb = 1; 0\n[implicit]\n0; 0\n0; 1\nb = 0; 1\n",
      "\"[explicit]\",\"\"\n0,0\n\"1,0\",\"0\"\n\"b = 1\",\"0\"\n[implicit]\n0,0\n0,1\nb,0,1",
      "[explicit]\t\n0\t0\n1\t0\nb\t1\t0\n[implicit]\t\n0\t0\n0\t1\nb\t0\t1\n",
      "[explicit]\n0 0 ; 1st stage\n1 0;2nd\nb = 1 0\n[implicit]\n0 0\n0 1\nb = 0 1\n",
  };
  arkbolt_method_info info = {0};
  for (int i = 0; i < COUNT(texts); i++)
    assert_ok(describe(texts[i], "euler", &info));
  assert_refused(describe("[explicit];\n0;0\n1;q\n", NULL, &info), ":3: \"q\"");
}

#define EXPLICIT "[explicit]\n0 0\n1 0\nb = 1 0\n"
#define IMPLICIT "[implicit]\n0 0\n0 1\nb = 0 1\n"

static void bad_method_files(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"", "[explicit] table is missing"},
      {EXPLICIT, "[implicit] table is missing"},
      {"0 0\n" EXPLICIT, ":1: \"0 0\": expected [explicit]"},
      {EXPLICIT "[implied]\n", ":5: unexpected heading"},
      {EXPLICIT EXPLICIT, ":5: [explicit] is repeated"},
      {EXPLICIT "b = 1 0\n", ":5: b is repeated"},
      {EXPLICIT "weights = 1 0\n", ":5: unknown row"},
      {"g = 1\nG = 2\n", ":2: the constant g is repeated"},
      {EXPLICIT "[implicit]\n0 0\n0 1\n", "lacks its weights"},
      {EXPLICIT "[implicit]\nb = 1\n", "no matrix"},
      {EXPLICIT "[implicit]\n0 0\n1\nb = 0 1\n", ":7: row 2 of the implicit matrix has 1 entries"},
      {EXPLICIT "[implicit]\n0 0\n0,5 0,5\nb = 0 1\n", ":7: \"5 0\""},
      {EXPLICIT "[implicit]\n0 0\n0 g\nb = 0 1\n", ":7: \"g\": unknown variable"},
      {EXPLICIT "[implicit]\n0 0\n0 1/0\nb = 0 1\n", "not finite"},
      {EXPLICIT "[implicit]\n0 0\n0 1\nb = 0 1 0\n", ":8: b has 3 entries"},
      {EXPLICIT "[implicit]\n1\nb = 1\n", "2 stages and the implicit one 1"},
      {EXPLICIT IMPLICIT "c = 0 1/2\n", ":7: row 2 of the implicit matrix sums to 1"},
      {EXPLICIT IMPLICIT "embedding = 1 0\n", "both or neither"},
      {EXPLICIT "[implicit]\n0 1\n0 1\nb = 0 1\n", "lower triangular"},
      {EXPLICIT "[implicit]\n0 0\n0 1\nb = 0 2\n", "sum to 2"},
  };
  arkbolt_method_info info;
  for (int i = 0; i < COUNT(cases); i++)
    assert_refused(describe(cases[i][0], NULL, &info), "pair.txt", cases[i][1]);
  char *const wide = repeated("[explicit]\n", "0 ", 33, "\n");
  char *const tall = repeated("[explicit]\n", "0\n", 33, "");
  assert_refused(describe(wide, NULL, &info), "limit of 32");
  assert_refused(describe(tall, NULL, &info), "limit of 32");
  free(wide), free(tall);
  assert_refused(build_text(BASE "method = file:pair.txt\n"), "p.ini:5: time.method",
                 "pair.txt:34");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(table_spellings),
      cmocka_unit_test(jumps_and_rounded_ends),
      cmocka_unit_test(bad_tables),
      cmocka_unit_test(the_row_limit),
      cmocka_unit_test(where_tables_are_found),
      cmocka_unit_test(method_files),
      cmocka_unit_test(method_files_from_spreadsheets),
      cmocka_unit_test(bad_method_files),
  };
  return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
