/* A problem file gives the same problem however it was typed or saved, and bad ones are refused. */
#include "io/io_fixtures.h"

#include <sys/stat.h>
#include <uchar.h>
#include <unistd.h>

#define CLEAN                                                                                      \
  "[model]\nepsilon = 0.002\nsource = -x^2\n[grid]\nrule = hermite\n[time]\nend = 1\n"             \
  "method = ars222\n"

static void assert_clean(const void *bytes, size_t size) {
  write_bytes("caf\u00E9 au lait.ini", bytes, size);
  arkbolt_input *input = NULL;
  assert_ok(arkbolt_input_read("caf\u00E9 au lait.ini", &input, &error));
  arkbolt_problem problem = arkbolt_default_problem();
  arkbolt_settings settings = arkbolt_default_settings();
  arkbolt_method *method = NULL;
  assert_ok(arkbolt_input_problem(input, api, &problem, &settings, &method, &error));
  arkbolt_method_info info = {.size = sizeof info};
  api->method_describe(method, &info);
  assert_string_equal(info.name, "ars222");
  assert_near(problem.epsilon, 0.002, 0);
  assert_near(evaluate(&problem.source, (arkbolt_point){.x = 3}), -9, 0);
  assert_int_equal(problem.rule, ARKBOLT_RULE_HERMITE);
  assert_near(settings.end, 1, 0);
  api->method_destroy(method);
  arkbolt_input_destroy(input);
}

static void spellings(void **state) {
  (void)state;
  static const char *const texts[] = {
      CLEAN,
      "\uFEFF" CLEAN,
      "; d\xE9j\xE0 vu \xB5m\n" CLEAN "# \xFF\xC3\n",
      CLEAN "\x1A",
      "[model]\r\nepsilon=0.002\r\nsource=-x^2\r\n\r\n[grid]\r\nrule=hermite\r\n[time]\r\nend=1\r\n"
      "method=ars222",
      "[model]\repsilon=0.002\rsource=\x96x^2\r[grid]\rrule=hermite\r[time]\rend=1\rmethod="
      "ars222\r",
      "[MODEL]\nEpsilon = 2E-3\nSOURCE = -X^2\n[Grid]\nRule = Hermite\n[TIME]\nEnd = 1\n"
      "Method = ARS(2,2,2)\n",
      "  [ model ]\n\tepsilon\t=\t0.002 \n    source : -x^2\n [grid]\n\u00A0rule\u00A0= hermite\n"
      "   [time]\n end = 1\n      method = ars-222\n",
      "[model]\nepsilon = 2.0d-3\nsource = \u2212x**2\n[grid]\nrule = hermite\n[time]\nend = 1\n"
      "method = ARS\u2013222\n",
      "[model]\nepsilon = \"0.002\"\nsource = ' -x^2 ' # quoted\n[grid]\nrule = "
      "\u201Chermite\u201D\n"
      "[time]\n\"end\" = 1\nmethod = \"ARS(2;2;2)\"; quoted\n",
      "[model] ; physics\nepsilon = 0.002 ; it's small = good\nsource = -x^2 # a "
      "sink\n[grid]#mesh\n"
      "rule = hermite;the paper's\n[time]\nend = 1#2\nmethod = ars222\n",
      "model.epsilon = 0.002\n[time]\nend = 1\n[model]\nsource = -x^2\n[grid]\nrule = hermite\n"
      "[time]\nmethod = ars222\n",
  };
  for (int i = 0; i < COUNT(texts); i++)
    assert_clean(texts[i], strlen(texts[i]));
}

static void wide_encodings(void **state) {
  (void)state;
  static const char16_t narrow[] = u"\uFEFF; \U0001F600 \u00E9\r\n" CLEAN;
  static const char32_t wide[] = U"\uFEFF; \U0001F600 \u00E9\r\n" CLEAN;
  for (size_t width = 2; width <= 4; width += 2) {
    const size_t size = (width == 2 ? sizeof narrow : sizeof wide) - width;
    const unsigned char *const native = width == 2 ? (const void *)narrow : (const void *)wide;
    unsigned char swapped[sizeof wide];
    for (size_t i = 0; i < size; i++)
      swapped[i] = native[i ^ (width - 1)];
    for (size_t mark = 0; mark <= width; mark += width) {
      assert_clean(native + mark, size - mark);
      assert_clean(swapped + mark, size - mark);
    }
  }
}

static void long_lines(void **state) {
  (void)state;
  char *const comment = repeated("; ", "epsilon = 5 ", 10000, "\n" CLEAN);
  char *const value = repeated("[grid]\nrule=hermite\n[time]\nend=1\nmethod=ars222\n[model]\n"
                               "epsilon=0.002\nsource = 0",
                               " + 0*x", 1000, " - x^2\n");
  char *const indented = repeated("", " ", 20000, CLEAN);
  assert_clean(comment, strlen(comment));
  assert_clean(value, strlen(value));
  assert_clean(indented, strlen(indented));
  free(comment), free(value), free(indented);
}

