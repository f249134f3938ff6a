/* Reasons to doubt a result. The manual's page on limits lists each with its threshold. */
#ifndef ARKBOLT_MODEL_DIAGNOSTICS_H
#define ARKBOLT_MODEL_DIAGNOSTICS_H

#include "model/system.h"
#include "model/warnings.h"

/* What the data alone show, as last sampled. */
void diagnose_data(const System *system, Warnings *warnings);

/* Compares the kernel with itself on a finer rule. It is dear, so it runs once. */
void diagnose_kernel(const System *system, Warnings *warnings);

/* False, with the reason in the system's fault, for a state that is not finite or has blown up. */
bool diagnose_state(System *system, Warnings *warnings, double t, const double *state,
                    bool evolved);

/* The same for a state between outputs, which may be rough: false only if it has run away. */
bool diagnose_runaway(System *system, double t, const double *state);

/* The largest |f/M| of the initial and entering data, and of the doping. */
double data_scale(const System *system);

/* The share of |f| that is negative. */
double negative_share(const System *system, const double *state);

#endif
