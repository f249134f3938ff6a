/* The next resolution to try, as a layer of keys over a run's input. */
#ifndef ARKBOLT_COMMAND_SIMULATION_REFINE_H
#define ARKBOLT_COMMAND_SIMULATION_REFINE_H

#include "command/simulation/simulation.h"

/* Both name finer resolutions in `input`, a copy of the run's, and return false if nothing that
 * is open could help. The first follows a measured miss, the second a run that failed. */
bool refine_after_miss(const simulation *sim, arkbolt_input *input);
bool refine_after_failure(const simulation *sim, arkbolt_input *input);

/* Names the run's open grids in `input`, so that they no longer follow its other keys. */
void refine_name_grids(const simulation *sim, arkbolt_input *input);

/* Names this share of the cells and velocities that are open. False if none is. */
bool refine_thin(const simulation *sim, double share, arkbolt_input *input);

#endif