static void bad_syntax_and_keys(void **state) {
  (void)state;
  assert_refused(build_text("[model]\nepsilom = 1\n"),
                 "p.ini:2: model.epsilom = 1: unknown key; did you mean model.epsilon?");
  assert_refused(build_text("[model]\neps = 1\n"), "did you mean model.epsilon?");
  assert_refused(build_text("[model]\ncells = 1\n"), "did you mean grid.cells?");
  assert_refused(build_text("[gird]\nxmin = 1\n"), "did you mean grid.x_min?");
  assert_refused(build_text("epsilon = 1\n"), "p.ini:1", "did you mean model.epsilon?");
  assert_refused(build_text("[constant]\ndepth = 1\n"), "[constants]");
  assert_refused(build_text(BASE "[Model]\nEPSILON = 2\n"), "p.ini:6", "= 2", "repeated", "line 2");
  assert_refused(build_text("[constants]\na = 1\nA = 2\n"), "p.ini:3", "repeated");
  assert_refused(build_text(BASE "cfl = 1\nrtol = 1\n"), "p.ini:6: time.rtol", "time.cfl",
                 "line 5");
  assert_refused(build_text("\r\n\r\n[model\r\n"), "p.ini:3", "[model");
  assert_refused(build_text("[model] epsilon = 1\n"), "p.ini:1", "alone on its line");
  assert_refused(build_text(BASE "  + 1\n"), "p.ini:5: \"+ 1\": expected key = value");
  assert_refused(build_text(BASE "= 1\n"), "p.ini:5", "expected key = value");
  assert_refused(build_text(BASE "step = ; later\n"), "p.ini:5: time.step", "missing");
  assert_refused(build_text(BASE "\x1B[2J = 1\n"), "time.?[2J");
  assert_refused(build_text(""), "p.ini: model.epsilon: this key is missing");
  assert_refused(build_text("[model]\nepsilon = 1\n"), "time.end: this key is missing");
}

static void hints_name_the_real_cause(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"[initial]\ndensity = 1 +\n  x\n",
       "cannot continue on the next line, so join this to line 6"},
      {"[initial]\ndensity = 1\n  + 0.5*sin(x)\n", "cannot continue"},
      {"[initial]\ndensity = x < 0.2 ||\n  x > 0.5 ? 1 : 2\n", "cannot continue"},
      {"[initial]\ndensity = x < 0.2 ? 1\n  : 2\n", "cannot continue"},
      {"[initial]\ndensity = 1 + \\\n  exp(x)\n", "cannot continue"},
      {"[poisson]\ngamma = 1\ndoping = doping.csv\n", "write file:doping.csv"},
      {"[poisson]\ngamma = 1\ndoping = ../data/2-n.txt\n", "write file:../data/2-n.txt"},
      {"method = pair.txt\n", "write file:pair.txt"},
      {"[model]\n\u03B5 = 1\n", "did you mean model.epsilon?"},
      {"[poisson]\n\u03B3 = 1\n", "did you mean poisson.gamma?"},
      {"[initial]\ndensity = heaviside(x - 0.5)\n", "write a step as a condition"},
      {"[initial]\ndensity = besselj(x)\n", "the functions are exp, "},
      {"[initial]\ndensity = x(1 - x)\n", "a product needs a *"},
      {"step = 2 ps\n", "only a plain number in a device file"},
  };
  for (int i = 0; i < COUNT(cases); i++) {
    char text[200];
    snprintf(text, sizeof text, BASE "%s", cases[i][0]);
    assert_refused(build_text(text), cases[i][1]);
  }
}

/* Each case is BASE, a section and the line at fault. */
static void bad_values(void **state) {
  (void)state;
  static const char *const cases[][3] = {
      {"time", "step = 0,001", "ambiguous"},
      {"time", "step = \"0,001\"", "ambiguous"},
      {"time", "step = 0", "must be positive"},
      {"time", "cfl = -1", "must be positive"},
      {"time", "rtol = 0", "must be positive"},
      {"time", "atol = 0", "must be positive"},
      {"time", "first_step = 0", "must be positive, or auto"},
      {"time", "min_step = 0", "must be positive, or auto"},
      {"time", "max_step = 0", "must be positive, or auto"},
      {"time", "max_steps = 0", "must be positive, or auto"},
      {"time", "max_steps = 1e30", "limit"},
      {"time", "method = rk4", "unknown method"},
      {"time", "implicit = all", "auto, none, relaxation, diffusion, transport"},
      {"machine", "threads = 0", "must be positive, or auto"},
      {"collision", "beta = 0", "must be positive, or auto"},
      {"collision", "kernel = rat", "did you mean rta or epi"},
      {"collision", "kernel = -1", "negative"},
      {"collision", "kernel = 1 + v^2", "symmetric"},
      {"model", "source = y", "unknown variable \"y\"; this value may use x, v, t, rho"},
      {"model", "source = x = 1", "cannot assign"},
      {"model", "source = 1/0", "not finite"},
      {"field", "potential = v", "unknown variable \"v\""},
      {"field", "potential = log(x - 0.5)", "finite"},
      {"initial", "density = sqrt(v)", "finite"},
      {"boundary", "left = periodic", "periodic"},
      {"boundary", "left = reflecting", "did you mean periodic or reflect"},
      {"collision", "kernel = file:a.csv", "only a function of x"},
      {"grid", "cells = 50.5", "whole number"},
      {"grid", "cells = 1,000", "ambiguous"},
      {"grid", "cells = 1e12", "limit of 10000000"},
      {"grid", "cells = 4294967396", "limit"},
      {"grid", "cells = file:a", "expected a number"},
      {"grid", "velocities = 15", "even"},
      {"grid", "velocities = 130", "from 2 to 128"},
      {"grid", "order = 0", "must be positive, or auto"},
      {"grid", "x_max = file:a.csv", "expected a number"},
      {"output", "snapshots = 0", "must be positive"},
      {"output", "distribution = maybe", "yes or no"},
      {"constants", "x = 1", "reserved"},
      {"constants", "2a = 1", "name"},
      {"constants", "a = a + 1", "in terms of itself"},
      {"constants", "unused = 0,5", "ambiguous"},
  };
  for (int i = 0; i < COUNT(cases); i++) {
    char text[200], place[100];
    snprintf(text, sizeof text, BASE "[%s]\n%s\n", cases[i][0], cases[i][1]);
    snprintf(place, sizeof place, "p.ini:6: %s.%.*s", cases[i][0], (int)strcspn(cases[i][1], "\""),
             cases[i][1]);
    assert_refused(build_text(text), place, cases[i][2]);
  }
}

