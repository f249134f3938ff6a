/* The spectral radius of one whole step. */
#ifndef ARKBOLT_STABILITY_RADIUS_H
#define ARKBOLT_STABILITY_RADIUS_H

#include "stability/linear_step.h"
#include <arkbolt/stability.h>

/* Fills all but the size and most_steps, which it reads. False with the reason in the fault.
 * The discretisation is left as it was, with its data brought to the time and state. */
bool radius_find(const Linearisation *about, double step, arkbolt_radius *result);

#endif
