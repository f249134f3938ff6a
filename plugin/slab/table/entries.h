/* The entries of the slab's tables that have files of their own. The tables say what each does. */
#ifndef ARKBOLT_SLAB_TABLE_ENTRIES_H
#define ARKBOLT_SLAB_TABLE_ENTRIES_H

#include "core/stability_operations.h"
#include "core/terminal_operations.h"
#include "slab/solve/slab.h"

/* choose.c: the order, which the system needs; then all that needs the system. */
void slab_choose_order(Choices *choices);
arkbolt_status slab_choose_splitting(Slab *slab, Choices *choices, arkbolt_error *error);

/* quantities.c */
size_t slab_count(const Discretisation *self, arkbolt_quantity quantity);
bool slab_get(Discretisation *self, arkbolt_quantity quantity, double t, N_Vector state,
              double *values);
void slab_set(Discretisation *self, arkbolt_quantity quantity, const double *values,
              N_Vector state);

/* stepping.c */
void slab_error_weights(const Discretisation *self, N_Vector state, double rtol, double atol,
                        N_Vector weights);
TimeScales slab_time_scales(const Discretisation *self);
Layer slab_initial_layer(Discretisation *self, double t, N_Vector start, double error);
void slab_scale_kinetic(const Discretisation *self, double factor, N_Vector weights);
double slab_departure(const Discretisation *self, N_Vector from, N_Vector state, N_Vector weights);
void slab_sample(const Discretisation *self, N_Vector vector, double values[SAMPLES]);

/* host_matrix.c */
SUNMatrix slab_jacobian_create(Discretisation *self);
bool slab_jacobian(Discretisation *self, double t, N_Vector state, SUNMatrix matrix);

/* newton_step.c */
Change slab_measure(const Discretisation *self, N_Vector iterate, N_Vector difference);
void slab_relative_weights(const Discretisation *self, N_Vector iterate, N_Vector factors);
Update slab_update(Discretisation *self, N_Vector state, N_Vector change);
double slab_size_of_current(Discretisation *self, double t, N_Vector iterate);
void slab_conserve(Discretisation *self, N_Vector state, N_Vector change);

/* resources.c: fails, with the size and the key, where a run is certain to. It takes no time, and
 * so comes before the data are sampled. */
arkbolt_status resources_check(const arkbolt_problem *problem, const arkbolt_settings *settings,
                               arkbolt_error *error);

/* risks.c: warns of settings that a researcher may run, but that are unstable. */
void slab_warn_of_risks(Slab *slab);

extern const SteadyOperations slab_steady_operations;       /* steady_state.c */
extern const StabilityOperations slab_stability_operations; /* disturbance.c */
extern const TerminalOperations slab_terminal_operations;   /* slab_terminal.c */
extern const struct Refinement slab_refinement;             /* grids/grids.c */

#endif
