/* The radius of a step against ARKODE's own steps, and the warning against the radius.
 * `test_radius COUNT [SEED]` makes more draws. */
#include "base/fixtures.h"

#include <arkbolt/stability.h>
#include <stdio.h>

static int draws = 60 / SANITIZED_STRIDE(5);
static uint64_t first_seed = 1;

/* A radius of 1.01 makes 4e8 of them. */
enum { LONG_RUN = 2000 };
static const double SMALL = 1e-7, ROUGH = 10, BOUNDED = 100, GROWN = 1e3;

FUNCTION(well, X, 0.5 * cos(2 * M_PI * x));
FUNCTION(dip, X, 1 - 0.5 * pow(sin(M_PI * x), 2));
FUNCTION(recombination, RHO, 5 * (1 - rho * rho));
FUNCTION(widths, X, 1 + 0.4 * cos(2 * M_PI * x));
FUNCTION(two_rates, X, x < 0.4 ? 3 : 0.3);
FUNCTION(saturating, FIELD, sqrt(1 + field * field));

static const char *const splitting_names[] = {"", "none", "relaxation", "diffusion", "transport"};

/* Two stages, with the weight theta on the implicit one: not A-stable below 1/2. */
static arkbolt_method *theta_pair(double theta) {
  const double explicit_a[] = {0, 0, 1, 0}, implicit_a[] = {0, 0, 1 - theta, theta};
  const arkbolt_coefficients pair = {.size = sizeof pair,
                                     .name = "theta",
                                     .stages = 2,
                                     .explicit_a = explicit_a,
                                     .explicit_b = explicit_a + 2,
                                     .implicit_a = implicit_a,
                                     .implicit_b = implicit_a + 2};
  arkbolt_method *method = NULL;
  assert_int_equal(arkbolt_method_create(&pair, &method, NULL), ARKBOLT_OK);
  return method;
}

static arkbolt_method *draw_method(double choice, double theta) {
  int built_in = 0;
  while (arkbolt_method_name(built_in))
    built_in++;
  arkbolt_method *method = NULL;
  const char *name = arkbolt_method_name((int)(choice * (built_in + 1)));
  if (!name)
    return theta_pair(0.3 + 0.7 * theta);
  assert_int_equal(arkbolt_method_load(name, &method, NULL), ARKBOLT_OK);
  return method;
}

static arkbolt_problem draw_problem(const double *share) {
  arkbolt_problem problem =
      problem_at(pow(10, -6 * share[0] * share[0]), 12 + (int)(12 * share[1]));
  problem.velocities = 6;
  const int walls = (int)(3 * share[2]), physics = (int)(4 * share[3]);
  if (walls == 0 && physics != 2)
    problem.left = problem.right = ARKBOLT_BOUNDARY_PERIODIC;
  if (walls == 1)
    problem.left = ARKBOLT_BOUNDARY_REFLECT;
  if (physics == 1)
    problem.potential = well;
  if (physics == 2) {
    problem.gamma = 0.05;
    problem.doping = dip;
  }
  if (physics == 3)
    problem.source = recombination;
  return problem;
}

/* `diffusion` takes neither a graded mesh nor a rate that varies. */
static void draw_grids(arkbolt_problem *problem, arkbolt_splitting splitting, const double *share) {
  if (share[0] < 0.3) {
    problem->rule = ARKBOLT_RULE_PIECEWISE;
    problem->velocities = 16;
    problem->v_max = 4;
  }
  if (splitting != ARKBOLT_SPLITTING_DIFFUSION && share[1] < 0.3)
    problem->spacing = widths;
  if (splitting != ARKBOLT_SPLITTING_DIFFUSION && share[2] < 0.4)
    problem->rate = share[2] < 0.2 ? two_rates : saturating;
}

