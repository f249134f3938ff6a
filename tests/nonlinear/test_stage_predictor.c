/* The guess of a stage from past ones, and what it saves. */
#include "base/fixtures.h"

enum { MODES = 3 };

/* Along state = 1 + sum of exp(-decay t) shape, the rate is -decay (state - 1), mode by mode. */
typedef struct Path {
  ptrdiff_t size;
  N_Vector like;
  View views[4];
  double *shape[MODES], *predicted, *known, *weights, *correction;
} Path;

static double *zeros(ptrdiff_t size) {
  double *array = array_create(size);
  if (!array)
    abort();
  return array;
}

static Path path_create(N_Vector like) {
  const ptrdiff_t size = N_VGetLength(like);
  Path path = {.size = size,
               .like = like,
               .predicted = zeros(size),
               .known = zeros(size),
               .weights = zeros(size),
               .correction = zeros(size)};
  for (int m = 0; m < MODES; m++)
    fill_randomly(path.shape[m] = zeros(size), size, 11 + m);
  fill_randomly(path.predicted, size, 5);
  for (ptrdiff_t i = 0; i < size; i++)
    path.weights[i] = 1e8;
  return path;
}

static void path_destroy(Path *path) {
  for (int m = 0; m < MODES; m++)
    free(path->shape[m]);
  free(path->predicted);
  free(path->known);
  free(path->weights);
  free(path->correction);
}

/* The stage that the state at time t solves. */
static Stage solved_stage(Path *path, double t, double gamma) {
  static const double decay[MODES] = {1, 4, 15};
  for (ptrdiff_t i = 0; i < path->size; i++) {
    double state = 1, rate = 0;
    for (int m = 0; m < MODES; m++) {
      state += exp(-decay[m] * t) * path->shape[m][i];
      rate -= decay[m] * exp(-decay[m] * t) * path->shape[m][i];
    }
    path->correction[i] = state - path->predicted[i];
    path->known[i] = path->correction[i] - gamma * rate;
  }
  return (Stage){.t = t,
                 .gamma = gamma,
                 .predicted = vector_wrap(path->like, path->predicted, &path->views[0]),
                 .known = vector_wrap(path->like, path->known, &path->views[1]),
                 .weights = vector_wrap(path->like, path->weights, &path->views[2]),
                 .norm_scale = 1,
                 .tolerance = 0.05,
                 .correction = vector_wrap(path->like, path->correction, &path->views[3])};
}

static double guess_error(const StagePredictor *predictor, Path *path, double t, double gamma) {
  Stage stage = solved_stage(path, t, gamma);
  stage.correction = N_VClone(path->like);
  stage_predictor_guess(predictor, &stage);
  double worst = 0;
  for (ptrdiff_t i = 0; i < path->size; i++) {
    assert_true(isfinite(vector_data(stage.correction)[i]));
    worst = fmax(worst, fabs(vector_data(stage.correction)[i] - path->correction[i]));
  }
  N_VDestroy(stage.correction);
  return worst;
}

static void remember(StagePredictor *predictor, Path *path, double t, double gamma) {
  const Stage stage = solved_stage(path, t, gamma);
  stage_predictor_remember(predictor, &stage);
}

static void a_few_modes_are_guessed_at_any_step_and_on_any_grid(void **unused) {
  (void)unused;
  const int cells[] = {7, 64, 1000}, velocities[] = {2, 16, 38};
  for (int variant = 0; variant < 9; variant++) {
    arkbolt_problem problem = problem_at(variant % 2 ? 1 : 1e-6, cells[variant % 3]);
    problem.velocities = velocities[variant / 3];
    Run run = run_create(&problem, settings_of(ARKBOLT_SPLITTING_TRANSPORT, 1, 0), NULL);
    Path path = path_create(run.model->on->like);
    StagePredictor *predictor = stage_predictor_create(run.model->on);
    for (int i = 0; i < 12; i++) {
      if (i > MODES)
        assert_near(guess_error(predictor, &path, 0.04 * i, 0.3), 0, 1e-5);
      remember(predictor, &path, 0.04 * i, 0.01 * (1 + i % 3));
    }
    stage_predictor_forget(predictor);
    assert_true(stage_predictor_is_empty(predictor));
    for (int i = 0; i < 6; i++) /* a state at rest leaves nothing to fit */
      remember(predictor, &path, 0.5, 0.01);
    assert_near(guess_error(predictor, &path, 0.5, 0.01), 0, 1e-14);
    stage_predictor_destroy(predictor);
    path_destroy(&path);
    run_destroy(&run);
  }
}

/* The explicit first stage of a long step multiplies the last solve's error by the stiffness. */
static void a_stiff_stage_is_guessed_by_its_time(void **unused) {
  (void)unused;
  arkbolt_problem problem = problem_at(1e-6, 64);
  Run run = run_create(&problem, settings_of(ARKBOLT_SPLITTING_TRANSPORT, 1, 0), NULL);
  Path path = path_create(run.model->on->like);
  StagePredictor *predictor = stage_predictor_create(run.model->on);
  for (int i = 0; i < 12; i++) {
    Stage stage = solved_stage(&path, 0.002 * i, 0.001);
    fill_randomly(path.known, path.size, 20 + i);
    stage_predictor_remember(predictor, &stage);
  }
  /* Through five stages, a mode errs by at most (decay x spacing)^5 = 2.4e-8. */
  assert_near(guess_error(predictor, &path, 0.002 * 12, 0.001), 0, 3e-8);
  stage_predictor_destroy(predictor);
  path_destroy(&path);
  run_destroy(&run);
}

FUNCTION(notch, X, 1 - 0.4995 * (tanh((x - 0.3) / 0.02) - tanh((x - 0.7) / 0.02)));

static arkbolt_statistics diode_statistics(double epsilon, double rtol) {
  arkbolt_problem problem = problem_at(epsilon, 60);
  problem.gamma = 0.002;
  problem.doping = notch;
  problem.bias.constant = -4;
  arkbolt_settings settings = settings_of(ARKBOLT_SPLITTING_TRANSPORT, 0.03, 0);
  settings.rtol = rtol;
  Run run = solved(&problem, settings, "ark437l2sa");
  arkbolt_statistics statistics = {.size = sizeof statistics};
  arkbolt_model_statistics(run.model, &statistics);
  run_destroy(&run);
  return statistics;
}

/* All these are the same diffusion problem, so Newton's method should find them equally hard. */
static void the_work_does_not_grow_as_eps_vanishes(void **unused) {
  (void)unused;
  const double epsilons[] = {1e-6, 1e-8, 1e-10}, rtols[] = {1e-3, 1e-5};
  for (int r = 0; r < COUNT(rtols); r++) {
    const arkbolt_statistics mild = diode_statistics(1e-4, rtols[r]);
    for (int i = 0; i < COUNT(epsilons); i++) {
      const arkbolt_statistics stiff = diode_statistics(epsilons[i], rtols[r]);
      assert_in_range(stiff.factorizations, 1, 2 * mild.factorizations);
      assert_in_range(stiff.implicit_evals, 1, 3 * mild.implicit_evals / 2);
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_few_modes_are_guessed_at_any_step_and_on_any_grid),
      cmocka_unit_test(a_stiff_stage_is_guessed_by_its_time),
      cmocka_unit_test(the_work_does_not_grow_as_eps_vanishes),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
