/* The kinks, jumps and narrow layers that an input hands to the module. */
#include "io/io_fixtures.h"

#define PLACES(...) (const double[]){__VA_ARGS__}, COUNT(((const double[]){__VA_ARGS__}))

static void assert_points(const char *what, const double *found, size_t count,
                          const double *expected, int expected_count, double bound) {
  if (count != (size_t)expected_count)
    fail_msg("%s has %zu breakpoints, not %d", what, count, expected_count);
  for (size_t i = 0; i < count && i < (size_t)expected_count; i++)
    if (!(fabs(found[i] - expected[i]) <= bound * expected[i]))
      fail_msg("%s has a breakpoint at %.17g, not %.17g", what, found[i], expected[i]);
}

/* The input, which the caller destroys, has this source, and x and t from 0 to 1. */
static arkbolt_input *with_source(const char *source, arkbolt_problem *problem) {
  char text[400];
  snprintf(text, sizeof text, BASE "[model]\nsource = %s\n", source);
  arkbolt_input *const input = parse(text);
  assert_ok(fill(input, problem, NULL));
  return input;
}

static void switches_in_x(void **state) {
  (void)state;
  const struct {
    const char *source;
    double bound;
    const double *places;
    int count;
  } cases[] = {
      {"x < 0.1 || x > 0.5 ? 5 : 2", 0, PLACES(0.1, 0.5)},
      {"x >= 0.3 && x <= 0.300001", 0, PLACES(0.3, 0.300001)},
      {"abs(x - 0.503) < 5e-7", 1e-15, PLACES(0.503 - 5e-7, 0.503 + 5e-7)},
      {"abs(x - 0.7) < 1e-13", 1e-15, PLACES(0.7 - 1e-13, 0.7, 0.7 + 1e-13)},
      {"(x - 0.3)^2 < 1e-12", 1e-15, PLACES(0.3 - 1e-6, 0.3 + 1e-6)},
      {"x*x - 0.6*x + 0.09 < 1e-6", 1e-12, PLACES(0.299, 0.301)},
      {"exp(-((x - 0.3)/1e-6)^2) > exp(-2.25)", 1e-15, PLACES(0.3 - 1.5e-6, 0.3 + 1.5e-6)},
      {"x < 1e-9", 0, PLACES(1e-9)},
      {"abs(x - 0.5) + abs(0.25 - x)", 0, PLACES(0.25, 0.5)},
      {"min(x, 0.75, 2 - 2*x) + max(0, max(0, x - 0.5))", 1e-15, PLACES(0.5, 2. / 3)},
      {"x < 0.5 ? 1 : abs(x - 0.2) + sqrt(x - 0.5)", 0, PLACES(0.5)},
      {"x > 0.2 && x > 0.6", 0, PLACES(0.6)},
      {"floor(3*x) + sign(x - 0.5)", 1e-15, PLACES(1. / 3, 0.5, 2. / 3)},
      {"mod(x, 0.4) < 0.1", 1e-15, PLACES(0.1, 0.4, 0.5, 0.8, 0.9)},
      {"1/(x - 0.3) > 5", 1e-15, PLACES(0.3, 0.5)},
      {"-x^2 < -0.25", 0, PLACES(0.5)},
      {"tan(3*x) > 1", 1e-15, PLACES(M_PI / 12, M_PI / 6)},
      {"(x > 0.4)*(t < 0.1)*(v > 0)*rho", 0, PLACES(0.4)},
      {"(x - x < 0) + (x > 0.7 && x < 0.700001)", 0, PLACES(0.7, 0.700001)},
      {"exp(-((x - 0.5)/1e-6)^2)", 1e-15,
       PLACES(0.5 - 4e-6, 0.5 - 2e-6, 0.5 - 1e-6, 0.5 + 1e-6, 0.5 + 2e-6, 0.5 + 4e-6)},
      {"exp(-t - (x - 0.5)^2/1e-12)", 1e-15,
       PLACES(0.5 - 4e-6, 0.5 - 2e-6, 0.5 - 1e-6, 0.5 + 1e-6, 0.5 + 2e-6, 0.5 + 4e-6)},
      {"tanh((x - 0.5)/1e-5)", 1e-15,
       PLACES(0.5 - 16e-5, 0.5 - 4e-5, 0.5 - 1e-5, 0.5, 0.5 + 1e-5, 0.5 + 4e-5, 0.5 + 16e-5)},
      {.source = "exp(-((x - 0.5)/0.05)^2) + tanh(20*(x - 0.3))"},
      {.source = "x > 0 && x < 1"},
      {.source = "x > t"},
  };
  for (int i = 0; i < COUNT(cases); i++) {
    arkbolt_problem problem;
    arkbolt_input *const input = with_source(cases[i].source, &problem);
    assert_points(cases[i].source, problem.breakpoints, problem.breakpoint_count, cases[i].places,
                  cases[i].count, cases[i].bound);
    arkbolt_input_destroy(input);
  }
}

