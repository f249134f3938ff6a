/* The inside of a model. */
#ifndef ARKBOLT_ARKODE_MODEL_H
#define ARKBOLT_ARKODE_MODEL_H

#include "arkode/run_state.h"
#include "slab/diagnose/diagnostics.h"
#include "slab/model/first_grids.h"
#include "slab/solve/stage.h"
#include "slab/solve/two_grid.h"
#include "stability/watch.h"
#include "tables/method.h"
#include <arkbolt/arkode.h>

typedef struct Reason {
  const char *key, *text;
} Reason;

enum { MAX_REASONS = 12 };

struct arkbolt_model {
  System system;
  SpacingTable *spacing; /* NULL, or what a spacing that the model chose reads */
  SUNContext context;
  arkbolt_method *method;
  arkbolt_settings settings; /* resolved */
  int reason_count;
  Reason reasons[MAX_REASONS];
  Warnings warnings;
  double absolute_tolerance;
  double wave_limit; /* the largest stable step without a field, under none and relaxation */

  SolveContext solve;
  StageSolver stages; /* these three are created on first use */
  TwoGrid *two_grid;  /* NULL until a steady solve has used one */
  Factors whole;
  Jacobian exported;

  SUNNonlinearSolver stage_solver;
  RunState run;
  Watch watch;
  SteadyReport steady;
};

/* choose.c: the choices that the system needs, then those that need the system. */
arkbolt_status choose_machine_and_method(arkbolt_model *model, arkbolt_error *error);
arkbolt_status choose_integration(arkbolt_model *model, arkbolt_error *error);

/* check_settings.c */
arkbolt_status settings_check(const arkbolt_settings *settings, arkbolt_error *error);

/* vector.c: not initialised; NULL if memory runs out. */
N_Vector vector_create(const Arrays *arrays, SUNContext context);

/* A host's own kind of vector need not say what it is. */
static inline N_Vector_ID vector_kind(N_Vector vector) {
  return vector->ops->nvgetvectorid ? N_VGetVectorID(vector) : SUNDIALS_NVEC_CUSTOM;
}

/* The data of a vector that can hold a state, or NULL. */
double *state_data(const arkbolt_model *model, N_Vector vector);
arkbolt_status refuse_vector(const arkbolt_model *model, arkbolt_error *error);

/* The diagnostics judge a state against the data that it came from. */
void count_as_initial_data(System *system, const double *state);

/* operating_point.c: makes the initial data what problem.start asks for. */
arkbolt_status find_operating_point(arkbolt_model *model, arkbolt_error *error);

static inline Progress model_progress(const arkbolt_model *model) {
  return (Progress){model->settings.progress, model->settings.progress_data};
}

/* Passes on the system's fault. */
arkbolt_status model_failure(const arkbolt_model *model, arkbolt_error *error);

/* The factors of the whole implicit side; NULL if memory runs out. */
Factors *model_whole_factors(arkbolt_model *model);

/* Frees all that time stepping holds. */
void model_release_run(arkbolt_model *model);

#endif
