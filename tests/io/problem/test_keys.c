/* Keys reach the structs; layers, copies, entries and the stored problem. */
#include "io/io_fixtures.h"

#include <pthread.h>

static void defaults_are_the_modules(void **state) {
  (void)state;
  arkbolt_input *const input = parse(BASE);
  const arkbolt_problem expected = arkbolt_default_problem();
  arkbolt_problem problem;
  arkbolt_settings settings;
  assert_ok(fill(input, &problem, &settings));
  assert_true(problem.cells == expected.cells && problem.velocities == expected.velocities);
  assert_true(problem.x_min == 0 && problem.x_max == 1 && problem.rule == expected.rule);
  assert_true(problem.kernel == expected.kernel && problem.sharpness == expected.sharpness);
  assert_true(problem.floor == 0 && problem.gamma == 0 && problem.source.constant == 0);
  assert_true(problem.initial.constant == 1 && problem.left_inflow.constant == 1);
  assert_true(problem.left == ARKBOLT_BOUNDARY_INFLOW && problem.right_inflow.constant == 1);
  assert_true(settings.rtol == 1e-5 && settings.atol == 1e-8 && !settings.step && !settings.cfl);
  assert_true(!settings.splitting && !settings.treatment && !settings.beta && !settings.order);
  assert_near(number(input, "output.snapshots"), 10, 0);
  assert_near(number(input, "output.distribution"), 1, 0);
  arkbolt_input_destroy(input);
}

static void every_key_reaches_its_member(void **state) {
  (void)state;
  arkbolt_input *const input = parse(
      "[model]\nepsilon=2\n[collision]\nkernel=epi\nsharpness=3\nfloor=4\ntreatment=penalised\n"
      "beta=5\n[poisson]\ngamma=6\ndoping=7\nbias=8\n[boundary]\nleft=reflect\nright=periodic\n"
      "[grid]\nx_min=-9\nx_max=10\ncells=0.07*100\nvelocities=12\nrule=Half Range\norder=3\n"
      "[time]\nend=steady\nimplicit=diffusion\ncfl=13\natol=14\nsolver=banded\n"
      "controller=imex_gustafsson\nfirst_step=15\nmin_step=16\nmax_step=17\nmax_steps=1e9\n"
      "[output]\ndistribution=False\n[machine]\nsimd=avx2\nthreads=18\n");
  arkbolt_problem p;
  arkbolt_settings s;
  assert_ok(fill(input, &p, &s));
  assert_true(p.epsilon == 2 && p.kernel == ARKBOLT_KERNEL_EPI && p.sharpness == 3 && p.floor == 4);
  assert_true(p.gamma == 6 && p.doping.constant == 7 && p.bias.constant == 8);
  assert_true(p.left == ARKBOLT_BOUNDARY_REFLECT && p.right == ARKBOLT_BOUNDARY_PERIODIC);
  assert_true(p.x_min == -9 && p.x_max == 10 && p.cells == 7 && p.velocities == 12);
  assert_true(p.rule == ARKBOLT_RULE_HALF_RANGE && s.order == 3 && s.end == INFINITY);
  assert_true(s.treatment == ARKBOLT_TREATMENT_PENALIZED && s.beta == 5);
  assert_true(s.splitting == ARKBOLT_SPLITTING_DIFFUSION && s.solver == ARKBOLT_SOLVER_BANDED);
  assert_true(s.cfl == 13 && s.step == 0 && s.rtol == 0 && s.atol == 14);
  assert_true(s.controller == ARKBOLT_CONTROLLER_IMEX_GUSTAFSSON && s.max_steps == 1000000000);
  assert_true(s.first_step == 15 && s.min_step == 16 && s.max_step == 17);
  assert_true(s.simd == ARKBOLT_SIMD_AVX2 && s.threads == 18);
  assert_near(number(input, "output.distribution"), 0, 0);
  arkbolt_input_destroy(input);
}