static void bad_combinations(void **state) {
  (void)state;
  assert_refused(build_text(BASE "[field]\npotential = 0\n[poisson]\ngamma = 1\ndoping = 1\n"),
                 "p.ini:6: field.potential = 0", "[poisson]");
  assert_refused(build_text(BASE "[poisson]\nbias = 1\n"), "poisson.gamma: this key is missing");
  assert_refused(build_text(BASE "[poisson]\ngamma = 1\n"), "poisson.doping: this key is missing");
  assert_refused(build_text(BASE "[poisson]\ngamma = 0\ndoping = 1\n"), "p.ini:6", "positive");
  assert_refused(build_text("[model]\nepsilon = 1\nsource = sin(t)\n[time]\nend = Steady\n"),
                 "p.ini:3: model.source", "depends on t");
  assert_refused(build_text("[model]\nepsilon = 1\n[time]\nend = 0\n"), "positive, or steady");
  assert_refused(build_text("[model]\nepsilon = 1e-12\n[time]\nend = 1\n"),
                 "p.ini:2: model.epsilon = 1e-12: ");
  assert_refused(build_text("[model]\nepsilon = a\n[time]\nend = 1\n[constants]\na = b\nb = c\n"),
                 "p.ini:7: constants.b = c: unknown variable");
  assert_refused(build_text(BASE "[grid]\ncells = 1e7\nvelocities = 128\n"), "p.ini:", "grid.");
}

static void bad_files(void **state) {
  (void)state;
  arkbolt_input *input = NULL;
  assert_refused(arkbolt_input_read("absent.ini", &input, &error), "absent.ini: cannot open");
  assert_refused(arkbolt_input_read(".", &input, &error), "directory");
  write_bytes("binary.ini", "CDF\2\0\0\0\0", 8);
  assert_refused(arkbolt_input_read("binary.ini", &input, &error), "not a text file");
  assert_int_equal(truncate("binary.ini", (64 << 20) + 1), 0);
  assert_refused(arkbolt_input_read("binary.ini", &input, &error), "limit of 64 MiB");
  write_bytes("cut.ini", "\xFF\xFE[\0m", 5);
  assert_refused(arkbolt_input_read("cut.ini", &input, &error), "middle of a character");
  char *const blank = repeated("", "\n", 4000001, "");
  assert_refused(arkbolt_input_parse(blank, "p.ini", &input, &error), "limit of 4000000");
  free(blank);
  assert_null(input);

  assert_int_equal(mkfifo("pipe.ini", 0600), 0);
  assert_ok(arkbolt_input_read("pipe.ini", &input, &error));
  arkbolt_problem problem;
  assert_refused(fill(input, &problem, NULL), "missing");
  arkbolt_input_destroy(input);
}

static void constants_chain_up_to_their_limit(void **state) {
  (void)state;
  char text[8000] = "[constants]\nc256 = 0\n";
  size_t used = strlen(text);
  for (int i = 1; i < 256; i++)
    used += (size_t)snprintf(text + used, sizeof text - used, "c%d = c%d + 1\n", i, i + 1);
  arkbolt_input *const input = parse(text);
  assert_near(number(input, "constants.c1"), 255, 0);
  assert_refused(set(input, LIST("constants.more=1")), "limit of 256");
  arkbolt_input_destroy(input);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(spellings),
      cmocka_unit_test(wide_encodings),
      cmocka_unit_test(long_lines),
      cmocka_unit_test(bad_syntax_and_keys),
      cmocka_unit_test(hints_name_the_real_cause),
      cmocka_unit_test(bad_values),
      cmocka_unit_test(bad_combinations),
      cmocka_unit_test(bad_files),
      cmocka_unit_test(constants_chain_up_to_their_limit),
  };
  return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
