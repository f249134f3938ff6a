/* Settings that a researcher may run, but that are unstable. */
#ifndef ARKBOLT_STABILITY_RISKS_H
#define ARKBOLT_STABILITY_RISKS_H

#include "slab/diagnose/warnings.h"
#include "slab/solve/factors.h"

/* The settings are resolved, and the system is split by them. */
void warn_of_unstable_settings(SolveContext *solve, const arkbolt_settings *settings,
                               Warnings *warnings);

/* Whether one of the warnings is of an instability. */
bool instability_is_expected(const Warnings *warnings);

#endif
