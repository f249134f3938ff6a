/* The module's places, times and keys, as the problem's author knows them. */
#ifndef ARKBOLT_BASE_WORDING_H
#define ARKBOLT_BASE_WORDING_H

#include "base/report.h"
#include <arkbolt/problem.h>

typedef struct Phrase {
  char text[64];
} Phrase;

static inline double in_unit(arkbolt_unit unit, double value) {
  return unit.text ? value * unit.scale : value;
}

/* A length or a time, such as "0.3 um". */
static inline Phrase with_unit(arkbolt_unit unit, double value) {
  Phrase phrase;
  (void)snprintf(phrase.text, sizeof phrase.text, unit.text ? "%.5g %s" : "%g%s",
                 in_unit(unit, value), unit.text ? unit.text : "");
  return phrase;
}

#define X_TEXT(problem, x) (with_unit((problem)->x_unit, x).text)
#define T_TEXT(problem, t) (with_unit((problem)->time_unit, t).text)

/* The key of [device] that stands for a scaled one, or that key itself. */
static inline const char *device_key(const char *name) {
  static const char *const pairs[][2] = {{"poisson.doping", "device.doping"},
                                         {"initial.density", "device.doping"},
                                         {"poisson.bias", "device.voltage"},
                                         {"collision.rate", "device.mobility"},
                                         {"model.source", "device.generation"}};
  for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++)
    if (strcmp(name, pairs[i][0]) == 0)
      return pairs[i][1];
  return name;
}

static inline const char *key_text(const arkbolt_problem *problem, const char *name) {
  return problem->x_unit.text ? device_key(name) : name;
}

/* Adds a place and a time, in the model's units, to an error that is filled. Either may be NaN. */
static inline void report_where(arkbolt_error *error, const arkbolt_problem *problem, double x,
                                double t) {
  if (!error)
    return;
  error->place[0] = in_unit(problem->x_unit, x);
  error->t = in_unit(problem->time_unit, t);
}

static inline void report_place(arkbolt_error *error, const arkbolt_problem *problem,
                                arkbolt_point at) {
  report_where(error, problem, at.x, NAN);
  if (error)
    error->place[1] = in_unit(problem->x_unit, at.y);
}

static inline Phrase electrode_key(const arkbolt_electrode *electrode, const char *name) {
  Phrase phrase;
  (void)snprintf(phrase.text, sizeof phrase.text, "contact.%.23s.%.20s", electrode->name, name);
  return phrase;
}

#define ELECTRODE_KEY(problem, k, name) (electrode_key(&(problem)->electrodes[k], name).text)

#endif
