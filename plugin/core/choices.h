/* The settings of a model as they are resolved, and why. */
#ifndef ARKBOLT_CORE_CHOICES_H
#define ARKBOLT_CORE_CHOICES_H

#include "base/report.h"
#include "tables/cheapest.h"
#include "tables/method.h"
#include <arkbolt/settings.h>
#include <stdbool.h>

typedef struct Reason {
  const char *key, *text;
} Reason;

enum { MAX_REASONS = 16 };

typedef struct Choices {
  arkbolt_settings settings;
  arkbolt_method *method; /* its own copy, at which the settings point */
  /* NULL, or the features of a model of the same data, whose search need not be repeated. */
  const struct Features *twin;
  int reason_count;
  Reason reasons[MAX_REASONS];
} Choices;

static inline bool settings_are_steady(const arkbolt_settings *settings) {
  return settings->end == INFINITY;
}

static inline bool settings_adapt(const arkbolt_settings *settings) {
  return settings->step == 0 && settings->cfl == 0 && !settings_are_steady(settings);
}

/* Resolves what depends on no discretisation. Destroy the choices whatever the status. */
arkbolt_status choices_create(Choices *choices, const arkbolt_settings *settings,
                              arkbolt_error *error);
void choices_destroy(Choices *choices);

/* Both texts must be literals. */
void choices_note(Choices *choices, const char *key, const char *reason);

/* The pair that `auto` takes under a splitting. */
PairChoice choices_pair_for(const arkbolt_settings *settings, arkbolt_splitting splitting,
                            bool is_linear_and_constant);

/* Once the splitting and the fixed step are known: takes that pair, and refuses too many steps. */
arkbolt_status choices_settle(Choices *choices, bool is_linear_and_constant, arkbolt_error *error);

#endif
