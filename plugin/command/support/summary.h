/* The lines that `run` and `check` print about a simulation. */
#ifndef ARKBOLT_COMMAND_SUPPORT_SUMMARY_H
#define ARKBOLT_COMMAND_SUPPORT_SUMMARY_H

#include "command/support/simulation.h"

/* Of a finished run of the input `given`, which is NULL if it could choose nothing. */
void summary_print(const simulation *sim, const arkbolt_input *given, const char *output);

/* The estimated errors, or why there are none. The caller frees the text. */
char *summary_errors(const simulation *sim);

#endif
