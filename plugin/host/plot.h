/* The picture of each kind of file. A fault of the file stays in the dataset. */
#ifndef HOST_PLOT_H
#define HOST_PLOT_H

#include "dataset.h"
#include "figure.h"

/* `title` names the file; each picture adds what it knows. */
void plot_run(dataset *file, figure *picture, const char *title);
void plot_sweep(dataset *file, figure *picture, const char *title);
void plot_step_log(dataset *file, figure *picture, const char *title);
void plot_comparison(dataset *file, figure *picture, const char *title);
void plot_convergence(dataset *file, figure *picture, const char *title);

#endif
