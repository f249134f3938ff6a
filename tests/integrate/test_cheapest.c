/* time.method = auto: the answers hold, and the work falls. */
#include "exact.h"

static arkbolt_settings cheapest(double end, double rtol) {
  arkbolt_settings settings = arkbolt_default_settings();
  settings.cheapest_method = 1;
  settings.end = end;
  settings.rtol = rtol;
  settings.atol = 1e-14;
  return settings;
}

static arkbolt_settings resolved(const exact *host) {
  arkbolt_settings settings = arkbolt_default_settings();
  arkbolt_model_settings(host->model, &settings);
  return settings;
}

static arkbolt_method_info pair_of(const exact *host) {
  arkbolt_method_info info = {.size = sizeof info};
  arkbolt_method_describe(resolved(host).method, &info);
  return info;
}

/* The mesh's own error in the wave is below 1e-6. Returns the stages that the run took. */
static long follow_wave(double epsilon, const arkbolt_settings *settings, double bound) {
  exact host;
  exact_open(&host, DIFFUSION, exact_problem(DIFFUSION, epsilon), settings, 0);
  exact_advance(&host, settings->end);
  assert_close(exact_signal(&host, host.state), exp(-WAVE_RATE * settings->end), bound + 1e-6);
  assert_close(exact_mass(&host), 1, 1e-11);
  assert_int_equal(resolved(&host).order, 5);
  const long stages = exact_statistics(&host).steps * pair_of(&host).stages;
  exact_close(&host);
  return stages;
}

static void every_choice_reaches_the_diffusion_limit(void **unused) {
  (void)unused;
  const double tolerances[] = {1e-2, 1e-3, 1e-4, 1e-6};
  for (int variant = 0; variant < 16; variant++) {
    arkbolt_settings settings = cheapest(0.05, tolerances[variant % 4]);
    settings.splitting = variant / 4 % 2 ? ARKBOLT_SPLITTING_DIFFUSION : ARKBOLT_SPLITTING_AUTO;
    (void)follow_wave(variant / 8 ? 1e-9 : 1e-5, &settings, 10 * settings.rtol);
  }
}

static void a_tight_tolerance_takes_under_half_the_default_pairs_stages(void **unused) {
  (void)unused;
  arkbolt_settings settings = cheapest(0.05, 1e-7);
  const long chosen = follow_wave(1e-6, &settings, 0);
  settings.cheapest_method = 0;
  assert_in_range(chosen, 1, follow_wave(1e-6, &settings, 0) / 2);
}

static void the_initial_layer_is_gone_with_every_choice(void **unused) {
  (void)unused;
  const double epsilons[] = {1, 1e-2, 1e-4, 1e-8}, lengths[] = {0.02, 1, 24, 600, 1e4};
  for (int variant = 0; variant < 40; variant++) {
    const double epsilon = epsilons[variant % 4], length = lengths[variant / 4 % 5];
    const arkbolt_settings settings =
        cheapest(length * epsilon * epsilon, variant / 20 ? 1e-8 : 1e-3);
    exact host;
    exact_open(&host, DRIFT, exact_problem(DRIFT, epsilon), &settings, 0);
    exact_advance(&host, settings.end);
    assert_close(exact_signal(&host, host.state) / 10, exp(-length) / 10, settings.rtol);
    exact_close(&host);
  }
}

static void only_a_short_kinetic_run_is_explicit(void **unused) {
  (void)unused;
  const struct {
    double epsilon, end;
    int cheapest;
    arkbolt_splitting expected;
  } cases[] = {{1, 0.02, 1, ARKBOLT_SPLITTING_NONE},
               {1, 0.02, 0, ARKBOLT_SPLITTING_TRANSPORT},
               {1, 5, 1, ARKBOLT_SPLITTING_TRANSPORT},
               {1, 0, 1, ARKBOLT_SPLITTING_TRANSPORT},
               {1e-3, 1e-7, 1, ARKBOLT_SPLITTING_TRANSPORT}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    arkbolt_settings settings = cheapest(cases[i].end, 1e-5);
    settings.cheapest_method = cases[i].cheapest;
    exact host;
    exact_open(&host, DRIFT, exact_problem(DRIFT, cases[i].epsilon), &settings, 0);
    assert_int_equal(resolved(&host).splitting, cases[i].expected);
    assert_int_equal(arkbolt_model_reason(host.model, "time.method") != NULL, cases[i].cheapest);
    exact_close(&host);
  }
}

static void a_named_pair_is_kept_and_a_fixed_step_gets_the_default(void **unused) {
  (void)unused;
  arkbolt_method *named = NULL;
  assert_int_equal(arkbolt_method_load("ars222", &named, NULL), ARKBOLT_OK);
  for (int fixed = 0; fixed < 2; fixed++) {
    arkbolt_settings settings = cheapest(0.02, 1e-7);
    settings.method = fixed ? NULL : named;
    settings.step = fixed ? 1e-3 : 0;
    exact host;
    exact_open(&host, DRIFT, exact_problem(DRIFT, 1), &settings, 0);
    assert_string_equal(pair_of(&host).name, fixed ? "bpr353" : "ars222");
    assert_int_equal(resolved(&host).order, fixed ? 5 : 3);
    exact_close(&host);
  }
  arkbolt_method_destroy(named);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_choice_reaches_the_diffusion_limit),
      cmocka_unit_test(a_tight_tolerance_takes_under_half_the_default_pairs_stages),
      cmocka_unit_test(the_initial_layer_is_gone_with_every_choice),
      cmocka_unit_test(only_a_short_kinetic_run_is_explicit),
      cmocka_unit_test(a_named_pair_is_kept_and_a_fixed_step_gets_the_default)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
