/* The lines that `run` and `check` print about a simulation. */
#ifndef ARKBOLT_COMMAND_SIMULATION_SUMMARY_H
#define ARKBOLT_COMMAND_SIMULATION_SUMMARY_H

#include "command/simulation/simulation.h"

/* Of a finished run that began at the model's time `start`. */
void summary_print(const simulation *sim, double start, const char *output);

/* The estimated errors, or why there are none. The caller frees the text. */
char *summary_errors(const simulation *sim);

#endif
