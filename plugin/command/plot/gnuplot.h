/* Running gnuplot. It gets no shell, no start-up file and no file name: the script goes to its
 * standard input and the picture comes from its standard output. */
#ifndef ARKBOLT_COMMAND_PLOT_GNUPLOT_H
#define ARKBOLT_COMMAND_PLOT_GNUPLOT_H

#include "command/support/support.h"

/* Writes a string literal that gnuplot can only read as text. */
void gnuplot_quote(FILE *script, const char *text);

/* Runs a script, which is a temporary file, and then writes the picture to `path`. */
arkbolt_status gnuplot_run(FILE *script, const char *path, arkbolt_error *error);

#endif
