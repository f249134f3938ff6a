/* A [device] section, and the scaled problem that it stands for. doc/scaling.md has the formulas.
 */
#ifndef ARKBOLT_IO_PROBLEM_DEVICE_H
#define ARKBOLT_IO_PROBLEM_DEVICE_H

#include "io/problem/coefficient.h"

/* The one cell of a uniform material, in um. */
#define UNIFORM_LENGTH 1.0

/* A device in the file's units. */
typedef struct device {
  device_keys keys;                 /* with the states resolved */
  const arkbolt_material *material; /* NULL under relaxation */
  coefficient *doping;
  coefficient *mobility;          /* NULL under phonons */
  coefficient *voltage, *current; /* NULL in a uniform material, and in two dimensions */
  coefficient *generation;        /* NULL in a uniform material */
  coefficient *field;             /* NULL in any other */
  doping_range range;
  double contacts[2];                      /* the densities that they emit */
  double emitted[ARKBOLT_MOST_ELECTRODES]; /* the same in two dimensions, by their barriers */
  double unit_mobility;  /* at the least doping and in no field, where the collision rate is 1 */
  double collision_time; /* s: that of this mobility */
  double epsilon, gamma;
  arkbolt_units units;
} device;

/* Checks the section, whose numbers are in `keys`. */
arkbolt_status device_create(coefficient_set *set, const device_keys *keys, device *made,
                             arkbolt_error *error);

arkbolt_status device_find_scales(const coefficient_set *set, device *made, arkbolt_error *error);

/* states * exp(-barrier/kT), for the barrier that a key gives. */
arkbolt_status device_emission(const coefficient_set *set, const device *made, int index,
                               double barrier, double *density, arkbolt_error *error);

/* A function as the model calls it, times a factor. */
arkbolt_function device_scaled(coefficient *function, const arkbolt_units *units, double factor);

/* Fills the model's part of the problem, and scales the times of the settings. */
void device_scale(const coefficient_set *set, const device *made, key_values *values);

void device_remarks(const device *made, remark remarks[REMARK_COUNT]);

arkbolt_units scaled_units(void);

#endif
