/* What a measured error means for the user: the warning `inaccurate`, and the warnings that stand.
 */
#ifndef ARKBOLT_COMMAND_SIMULATION_VERDICT_H
#define ARKBOLT_COMMAND_SIMULATION_VERDICT_H

#include "command/simulation/simulation.h"

/* Whether an estimate shows a miss, or could not be had because a finer solve failed. */
bool verdict_is_miss(const Estimate *estimate, double tolerance);

/* Makes an estimate the simulation's own. `is_bound`: it comes from neighbours in a sweep. */
void verdict_pass(simulation *sim, const Estimate *estimate, bool is_bound);

#endif
