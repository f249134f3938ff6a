/* The image of f(x, v). */
#ifndef ARKBOLT_COMMAND_PLOT_PLOT_DISTRIBUTION_H
#define ARKBOLT_COMMAND_PLOT_PLOT_DISTRIBUTION_H

#include "command/plot/gallery.h"

/* Adds a panel under `title`, which may be NULL. */
void plot_distribution(const snapshot *shown, const char *title, bool logarithmic, figure *picture);

#endif
