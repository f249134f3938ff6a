/* The picture of each kind of file. A fault of the file stays in the dataset. */
#ifndef ARKBOLT_COMMAND_PLOT_PICTURES_H
#define ARKBOLT_COMMAND_PLOT_PICTURES_H

#include "command/plot/figure.h"
#include "command/support/arguments.h"
#include "command/support/dataset.h"

typedef struct plot_request {
  list labels;       /* one for each file */
  const char *title; /* to which the picture of a lone file adds what it knows */
  const char *show;  /* the names of the panels, or NULL */
  bool logarithmic;
} plot_request;

/* Runs, or sweeps, overlaid. */
arkbolt_status plot_results(dataset *files, const plot_request *request, figure *picture,
                            arkbolt_error *error);

/* `title` names the file; each picture adds what it knows. */
void plot_step_log(dataset *file, figure *picture, const char *title);
void plot_comparison(dataset *file, figure *picture, const char *title);
void plot_stability(dataset *file, figure *picture, const char *title);
void plot_convergence(dataset *file, figure *picture, const char *title);

#endif
