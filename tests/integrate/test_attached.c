/* ARKODE's own features with the module attached, under ARKStepEvolve and under arkbolt_step. */
#include "wave.h"

#include <pthread.h>

typedef struct scenario {
  double epsilon, step;
  arkbolt_splitting splitting;
  int plain; /* ARKStepEvolve drives, not the module */
} scenario;

static const double BOUND = 1e-4;

static wave attached(const scenario *run) {
  arkbolt_settings settings = arkbolt_default_settings();
  settings.splitting = run->splitting;
  settings.step = run->step;
  settings.rtol = run->step > 0 ? 0 : 1e-6;
  wave host = wave_create(run->epsilon, &settings);
  arkbolt_error error;
  assert_ok(arkbolt_attach(host.model, host.arkode, host.state, &error), &error);
  return host;
}

/* Returns whether it stopped at a root. */
static int advance(wave *host, const scenario *run, double t_out) {
  if (run->plain) {
    const int flag = ARK(Evolve)(host->arkode, t_out, host->state, &host->t, ARK_NORMAL);
    assert_true(flag >= 0);
    return flag == ARK_ROOT_RETURN;
  }
  arkbolt_error error;
  const arkbolt_status status = arkbolt_advance(host->model, t_out, host->state, &host->t, &error);
  if (status != ARKBOLT_ROOT_FOUND)
    assert_ok(status, &error);
  return status == ARKBOLT_ROOT_FOUND;
}

/* Advances to t_out, where the wave must be `age` old. */
static void assert_reaches(wave *host, const scenario *run, double t_out, double age) {
  assert_false(advance(host, run, t_out));
  assert_close(host->t, t_out, 0);
  assert_close(wave_amplitude(host->model, t_out, host->state), exp(-WAVE_RATE * age), BOUND);
}

static int above_half(sunrealtype t, N_Vector state, sunrealtype *value, void *model) {
  *value = wave_amplitude(model, t, state) - 0.5;
  return 0;
}

static void root_finding(void **data) {
  wave host = attached(*data);
  assert_int_equal(ARK(RootInit)(host.arkode, 1, above_half), 0);
  assert_true(advance(&host, *data, 0.1));
  assert_close(host.t, log(2) / WAVE_RATE, 2 * BOUND / WAVE_RATE);
  assert_close(wave_amplitude(host.model, host.t, host.state), 0.5, 1e-10);
  assert_reaches(&host, *data, 0.1, 0.1);
  wave_destroy(&host);
}

static void dense_output(void **data) {
  wave host = attached(*data);
  assert_reaches(&host, *data, 0.05, 0.05);
  double now = 0, last_step = 0;
  assert_int_equal(ARK(GetCurrentTime)(host.arkode, &now), 0);
  assert_int_equal(ARK(GetLastStep)(host.arkode, &last_step), 0);
  const double t = now - 0.6 * last_step;
  N_Vector inside = N_VClone(host.state);
  assert_int_equal(ARK(GetDky)(host.arkode, t, 0, inside), 0);
  assert_close(wave_amplitude(host.model, t, inside), exp(-WAVE_RATE * t), BOUND);
  N_VDestroy(inside);
  wave_destroy(&host);
}

static void reinit(void **data) {
  wave host = attached(*data);
  N_Vector start = arkbolt_state_create(host.model);
  assert_reaches(&host, *data, 0.05, 0.05);
  const double origins[] = {0, 1};
  for (int i = 0; i < 2; i++) {
    N_VScale(1, start, host.state);
    host.t = origins[i];
    assert_int_equal(
        ARKStepReInit(host.arkode, arkbolt_explicit_rhs, arkbolt_implicit_rhs, host.t, host.state),
        0);
    assert_reaches(&host, *data, origins[i] + 0.03, 0.03);
  }
  N_VDestroy(start);
  wave_destroy(&host);
}

static void reset(void **data) {
  wave host = attached(*data);
  assert_reaches(&host, *data, 0.02, 0.02);
  N_Vector saved = N_VClone(host.state);
  N_VScale(1, host.state, saved);
  assert_reaches(&host, *data, 0.06, 0.06);
  N_VScale(1, saved, host.state);
  host.t = 0.02;
  assert_int_equal(ARK(Reset)(host.arkode, host.t, host.state), 0);
  assert_reaches(&host, *data, 0.04, 0.04);
  assert_reaches(&host, *data, 0.08, 0.08);
  N_VDestroy(saved);
  wave_destroy(&host);
}

/* An odd part of order 1 in f moves the density by only eps, but its rate is of order 1/eps^3. */
static void a_start_far_from_equilibrium(void **data) {
  scenario run = *(const scenario *)*data;
  run.epsilon = 1e-10;
  wave host = attached(&run);
  double f[WAVE_CELLS][WAVE_VELOCITIES], v[WAVE_VELOCITIES];
  arkbolt_error error;
  assert_ok(arkbolt_get(host.model, ARKBOLT_V, 0, NULL, v, &error), &error);
  assert_ok(arkbolt_get(host.model, ARKBOLT_DISTRIBUTION, 0, host.state, *f, &error), &error);
  for (int i = 0; i < WAVE_CELLS; i++)
    for (int k = 0; k < WAVE_VELOCITIES; k++)
      f[i][k] *= 1 + 0.3 * v[k] * sin(2 * M_PI * (i + 0.5) / WAVE_CELLS);
  assert_ok(arkbolt_set(host.model, ARKBOLT_DISTRIBUTION, *f, host.state, &error), &error);
  assert_int_equal(ARK(Reset)(host.arkode, 0, host.state), 0);
  assert_reaches(&host, &run, 0.05, 0.05);
  wave_destroy(&host);
}

