/* The discretisation's own struct, and the entries of its tables that have files of their own. */
#ifndef ARKBOLT_ORDINATES_TABLE_ORDINATE_ENTRIES_H
#define ARKBOLT_ORDINATES_TABLE_ORDINATE_ENTRIES_H

#include "core/stability_operations.h"
#include "core/steady_operations.h"
#include "core/terminal_operations.h"
#include "ordinates/grids/ordinate_grids.h"
#include "ordinates/transport/equations.h"

typedef struct Ordinates {
  Discretisation base;
  arkbolt_problem problem;
  arkbolt_error fault;
  OrdinateGrids grids;
  Equations equations;
  Arrays arrays;
  unsigned terms[SIDES];
  double *initial;   /* [node] the density */
  double data_scale; /* the largest of that, and of what the contacts emit */
  double *marginal;  /* the matrix, once it has been asked for */

  /* Work space. */
  double *by_node;
  Ramp *ramps;

  double lowest_x; /* where the last solution that was refused had a negative density */
} Ordinates;

static inline Ordinates *ordinates_of(const Discretisation *self) {
  return (Ordinates *)self;
}

static inline Equations *equations_of(const Discretisation *self) {
  return &ordinates_of(self)->equations;
}

static inline const PhaseSpace *space_of(const Discretisation *self) {
  return &equations_of(self)->space;
}

static inline Fields fields_in(const Discretisation *self, N_Vector vector) {
  return fields_of(space_of(self), vector_data(vector));
}

/* ordinate_choices.c: refuses what ordinates cannot do; then resolves the settings. */
arkbolt_status ordinates_check(const arkbolt_problem *problem, const arkbolt_settings *settings,
                               arkbolt_error *error);
arkbolt_status ordinates_choose(Ordinates *ordinates, Choices *choices, arkbolt_error *error);

/* ordinate_quantities.c */
size_t ordinates_count(const Discretisation *self, arkbolt_quantity quantity);
bool ordinates_get(Discretisation *self, arkbolt_quantity quantity, double t, N_Vector vector,
                   double *values);
void ordinates_set(Discretisation *self, arkbolt_quantity quantity, const double *values,
                   N_Vector vector);

/* ordinate_transfer.c */
bool ordinates_transfer(const Discretisation *from, N_Vector old, Discretisation *self,
                        N_Vector state);

/* ordinate_stepping.c */
void ordinates_error_weights(const Discretisation *self, N_Vector vector, double rtol, double atol,
                             N_Vector factors);
TimeScales ordinates_time_scales(const Discretisation *self);
double ordinates_stable_step(Discretisation *self, double t, N_Vector vector);
double ordinates_departure(const Discretisation *self, N_Vector from, N_Vector vector,
                           N_Vector factors);
void ordinates_note_start(Discretisation *self, N_Vector state, bool is_at_rest);
void ordinates_note_stage(Discretisation *self, double t, double gamma, N_Vector predicted,
                          N_Vector correction, N_Vector known);
void ordinates_sample(const Discretisation *self, N_Vector vector, double values[SAMPLES]);
void ordinates_normalise(const Discretisation *self, N_Vector vector);

/* ordinate_diagnosis.c. The first finds the cell of the most negative density, or else -1. */
int ordinates_negative_cell(const Discretisation *self, N_Vector vector, double share);
bool ordinates_diagnose(Discretisation *self, Occasion occasion, double t, N_Vector vector);

extern const SteadyOperations ordinate_steady_operations;       /* ordinate_steady.c */
extern const StabilityOperations ordinate_stability_operations; /* ordinate_disturbance.c */
extern const TerminalOperations ordinate_terminal_operations;   /* ordinate_terminal.c */

#endif
