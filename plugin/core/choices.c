#include "core/choices.h"

#include "base/machine.h"
#include <omp.h>

static const double DEFAULT_RTOL = 1e-5, DEFAULT_ATOL = 1e-8;
enum { DEFAULT_MAX_STEPS = 100000000 };

void choices_note(Choices *choices, const char *key, const char *reason) {
  choices->reasons[choices->reason_count++] = (Reason){key, reason};
}

PairChoice choices_pair_for(const arkbolt_settings *settings, arkbolt_splitting splitting,
                            bool is_linear_and_constant) {
  if (settings_are_steady(settings))
    return (PairChoice){DEFAULT_PAIR, "a steady solve takes no steps"};
  if (!settings_adapt(settings))
    return (PairChoice){DEFAULT_PAIR, "a fixed step has no tolerance, and this pair suits any"};
  return cheapest_pair(splitting, settings->treatment, settings->rtol, is_linear_and_constant);
}

static arkbolt_status load_method(Choices *choices, const char *name, arkbolt_error *error) {
  arkbolt_method_destroy(choices->method);
  const arkbolt_status status = arkbolt_method_load(name, &choices->method, error);
  choices->settings.method = choices->method;
  return status;
}

static arkbolt_status take_method(Choices *choices, arkbolt_error *error) {
  arkbolt_settings *settings = &choices->settings;
  if (settings->method) {
    settings->cheapest_method = false;
    settings->method = choices->method = method_copy(settings->method);
    return choices->method ? ARKBOLT_OK : NO_MEMORY(error);
  }
  const char *presumed = choices_pair_for(settings, settings->splitting, false).name;
  return load_method(choices, settings->cheapest_method ? presumed : DEFAULT_PAIR, error);
}

static arkbolt_status check_method(const arkbolt_settings *settings, arkbolt_error *error) {
  const arkbolt_method_info *info = &settings->method->info;
  if (info->order == 0 && !settings_are_steady(settings))
    return REFUSE(error, "time.method", "%s has order 0: its weights do not sum to 1", info->name);
  if (settings_adapt(settings) && info->embedded_order == 0)
    return REFUSE(error, "time.method",
                  "%s has no embedding to adapt the step with: set time.step or time.cfl",
                  info->name);
  return ARKBOLT_OK;
}

static arkbolt_status check_step_count(const arkbolt_settings *settings, arkbolt_error *error) {
  if (settings->step == 0 || settings_are_steady(settings) ||
      settings->end / settings->step <= (double)settings->max_steps)
    return ARKBOLT_OK;
  return REFUSE(error, settings->cfl > 0 ? "time.cfl" : "time.step",
                "it takes %.3g steps to time.end, more than time.max_steps = %ld",
                settings->end / settings->step, settings->max_steps);
}

static void choose_machine(Choices *choices) {
  arkbolt_settings *settings = &choices->settings;
  if (settings->simd == ARKBOLT_SIMD_AUTO) {
    settings->simd = ARKBOLT_SIMD_AVX512;
    while (!simd_available(settings->simd))
      settings->simd--;
    choices_note(choices, "machine.simd", "the widest vectors of this processor");
  }
  if (settings->threads == 0) {
    settings->threads = omp_get_max_threads();
    choices_note(choices, "machine.threads",
                 "OpenMP's default; a grid under 100000 unknowns uses one");
  }
}

static void choose_control(Choices *choices) {
  arkbolt_settings *settings = &choices->settings;
  settings->rtol = settings->rtol > 0 ? settings->rtol : DEFAULT_RTOL;
  settings->atol = settings->atol > 0 ? settings->atol : DEFAULT_ATOL;
  settings->max_steps = settings->max_steps > 0 ? settings->max_steps : DEFAULT_MAX_STEPS;
  if (settings->controller == ARKBOLT_CONTROLLER_AUTO) {
    settings->controller = ARKBOLT_CONTROLLER_I;
    if (settings_adapt(settings))
      choices_note(choices, "time.controller", "it needs the fewest factorizations");
  }
  if (settings_are_steady(settings)) {
    if (settings->splitting != ARKBOLT_SPLITTING_TRANSPORT)
      choices_note(choices, "time.implicit",
                   "a steady state is solved for with every term implicit");
    settings->splitting = ARKBOLT_SPLITTING_TRANSPORT;
    settings->step = 0;
  }
}

arkbolt_status choices_create(Choices *choices, const arkbolt_settings *settings,
                              arkbolt_error *error) {
  *choices = (Choices){.settings = *settings};
  choose_machine(choices);
  choose_control(choices);
  TRY(take_method(choices, error));
  TRY(check_method(&choices->settings, error));
  return check_step_count(&choices->settings, error);
}

void choices_destroy(Choices *choices) {
  arkbolt_method_destroy(choices->method);
}

arkbolt_status choices_settle(Choices *choices, bool is_linear_and_constant, arkbolt_error *error) {
  const arkbolt_settings *settings = &choices->settings;
  const arkbolt_status status = check_step_count(settings, error);
  if (status || !settings->cheapest_method)
    return status;
  const PairChoice pair = choices_pair_for(settings, settings->splitting, is_linear_and_constant);
  choices_note(choices, "time.method", pair.reason);
  return strcmp(pair.name, choices->method->name) == 0 ? ARKBOLT_OK
                                                       : load_method(choices, pair.name, error);
}