static void only_an_ungraded_start_is_warned_of(void **data) {
  const scenario *run = *data;
  wave host = attached(run);
  assert_reaches(&host, run, 0.01, 0.01);
  const arkbolt_warning *warning = arkbolt_model_warning(host.model, 0);
  assert_string_equal(warning ? warning->name : "",
                      run->plain && run->step > 0 ? "ungraded-start" : "");
  wave_destroy(&host);
}

static void used_memory_is_refused(void **data) {
  wave host = attached(*data);
  assert_reaches(&host, *data, 0.01, 0.01);
  assert_int_equal(arkbolt_attach(host.model, host.arkode, host.state, NULL), ARKBOLT_BAD_INPUT);
  assert_reaches(&host, *data, 0.02, 0.02);
  wave_destroy(&host);
}

static int hook_calls;

static int count_call(sunrealtype t, N_Vector state, void *model) {
  (void)t;
  (void)state;
  (void)model;
  hook_calls++;
  return 0;
}

static void the_step_hook_stays_the_hosts(void **data) {
  (void)data;
  wave host = wave_create(1e-3, NULL);
  arkbolt_error error;
  assert_int_equal(ARK(SetPostprocessStepFn)(host.arkode, count_call), 0);
  assert_ok(arkbolt_attach(host.model, host.arkode, host.state, &error), &error);
  assert_ok(arkbolt_advance(host.model, 0.01, host.state, &host.t, &error), &error);
  arkbolt_statistics statistics = {.size = sizeof statistics};
  arkbolt_model_statistics(host.model, &statistics);
  assert_true(statistics.steps > 0);
  assert_int_equal(hook_calls, statistics.steps);
  wave_destroy(&host);
}

static void *run_to_the_end(void *data) {
  wave *host = data;
  (void)arkbolt_advance(host->model, 0.2, host->state, &host->t, NULL);
  return NULL;
}

static void two_threads_give_the_serial_results(void **data) {
  (void)data;
  const scenario runs[2] = {{1e-6, 1e-4, ARKBOLT_SPLITTING_TRANSPORT, 0},
                            {0.1, 1e-4, ARKBOLT_SPLITTING_RELAXATION, 0}};
  wave threaded[2] = {attached(&runs[0]), attached(&runs[1])};
  pthread_t threads[2];
  for (int i = 0; i < 2; i++)
    assert_int_equal(pthread_create(&threads[i], NULL, run_to_the_end, &threaded[i]), 0);
  for (int i = 0; i < 2; i++)
    assert_int_equal(pthread_join(threads[i], NULL), 0);
  for (int i = 0; i < 2; i++) {
    wave serial = attached(&runs[i]);
    run_to_the_end(&serial);
    assert_close(threaded[i].t, 0.2, 0);
    N_VLinearSum(1, serial.state, -1, threaded[i].state, serial.state);
    assert_close(N_VL1Norm(serial.state), 0, 0);
    wave_destroy(&serial);
    wave_destroy(&threaded[i]);
  }
}

#define IN(run, test)                                                                              \
  { #test " " #run, test, NULL, NULL, &(run) }
#define FEATURES(run) IN(run, root_finding), IN(run, dense_output), IN(run, reinit), IN(run, reset)

int main(void) {
  scenario adaptive = {1e-6, 0, ARKBOLT_SPLITTING_AUTO, 0};
  scenario fixed = {1e-6, 5e-4, ARKBOLT_SPLITTING_TRANSPORT, 0};
  scenario diffusion = {1e-6, 0, ARKBOLT_SPLITTING_DIFFUSION, 0};
  scenario plain_adaptive = {1e-6, 0, ARKBOLT_SPLITTING_AUTO, 1};
  scenario plain_fixed = {1e-6, 5e-4, ARKBOLT_SPLITTING_TRANSPORT, 1};
  scenario plain_diffusion = {1e-6, 0, ARKBOLT_SPLITTING_DIFFUSION, 1};
  const struct CMUnitTest tests[] = {
      FEATURES(adaptive),
      FEATURES(fixed),
      FEATURES(diffusion),
      FEATURES(plain_adaptive),
      FEATURES(plain_fixed),
      FEATURES(plain_diffusion),
      IN(adaptive, a_start_far_from_equilibrium),
      IN(fixed, a_start_far_from_equilibrium),
      IN(diffusion, a_start_far_from_equilibrium),
      IN(fixed, only_an_ungraded_start_is_warned_of),
      IN(plain_fixed, only_an_ungraded_start_is_warned_of),
      IN(plain_adaptive, only_an_ungraded_start_is_warned_of),
      IN(adaptive, used_memory_is_refused),
      cmocka_unit_test(the_step_hook_stays_the_hosts),
      cmocka_unit_test(two_threads_give_the_serial_results),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
