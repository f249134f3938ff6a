/* The time scales of discrete ordinates, in any dimension. */
#ifndef ARKBOLT_ORDINATES_TRANSPORT_TIME_SCALES_H
#define ARKBOLT_ORDINATES_TRANSPORT_TIME_SCALES_H

#include "core/discretisation.h"
#include <math.h>

/* From the shortest and the longest time in which thermal electrons lose their momentum. Phonons
 * scatter hot ones faster, and take longer to cool those below the optical phonon's energy. */
static inline TimeScales time_scales_from(const arkbolt_problem *problem, double length,
                                          double shortest, double longest) {
  static const double HOT_RATE = 10, COOLING_TIME = 100;
  const double epsilon = problem->epsilon;
  const bool has_phonons = problem->scattering == ARKBOLT_SCATTERING_PHONONS;
  return (TimeScales){.fastest = shortest / (has_phonons ? HOT_RATE : 1),
                      .mean = sqrt(shortest * longest),
                      .slowest = longest * (has_phonons ? COOLING_TIME : 1),
                      .slowdown = 1,
                      .transit = length * fmax(2 * length * epsilon * epsilon / longest, epsilon)};
}

#endif