static void layers_choose_the_step(void **state) {
  (void)state;
  arkbolt_input *const input = parse(BASE "cfl = 0.5\n");
  assert_ok(set(input, LIST("Time.Step = 1", "time.step='0.25'")));
  assert_true(number(input, "time.step") == 0.25 && number(input, "time.cfl") == 0);
  assert_refused(set(input, LIST("grid.cells=7", "time.cfl=1", "time.rtol=1e-3")),
                 "p.ini (--set): time.rtol = 1e-3", "time.cfl");
  assert_true(number(input, "time.step") == 0.25 && number(input, "grid.cells") == 100);
  assert_ok(set(input, LIST("time.rtol=1e-3", "time.cfl=")));
  assert_true(number(input, "time.step") == 0 && number(input, "time.rtol") == 1e-3);
  assert_ok(set(input, LIST("time.rtol=")));
  assert_near(number(input, "time.rtol"), 1e-5, 0);
  arkbolt_input_destroy(input);
}

static void bad_layers(void **state) {
  (void)state;
  arkbolt_input *const input = parse(BASE "[constants]\ndepth = 2\n");
  arkbolt_problem problem;
  assert_refused(set(input, LIST("grid.cells")), "--set", "section.key=value");
  assert_refused(set(input, LIST("grid.cell=3")), "grid.cell=3", "did you mean grid.cells?");
  assert_refused(set(input, LIST("depth=3")), "did you mean constants.depth?");
  assert_refused(set(input, LIST("constants.dept=")), "did you mean constants.depth?");
  assert_refused(set(input, LIST("time.method=bpr\n353")), "single line");
  assert_ok(set(input, LIST("constants.dept=3")));
  assert_refused(fill(input, &problem, NULL), "constants.dept = 3", "no value uses it");
  assert_ok(set(input, LIST("model.source=dept*depth")));
  assert_ok(fill(input, &problem, NULL));
  assert_near(problem.source.constant, 6, 0);
  assert_ok(set(input, LIST("model.epsilon=0,5")));
  assert_refused(fill(input, &problem, NULL), "p.ini (--set): model.epsilon = 0,5: ");
  arkbolt_input_destroy(input);
}

static void functions_outlast_layers(void **state) {
  (void)state;
  arkbolt_input *const input = parse(BASE "[constants]\na = 2\n[field]\npotential = a*x\n");
  arkbolt_problem before, after;
  assert_ok(fill(input, &before, NULL));
  assert_ok(set(input, LIST("constants.a=3")));
  assert_ok(fill(input, &after, NULL));
  assert_near(evaluate(&before.potential, (arkbolt_point){.x = 1}), 2, 0);
  assert_near(evaluate(&after.potential, (arkbolt_point){.x = 1}), 3, 0);
  arkbolt_input_destroy(input);
}

typedef struct worker {
  const arkbolt_input *shared;
  int factor, wrong;
} worker;

static void *use_copies(void *data) {
  worker *const self = data;
  char assignment[40];
  snprintf(assignment, sizeof assignment, "constants.a=%d", self->factor);
  for (int i = 0; i < 100 && !self->wrong; i++) {
    arkbolt_input *copy = NULL;
    arkbolt_problem problem = arkbolt_default_problem();
    arkbolt_settings settings = arkbolt_default_settings();
    arkbolt_method *method = NULL;
    self->wrong = arkbolt_input_copy(self->shared, &copy, NULL) ||
                  arkbolt_input_set(copy, "thread", 1, (const char *[]){assignment}, NULL) ||
                  arkbolt_input_problem(copy, api, &problem, &settings, &method, NULL);
    for (int x = 0; x < 1000; x++)
      self->wrong |= evaluate(&problem.potential, (arkbolt_point){.x = x}) != self->factor * x;
    api->method_destroy(method);
    arkbolt_input_destroy(copy);
  }
  return NULL;
}

static void copies_serve_threads(void **state) {
  (void)state;
  arkbolt_input *const input = parse(BASE "[constants]\na = 1\n[field]\npotential = a*x\n");
  worker workers[2] = {{input, 2, 0}, {input, 3, 0}};
  pthread_t threads[2];
  for (int i = 0; i < 2; i++)
    assert_int_equal(pthread_create(&threads[i], NULL, use_copies, &workers[i]), 0);
  for (int i = 0; i < 2; i++) {
    pthread_join(threads[i], NULL);
    assert_false(workers[i].wrong);
  }
  assert_near(number(input, "constants.a"), 1, 0);
  arkbolt_input_destroy(input);
}

