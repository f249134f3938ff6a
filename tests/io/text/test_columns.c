/* A table's header picks its columns and gives their units. */
#include "io/io_fixtures.h"

#define SCALED BASE "[poisson]\ngamma = 1\ndoping = file:t.csv\n"
#define DEVICE "[time]\nend = 1\n[device]\nlength = 1\ndoping = file:t.csv\n"

/* The doping at x = 0.75, in the file's unit. */
static arkbolt_status sample(const char *problem_text, const char *table, double *value) {
  write_file("t.csv", table);
  arkbolt_input *const input = parse(problem_text);
  arkbolt_problem problem;
  arkbolt_units units = {.size = sizeof units};
  const arkbolt_status status = fill(input, &problem, NULL);
  if (status == ARKBOLT_OK) {
    assert_ok(arkbolt_input_units(input, &units, &error));
    *value = evaluate(&problem.doping, (arkbolt_point){.x = 0.75}) * units.density.scale;
  }
  arkbolt_input_destroy(input);
  return status;
}

static void assert_all_give(const char *problem, const char *const *tables, int count,
                            double expected) {
  for (int i = 0; i < count; i++) {
    double value = 0;
    if (sample(problem, tables[i], &value) != ARKBOLT_OK)
      fail_msg("%s\nis refused: %s", tables[i], error.message);
    if (!(fabs(value / expected - 1) < 1e-14))
      fail_msg("%s\ngives %g", tables[i], value);
  }
}

static void columns_are_picked_by_name(void **state) {
  (void)state;
  static const char *const tables[] = {
      "doping (n0),x (um)\n-1,0\n0,0.5\n6,1\n",
      "doping (n0)  x (um)\n-1 0\n0 0.5\n6 1\n",
      "# doping x\n-1 0\n0 0.5\n6 1\n",
      ",x,doping\n0,0,1\n1,0.5,2\n2,1,4\n", /* pandas */
      ";x;doping\n4;0;1\n7;0,5;2\n9;1;4\n", /* filtered, in German */
      "\tx\tdoping\n4\t0\t1\n7\t0.5\t2\n9\t1\t4\n",
      "Unnamed: 0,a,b\n0,0,1\n1,0.5,2\n2,1,4\n",
      "\"\",\"x\",\"N\"\n\"1\",0,1\n\"2\",0.5,2\n\"3\",1,4\n", /* R's write.csv */
      "\"x\" \"N\"\n\"1\" 0 1\n\"2\" 0.5 2\n\"3\" 1 4\n",      /* R's write.table */
      "x,doping,note\n0,1,\"top, #1\"\n0.5,2,\n1,4,\"a \"\"b\"\", 3\"\n",
      "x doping note\n0 1 the top\n0.5 2\n1 4 run 3 of 4\n",
      "x,doping\n0,1,surface\n0.5,2\n1,4\n",
      "sample,x,boron\nA,0,1\nB,0.5,2\nC,1,4\n",
      "x,doping error,doping\n0,9,1\n0.5,9,2\n1,9,4\n",
      "x\tuncertainty\tDonor concentration\n0\t\t1\n0.5\t9\t2\n1\t9\t4\n",
      "x,density,doping,potential\n0,9,1,9\n0.5,9,2,9\n1,9,4,9\n",
      "Doping profile\n0 1\n0.5 2\n1 4\n",
      "Run 7, x against doping\n# by hand\nx,sigma,N\n\n0,9,1\n0.5,9,2\n1,9,4\n",
      "########\n### 2024 ###\n#### 7 rows\n0,1\n########\n#0.25,7\n# 5\n0.5,2\n#TODO!\n1,4\n",
  };
  assert_all_give(SCALED, tables, COUNT(tables), 3);
  char *const spaced = repeated("0,1\n0.5,", " ", 5000, "2\n1,4\n");
  char *const digits = repeated("0,1\n0.5,2.", "0", 5000, "\n1,4\n");
  assert_all_give(SCALED, (const char *const[]){spaced, digits}, 2, 3);
  free(spaced), free(digits);
}

