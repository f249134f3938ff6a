/* Cheap estimates of a stable step, from the tables' amplification of Fourier modes with frozen
 * coefficients. They cap an adaptive step and inform `auto`; stability/ has the exact answer. */
#ifndef ARKBOLT_SLAB_TABLE_FOURIER_H
#define ARKBOLT_SLAB_TABLE_FOURIER_H

#include "slab/model/system.h"
#include "tables/method.h"

/* The largest stable step without a field, under `none` or `relaxation`. It changes in a run only
 * under `none`, with a collision.rate that follows the field. */
double fourier_wave_limit(const System *system, const arkbolt_method *method,
                          arkbolt_splitting splitting);

/* The same for a disturbance so rough that WENO leaves its linear weights. It errs on the safe
 * side. */
double fourier_rough_limit(const System *system, const arkbolt_method *method,
                           arkbolt_splitting splitting);

/* The largest stable step at a state, or for the data as they were sampled if that is NULL.
 * INFINITY if there is no limit, or if the data are not finite at that state. */
double fourier_step_limit(System *system, const arkbolt_method *method, arkbolt_splitting splitting,
                          double wave_limit, double t, const double *state);

/* The largest amplification of penalized collisions alone. */
double fourier_penalty_growth(const System *system, const arkbolt_method *method, double beta,
                              double step);

#endif