static void what_a_sweep_can_vary(void **state) {
  (void)state;
  arkbolt_input *const input = parse(BASE "step = 1e-3*A\n[constants]\na = 1\nd = 2\nb = 1d0\n");
  int whole = 0;
  assert_ok(arkbolt_input_can_vary(input, "grid.cells", &whole, &error));
  assert_true(whole);
  assert_ok(arkbolt_input_can_vary(input, "boundary.left", &whole, &error));
  assert_false(whole);
  assert_ok(arkbolt_input_can_vary(input, "Constants.A", &whole, &error));
  assert_refused(arkbolt_input_can_vary(input, "constants.d", &whole, &error), "no value uses");
  assert_refused(arkbolt_input_can_vary(input, "grid.rule", &whole, &error), "not a number");
  assert_refused(arkbolt_input_can_vary(input, "collision.sharpness", &whole, &error), "epi");
  assert_refused(arkbolt_input_can_vary(input, "poisson.bias", &whole, &error), "[poisson]");
  assert_refused(arkbolt_input_can_vary(input, "poisson.bais", &whole, &error), "poisson.bias");
  arkbolt_input_destroy(input);
}

static void module_errors_are_located_once(void **state) {
  (void)state;
  arkbolt_input *const input = parse(BASE);
  arkbolt_error raised = {.key = "time.end", .message = "too late"};
  arkbolt_input_locate(input, &raised);
  arkbolt_input_locate(input, &raised);
  assert_string_equal(raised.message, "p.ini:4: time.end = 1: too late");
  raised = (arkbolt_error){.key = "grid.cells", .message = "too few"};
  arkbolt_input_locate(input, &raised);
  assert_string_equal(raised.message, "p.ini (default): grid.cells = 100: too few");
  arkbolt_input_destroy(input);
}

static void errors_are_data(void **state) {
  (void)state;
  static const struct {
    const char *text, *key;
    arkbolt_code code;
    int line;
    double x;
  } cases[] = {
      {BASE "end = 2\n", "time.end", ARKBOLT_CODE_INPUT, 5, NAN},
      {BASE "[field]\npotential = file:absent.csv\n", "field.potential", ARKBOLT_CODE_FILE, 6, NAN},
      {BASE "[field]\npotential = log(1 - x)\n", "field.potential", ARKBOLT_CODE_NOT_FINITE, 6, 1},
      {"[time]\nend = 1\n[device]\nlength = 2\ndoping = 1e16/(2 - x)\n", "device.doping",
       ARKBOLT_CODE_INPUT, 5, 2},
      {"[model]\nepsilon = 1\n", "time.end", ARKBOLT_CODE_INPUT, -1, NAN},
  };
  for (int i = 0; i < COUNT(cases); i++) {
    assert_int_equal(build_text(cases[i].text), ARKBOLT_BAD_INPUT);
    assert_string_equal(error.key, cases[i].key);
    assert_int_equal(error.code, cases[i].code);
    assert_int_equal(error.line, cases[i].line);
    assert_true(isnan(cases[i].x) ? isnan(error.place[0]) : error.place[0] == cases[i].x);
  }
}

static arkbolt_entry entry_of(const run *made, const char *key) {
  arkbolt_entry entry = {.size = sizeof entry};
  for (int i = 0; arkbolt_input_entry(made->input, api, made->model, i, &entry); i++)
    if (strcmp(entry.key, key) == 0)
      return entry;
  fail_msg("%s is not listed", key);
  return entry;
}

static void entries_tell_origins_and_choices(void **state) {
  (void)state;
  run made = run_create(BASE "[constants]\nn = 2*4\n", LIST("grid.cells=n + 2"));
  arkbolt_entry entry = entry_of(&made, "constants.n");
  assert_true(entry.line == 6 && !strcmp(entry.origin, "p.ini") && !strcmp(entry.resolved, "8"));
  entry = entry_of(&made, "grid.cells");
  assert_true(!entry.line && !strcmp(entry.origin, "--set") && !strcmp(entry.resolved, "10"));
  entry = entry_of(&made, "grid.order");
  assert_true(!strcmp(entry.value, "auto") && !strcmp(entry.origin, "default"));
  assert_string_equal(entry.resolved, "5");
  assert_non_null(entry_of(&made, "time.implicit").reason);
  assert_string_equal(entry_of(&made, "poisson.bias").value, "");
  run_destroy(&made);

  made = run_create(BASE "implicit = diffusion\n", LIST("time.end=steady"));
  assert_string_equal(entry_of(&made, "time.implicit").resolved, "transport");
  run_destroy(&made);
}