static void a_device_reads_the_units(void **state) {
  (void)state;
  static const char *const tables[] = {
      "x,doping\n0,1e16\n0.5,2e16\n1,4e16\n",
      "x;doping\n0;1.0e16\n0,5;2.000e16\n1;4e16\n",
      "Points,3\n0.005,1e16\n0.5,2e16\n1,4e16\n",
      "acceptorconcentration,donorconcentration,x\n1e16,2e16,0\n1e16,3e16,0.5\n1e16,5e16,1\n",
      "depth (nm),N [m^-3]\n0,1e22\n500,2e22\n1000,4e22\n",
      "N(x) [atoms/cm3];Depth [\u00C5]\n1e16;0\n2e16;5000\n4e16;10000\n",
      "# x (nm) doping (1/m3)\n0 1e22\n500 2e22\n1000 4e22\n",
      "a (cm)\tb (10^16 cm\u207B\u00B3)\n0\t1\n5e-5\t2\n1e-4\t4\n",
      "DEPTH (NM),DOPING (M-3)\n0,1e22\n500,2e22\n1000,4e22\n",
      "x\uFF08nm\uFF09,n\uFF08m-3\uFF09\n0,1e22\n\uFF1500,2e22\n1000,4e22\n",
      "Sputter depth (nm) Donor concentration (m-3)\n0 1e22\n500 2e22\n1000 4e22\n",
      "depth_nm,doping_m-3\n0,1e22\n500,2e22\n1000,4e22\n",
      "x / nm,doping in m^-3\n0,1e22\n500,2e22\n1000,4e22\n",
      "Depth,Concentration\nnm,m-3\n0,1e22\n500,2e22\n1000,4e22\n",
      "Depth Concentration\n(nm) (m-3)\n0 1e22\n500 2e22\n1000 4e22\n",
      "x (nm),doping (m-3)\n# measured in May\n0,1e22\n500,2e22\n1000,4e22\n",
  };
  assert_all_give(DEVICE, tables, COUNT(tables), 3e16);
  double value = 0;
  assert_refused(sample(DEVICE, "x (V),n\n0,1\n1,1\n", &value), "column \"x\"", "wrong dimension");
  assert_refused(sample(DEVICE, "x,n (n0)\n0,1\n1,1\n", &value), "column \"n\"", "n0");
  assert_refused(sample(DEVICE, "x (nm),n\n0,1\n1,1\n", &value), "does not cover");
  assert_refused(sample(DEVICE, "x,acceptors\n0,1e16\n1,1e16\n", &value), "no holes");
}

static void ambiguous_rows_are_refused(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"0,1\n#REF!,2\n1,4\n", "t.csv:2: \"#REF!,2\": a spreadsheet"},
      {"0;1\n#DIV/0!;2,5\n1;4\n", "t.csv:2"},
      {"0\t1\n####\t2\n1\t4\n", "t.csv:2"},
      {"0,1\n\"#N/A\",\"2\"\n1,4\n", "t.csv:2"},
      {"0,1\n#BEZUG!,#BEZUG!\n1,4\n", "t.csv:2"},
      {"x,n\n#NAME?,1\n0,1\n1,4\n", "t.csv:2"},
      {"0,1\n0.5,#REF!\n1,4\n", "t.csv:2"},
      {",x,n\n0,0,1\n1,#REF!,2\n2,1,4\n", "t.csv:3"},
      {"x,a,b\n0,1,2\n1,2,3\n", "t.csv:2: \"0,1,2\": there are more than two columns"},
      {"x,doping,doping\n0,1,2\n1,2,3\n", "calls one x and one doping"},
      {"x,doping\n0,1\n0,5,2\n1,4\n", "t.csv:3"},
      {"x doping err\n0 1 9\n0.5 9\n1 4 9\n", "t.csv:3"},
  };
  double value = 0;
  for (int i = 0; i < COUNT(cases); i++)
    assert_refused(sample(SCALED, cases[i][0], &value), cases[i][1]);
}

/* The last row's x and value. */
static arkbolt_status reference(const arkbolt_input *input, const char *text, const char *quantity,
                                double last[2]) {
  size_t count = 0;
  double *x = NULL, *values = NULL;
  const arkbolt_status status =
      arkbolt_input_table(input, text, "r.csv", quantity, &count, &x, &values, &error);
  last[0] = count ? x[count - 1] : NAN;
  last[1] = count ? values[count - 1] : NAN;
  free(x), free(values);
  return status;
}

static void references_take_the_same_reader(void **state) {
  (void)state;
  static const char *const texts[] = {"x,phi,rho\n0,7,1\n2,7,2.5\n", "x;density\n0;1\n2;2,5\n",
                                      "0 1 7\n2 2.5 7\n", "flux,density,x\n7,2.5,2\n7,1,0\n"};
  double last[2];
  for (int i = 0; i < COUNT(texts); i++) {
    assert_ok(reference(NULL, texts[i], "density", last));
    assert_true(last[0] == 2 && last[1] == 2.5);
    assert_ok(reference(NULL, texts[i], "flux", last));
    assert_true(i == 3 ? last[1] == 7 : isnan(last[1]));
  }
  assert_refused(reference(NULL, "x,phi\n0,1\n1,2\n", "density", last), "none called density");
  assert_refused(reference(NULL, "x,a,b\n0,1,2\n1,2,3\n", "density", last), "r.csv:2");
  assert_refused(reference(NULL, "0,nan\n1,2\n2,3\n", "density", last), "line 1");
  arkbolt_input *const input = parse("[time]\nend = 1\n[device]\nlength = 2\ndoping = 1e16\n");
  assert_ok(reference(input, "x (nm),density (m-3)\n0,1\n1000,3e22\n", "density", last));
  assert_true(last[0] == 0.5 && last[1] == 3);
  arkbolt_input_destroy(input);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(columns_are_picked_by_name),
      cmocka_unit_test(a_device_reads_the_units),
      cmocka_unit_test(ambiguous_rows_are_refused),
      cmocka_unit_test(references_take_the_same_reader),
  };
  return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
