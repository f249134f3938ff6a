/* Refusals of a device's functions. */
#ifndef ARKBOLT_IO_PROBLEM_DEVICE_CHECKS_H
#define ARKBOLT_IO_PROBLEM_DEVICE_CHECKS_H

#include "io/problem/device.h"

#define REFUSE_KEY(set, name, error, ...)                                                          \
  REFUSE_VALUE((set)->input, key_find(name), error, __VA_ARGS__)

/* Adds the place to a refusal. */
static inline arkbolt_status refused_at(double x, arkbolt_status status, arkbolt_error *error) {
  if (error)
    error->place[0] = x;
  return status;
}

static inline double at_x(const coefficient *function, double x) {
  return coefficient_at(function, &(arkbolt_point){.x = x});
}

/* It also finds the most and the least doping. */
arkbolt_status device_check_doping(const coefficient_set *set, device *self, arkbolt_error *error);

#endif