static void the_stored_problem_stands_alone(void **state) {
  (void)state;
  write_file("n #1.csv", "doping; measured\n\n[x] [n]\n0 1\n1 3");
  write_file("pair.txt", "[explicit]\n0 0\n1 0\nb = 1 0\n[implicit]\n0 0\n0 1\nb = 0 1\n");
  run made = run_create(BASE "rtol = 1e-3\nmethod = file:pair.txt\n[constants]\ng = 1/3\n"
                             "[poisson]\ngamma = g\ndoping = file:\"n #1.csv\" # a table\n",
                        LIST("time.step=0.125"));
  assert_int_equal(remove("n #1.csv") | remove("pair.txt"), 0);
  char *const text = stored_text(made.input, made.model);
  assert_true(strstr(text, "order = 1\n") && !strstr(text, "implicit = auto"));
  assert_true(strstr(text, "threads = auto\n") && !strstr(text, "rtol"));

  run again = run_create(text, NULL);
  arkbolt_problem problem;
  arkbolt_settings settings;
  assert_ok(fill(again.input, &problem, &settings));
  assert_true(problem.gamma == 1. / 3 && settings.step == 0.125);
  assert_near(evaluate(&problem.doping, (arkbolt_point){.x = 0.25}), 1.5, 0);
  char *const second = stored_text(again.input, again.model);
  assert_string_equal(text, second);
  assert_ok(set(again.input, LIST("poisson.doping=5")));
  assert_ok(fill(again.input, &problem, NULL));
  assert_near(evaluate(&problem.doping, (arkbolt_point){.x = 0.25}), 5, 0);
  free(text), free(second);
  run_destroy(&made), run_destroy(&again);

  assert_refused(build_text(BASE "[field]\npotential = x\n[inline field.potential]\n| 0 0\n"),
                 "p.ini:7", "inline:NAME");
  assert_refused(build_text(BASE "[field]\npotential = inline:a\n"), "[inline field.potential]");
}

static void copies_share_their_tables(void **state) {
  (void)state;
  write_file("n.csv", "0 1\n0.25 2\n0.25 3\n2 3\n");
  write_file("p.csv", "-1 0\n0.125 1\n0.25 1\n0.5 1\n1 0\n");
  arkbolt_input *const input =
      parse(BASE "[initial]\ndensity = file:n.csv\n[field]\npotential = file:p.csv\n");
  for (int i = 0; i < 2; i++) {
    arkbolt_input *copy = NULL;
    arkbolt_problem problem;
    assert_ok(arkbolt_input_copy(input, &copy, &error));
    assert_ok(set(copy, LIST("model.epsilon=2")));
    assert_ok(fill(copy, &problem, NULL));
    assert_near(evaluate(&problem.initial, (arkbolt_point){.x = 0.125}), 1.5, 0);
    assert_int_equal(problem.breakpoint_count, 3);
    assert_memory_equal(problem.breakpoints, ((double[]){0.125, 0.25, 0.5}), 3 * sizeof(double));
    arkbolt_input_destroy(copy);
    assert_int_equal(remove("n.csv") | remove("p.csv"), -i); /* the second copy needs no file */
  }
  arkbolt_input_destroy(input);
}

static void chained_constants_follow_a_layer(void **state) {
  (void)state;
  char text[8000] = BASE "[constants]\nc0 = 0\n";
  for (int i = 250; i > 0; i--)
    snprintf(text + strlen(text), sizeof text - strlen(text), "c%d = c%d + 1\n", i, i - 1);
  arkbolt_input *const input = parse(text);
  assert_near(number(input, "constants.c250"), 250, 0);
  assert_ok(set(input, LIST("constants.c0=5")));
  assert_near(number(input, "constants.c250"), 255, 0);
  assert_ok(set(input, LIST("constants.c0=c7")));
  double value = 0;
  assert_refused(arkbolt_input_number(input, "constants.c250", &value, &error), "itself");
  arkbolt_input_destroy(input);
}