/* From well below the splitting's usual limit to well above it. */
static double draw_step(const arkbolt_problem *problem, arkbolt_splitting splitting, double share) {
  const double dx = 1. / problem->cells, epsilon = problem->epsilon;
  const double usual[] = {0, fmin(epsilon * dx / 3, epsilon * epsilon), epsilon * dx,
                          fmin(dx, 0.01), dx};
  return usual[splitting] * pow(10, 3 * share - 1.5);
}

static void start_from(Run *run, const Run *steady) {
  array_copy(run->data, steady->data, run->size);
}

/* In the even part of f/M as well as in f. WENO can hold an unstable mode of the fastest speed at a
 * percent of its own f, which is less than the disturbance. */
static double distance_at_any_speed(const Run *a, const Run *b) {
  const System *system = a->system;
  double most = state_distance(a, b);
  for (ptrdiff_t cell = 0; cell < a->size; cell += system->cell_size)
    for (int k = 0; k < system->rule.speeds; k++) {
      const double gap =
          system->rule.per_even_unit[k] * fabs(a->data[cell + k] - b->data[cell + k]);
      most = gap > most ? gap : most;
    }
  return most;
}

/* The largest distance of two runs over the first, which is a random disturbance of the density.
 * ARKODE is called directly, so nothing watches the run. */
static double growth_in_long_run(Run *calm, Run *disturbed, double step, double size) {
  const System *system = calm->system;
  double noise[64], t = 0, growth = 1;
  fill_randomly(noise, system->problem.cells, 3);
  for (ptrdiff_t i = 0; i < system->problem.cells; i++)
    disturbed->data[i * system->cell_size] += size * fabs(noise[i]);
  run_attach(calm);
  run_attach(disturbed);
  for (int count = 0; count < LONG_RUN && growth < GROWN; count++) {
    if (ARK(Evolve)(calm->arkode, 2 * LONG_RUN * step, calm->state, &t, ARK_ONE_STEP) < 0 ||
        ARK(Evolve)(disturbed->arkode, 2 * LONG_RUN * step, disturbed->state, &t, ARK_ONE_STEP) < 0)
      return INFINITY;
    const double now = distance_at_any_speed(calm, disturbed) / size;
    growth = isnan(now) ? INFINITY : fmax(growth, now);
  }
  return growth;
}

typedef struct Score {
  int stable, unstable, wrong;
} Score;

static void judge_draw(uint64_t seed, Score *score) {
  double share[15];
  fill_randomly(share, COUNT(share), seed * 0x9e3779b97f4a7c15U);
  for (int i = 0; i < COUNT(share); i++)
    share[i] = (share[i] + 1) / 2;
  arkbolt_problem problem = draw_problem(share + 4);
  const arkbolt_splitting splitting = ARKBOLT_SPLITTING_NONE + (int)(4 * share[8]);
  draw_grids(&problem, splitting, share + 12);
  const double step = draw_step(&problem, splitting, share[9]);
  arkbolt_method *method = draw_method(share[10], share[11]);
  arkbolt_settings settings = settings_of(splitting, LONG_RUN * step, step);
  settings.method = method;
  Run calm = run_create(&problem, settings, NULL), disturbed = run_create(&problem, settings, NULL);
  settings.end = INFINITY;
  Run steady = run_create(&problem, settings, NULL);
  (void)run_finish(&steady); /* where there is no stable one, the initial state serves */
  start_from(&calm, &steady);
  start_from(&disturbed, &steady);
  arkbolt_radius found = {.size = sizeof found};
  assert_int_equal(arkbolt_step_radius(calm.model, 0, calm.state, step, &found, NULL), ARKBOLT_OK);
  const bool warned = has_warning(&calm, "unstable-step");
  const bool stable = found.radius <= 1, unstable = found.radius > ARKBOLT_CLEARLY_UNSTABLE;
  /* A radius that is the rough one's speaks of a disturbance that moves WENO's weights. */
  const double size = unstable && found.radius == found.rough ? ROUGH : SMALL;
  const double growth = growth_in_long_run(&calm, &disturbed, step, size);
  score->stable += stable;
  score->unstable += unstable;
  if ((stable && (growth > BOUNDED || warned)) || (unstable && (growth < GROWN || !warned))) {
    printf("seed %d: %s, %s, eps %g, step %g: radius %.9g, transient %g, growth %g, warned %d\n",
           (int)seed, method->info.name, splitting_names[splitting], problem.epsilon, step,
           found.radius, found.transient, growth, warned);
    score->wrong++;
  }
  run_destroy(&steady);
  run_destroy(&disturbed);
  run_destroy(&calm);
  arkbolt_method_destroy(method);
}