static void periodic_switches_in_t(void **state) {
  (void)state;
  enum { HALVES = 2000 };
  double zeros[HALVES];
  for (int i = 0; i < HALVES; i++)
    zeros[i] = (i + 1) * M_PI / 6284;
  arkbolt_problem problem;
  arkbolt_input *input = with_source("sin(6284*t) > 0", &problem);
  assert_points("a square wave", problem.time_breakpoints, problem.time_breakpoint_count, zeros,
                HALVES, 1e-15);
  assert_int_equal(problem.breakpoint_count, 0);
  assert_ok(set(input, LIST("model.source=(t < 1.5*pi/6284)*(sin(6284*t) > 0)")));
  assert_ok(fill(input, &problem, NULL));
  assert_points("a burst", problem.time_breakpoints, problem.time_breakpoint_count, zeros, 1,
                1e-15);
  assert_ok(set(input, LIST("model.source=cos(10*t) > cos(1e-3)")));
  assert_ok(fill(input, &problem, NULL));
  assert_points("pulses at crests", problem.time_breakpoints, problem.time_breakpoint_count,
                PLACES(1e-4, M_PI / 5 - 1e-4, M_PI / 5 + 1e-4), 1e-9);
  assert_ok(set(input, LIST("model.source=floor(1e9*t)")));
  assert_refused(fill(input, &problem, NULL), "model.source", "limit of 100000");
  arkbolt_input_destroy(input);
}

static double uniform(uint64_t *seed) {
  *seed = *seed * 6364136223846793005U + 1442695040888963407U;
  return (double)(*seed >> 11) / 0x1p53;
}

static void append_formula(char *text, uint64_t *seed, int depth) {
  static const char *const forms[] = {"(@+@)",    "(@-@)",     "@*@",          "(@)/(2+cos(@))",
                                      "(-(@)^2)", "(@)^3",     "sin(5*@)",     "cos(7*@)",
                                      "abs(@)",   "min(@, @)", "max(@, @)",    "(@<@ ? @ : @)",
                                      "tanh(@)",  "sech(@)",   "mod(@, 0.37)", "2^(-@)"};
  const char *form = forms[(int)(uniform(seed) * COUNT(forms))];
  if (!depth && uniform(seed) < 0.3)
    sprintf(text + strlen(text), "%.3f", uniform(seed));
  else if (!depth)
    sprintf(text + strlen(text), "(x-%.3f)", uniform(seed));
  for (; depth && *form; form++)
    if (*form == '@')
      append_formula(text, seed, depth - 1);
    else
      sprintf(text + strlen(text), "%c", *form);
}

/* muparser's values are the judge: a condition has one value between two breakpoints. */
static void no_switch_of_a_random_condition_is_missed(void **state) {
  (void)state;
  uint64_t seed = 22;
  int switches = 0;
  for (int trial = 0; trial < 200; trial++) {
    char text[4000] = BASE "[model]\nsource = ";
    append_formula(text, &seed, 1 + trial % 3);
    sprintf(text + strlen(text), " > 0.1234");
    arkbolt_input *const input = parse(text);
    arkbolt_problem problem;
    assert_ok(fill(input, &problem, NULL));
    size_t next = 0;
    double before = NAN;
    for (int i = 0; i < 1000; i++) {
      const double x = (i + 0.4321) / 1000,
                   value = evaluate(&problem.source, (arkbolt_point){.x = x});
      const size_t passed = next;
      while (next < problem.breakpoint_count && problem.breakpoints[next] < x)
        next++;
      if (i && value != before && next == passed)
        fail_msg("%s\nswitches just before x = %g", text, x);
      switches += i && value != before;
      before = value;
    }
    arkbolt_input_destroy(input);
  }
  assert_true(switches > 100);
}

static void a_device_lists_all_its_functions(void **state) {
  (void)state;
  write_file("mu.csv",
             "x (nm),mobility\n0,1000\n500,1000\n500,1\n500.002,1\n500.002,1000\n2000,1000\n");
  write_file("v.csv", "t (ns),V\n-1,0\n0,0\n1,0.1\n9,0.1\n");
  arkbolt_input *const input =
      parse("[device]\nlength = 2\ndoping = abs(x - 1.00001) < 1e-6 ? 1e18 : 1e16\nmobility = "
            "file:mu.csv\n"
            "voltage = file:v.csv\ngeneration = 1e25*(x < 0.5 && t > 333 && t < 333.005)\n"
            "[grid]\nspacing = 1 + abs(x - 1.5)\n[time]\nend = 5 ns\n");
  arkbolt_problem problem;
  arkbolt_settings settings;
  assert_ok(fill(input, &problem, &settings));
  assert_points("x", problem.breakpoints, problem.breakpoint_count,
                PLACES(0.25, 0.250001, 0.5000045, 0.5000055), 1e-15);
  const double unit = settings.end / 5000;
  assert_points("t", problem.time_breakpoints, problem.time_breakpoint_count,
                PLACES(333 * unit, 333.005 * unit, 1000 * unit), 1e-15);
  assert_near(evaluate(&problem.doping, (arkbolt_point){.x = 0.500005}), 1, 1e-15);
  assert_null(arkbolt_input_warning(input, 0));
  assert_ok(set(input, LIST("device.doping=abs(x - 1.00001) < 1e-6 ? -1e18 : 1e16")));
  assert_refused(fill(input, &problem, NULL), "no holes");
  arkbolt_input_destroy(input);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(switches_in_x),
      cmocka_unit_test(periodic_switches_in_t),
      cmocka_unit_test(no_switch_of_a_random_condition_is_missed),
      cmocka_unit_test(a_device_lists_all_its_functions),
  };
  return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