/* One letter for each of cells, spacing, velocities, rule, v_max, rtol and method that is open. */
static void what_is_left_open(void **state) {
  (void)state;
  static const char *const keys[] = {"grid.cells", "grid.spacing", "grid.velocities", "grid.rule",
                                     "grid.v_max", "time.rtol",    "time.method"};
  static const char *const cases[][2] = {
      {BASE, "csvrxt-"},
      {BASE "[grid]\ncells = 50\n", "--vrxt-"},
      {BASE "[grid]\nvelocities = 8\n", "cs---t-"},
      {BASE "[grid]\nrule = hermite\n", "cs---t-"},
      {BASE "[grid]\nrule = piecewise\n", "csv-xt-"},
      {BASE "step = 0.1\n", "-------"},
      {BASE "implicit = diffusion\nmethod = auto\n", "------m"},
      {"[device]\nlength = 1\nscattering = relaxation\n", "csvrxtm"},
      {"[device]\nlength = 1\n[grid]\ncells = 50\nvelocities = 32\n[time]\nstep = 1\n", "-s-rx-m"},
  };
  for (int i = 0; i < COUNT(cases); i++) {
    arkbolt_input *const input = parse(cases[i][0]);
    char found[] = "csvrxtm";
    for (int k = 0; k < COUNT(keys); k++)
      if (!arkbolt_input_is_open(input, keys[k]))
        found[k] = '-';
    assert_string_equal(found, cases[i][1]);
    arkbolt_input_destroy(input);
  }
}

static void a_tables_label_stores_as_itself(void **state) {
  (void)state;
  char *const accents = repeated("a", "\u201C", 60, "");
  const char *const labels[] = {accents, "a/ b", "a/\u201Cb\u201D", "a/"};
  for (int i = 0; i < COUNT(labels); i++) {
    char text[400];
    snprintf(text, sizeof text,
             BASE "[field]\npotential = inline:%s\n[inline field.potential]\n| 0 0\n| 1 1\n",
             labels[i]);
    arkbolt_input *const input = parse(text);
    char *const first = stored_text(input, NULL);
    arkbolt_input *const again = parse(first);
    char *const second = stored_text(again, NULL);
    assert_string_equal(first, second);
    free(first), free(second);
    arkbolt_input_destroy(input), arkbolt_input_destroy(again);
  }
  free(accents);
}

static void a_methods_name_is_stored_without_punctuation(void **state) {
  (void)state;
  const char *const layers[] = {"time.method=\"bpr;353", "time.method=\"'bpr#353'\""};
  for (int i = 0; i < COUNT(layers); i++) {
    arkbolt_input *const input = parse(BASE);
    assert_ok(set(input, LIST(layers[i])));
    char *const text = stored_text(input, NULL);
    assert_non_null(strstr(text, "\nmethod = bpr353\n"));
    free(text);
    arkbolt_input_destroy(input);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(defaults_are_the_modules),
      cmocka_unit_test(every_key_reaches_its_member),
      cmocka_unit_test(layers_choose_the_step),
      cmocka_unit_test(bad_layers),
      cmocka_unit_test(functions_outlast_layers),
      cmocka_unit_test(copies_serve_threads),
      cmocka_unit_test(what_a_sweep_can_vary),
      cmocka_unit_test(module_errors_are_located_once),
      cmocka_unit_test(errors_are_data),
      cmocka_unit_test(entries_tell_origins_and_choices),
      cmocka_unit_test(the_stored_problem_stands_alone),
      cmocka_unit_test(copies_share_their_tables),
      cmocka_unit_test(chained_constants_follow_a_layer),
      cmocka_unit_test(what_is_left_open),
      cmocka_unit_test(a_tables_label_stores_as_itself),
      cmocka_unit_test(a_methods_name_is_stored_without_punctuation),
  };
  return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