static void long_runs_and_warnings_follow_the_radius(void **unused) {
  (void)unused;
  Score score = {0};
  for (int i = 0; i < draws; i++)
    judge_draw(first_seed + (uint64_t)i, &score);
  printf("%d draws: %d stable, %d unstable, %d wrong\n", draws, score.stable, score.unstable,
         score.wrong);
  assert_int_equal(score.wrong, 0);
  assert_true(score.stable > draws / 8 && score.unstable > draws / 8);
}

static void the_analysis_does_not_change_a_run(void **unused) {
  (void)unused;
  arkbolt_problem problem = problem_at(1e-3, 20);
  problem.gamma = 0.05;
  problem.doping = dip;
  const arkbolt_settings settings = settings_of(ARKBOLT_SPLITTING_DIFFUSION, 0.1, 0.005);
  Run runs[2];
  arkbolt_statistics totals[2] = {{.size = sizeof *totals}, {.size = sizeof *totals}};
  for (int analysed = 0; analysed < 2; analysed++) {
    Run *run = &runs[analysed];
    double t = 0;
    arkbolt_radius found = {.size = sizeof found};
    *run = run_create(&problem, settings, NULL);
    run_attach(run);
    assert_int_equal(arkbolt_advance(run->model, 0.05, run->state, &t, NULL), ARKBOLT_OK);
    if (analysed)
      assert_int_equal(arkbolt_step_radius(run->model, t, run->state, 1, &found, NULL), ARKBOLT_OK);
    assert_int_equal(arkbolt_advance(run->model, 0.1, run->state, &t, NULL), ARKBOLT_OK);
    arkbolt_model_statistics(run->model, &totals[analysed]);
  }
  assert_near(state_distance(&runs[0], &runs[1]), 0, 0);
  assert_int_equal(totals[0].implicit_evals, totals[1].implicit_evals);
  assert_int_equal(totals[0].factorizations, totals[1].factorizations);
  run_destroy(&runs[0]);
  run_destroy(&runs[1]);
}

static void bad_arguments_are_refused(void **unused) {
  (void)unused;
  const arkbolt_problem problem = problem_at(1, 12);
  Run run = run_create(&problem, settings_of(ARKBOLT_SPLITTING_AUTO, 1, 0), NULL);
  arkbolt_radius found = {.size = sizeof found}, unsized = {0};
  const double steps[] = {0, -1, NAN, INFINITY};
  for (int i = 0; i < COUNT(steps); i++)
    assert_int_equal(arkbolt_step_radius(run.model, 0, run.state, steps[i], &found, NULL),
                     ARKBOLT_BAD_INPUT);
  assert_int_equal(arkbolt_step_radius(run.model, 0, NULL, 1, &found, NULL), ARKBOLT_BAD_INPUT);
  assert_int_equal(arkbolt_step_radius(run.model, 0, run.state, 1, &unsized, NULL),
                   ARKBOLT_BAD_INPUT);
  assert_int_equal(arkbolt_step_radius(NULL, 0, run.state, 1, &found, NULL), ARKBOLT_BAD_INPUT);
  run_destroy(&run);
}

int main(int argc, char **argv) {
  draws = argc > 1 ? (int)strtol(argv[1], NULL, 10) : draws;
  first_seed = argc > 2 ? strtoull(argv[2], NULL, 10) : first_seed;
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(long_runs_and_warnings_follow_the_radius),
      cmocka_unit_test(the_analysis_does_not_change_a_run),
      cmocka_unit_test(bad_arguments_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
