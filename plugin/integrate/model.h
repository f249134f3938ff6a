/* The inside of a model: a discretisation, and all that drives it. */
#ifndef ARKBOLT_INTEGRATE_MODEL_H
#define ARKBOLT_INTEGRATE_MODEL_H

#include "core/steady_operations.h"
#include "integrate/run_state.h"
#include "nonlinear/stage.h"
#include "stability/watch.h"
#include <arkbolt/arkode.h>

struct arkbolt_model {
  Choices choices;
  Discretisation *on;
  N_Vector operating_point; /* NULL, or the state that a run starts from */
  double absolute_tolerance;
  LeapLimits leap_limits; /* zero where it takes none */

  StageSolver stages; /* these two are created on first use */
  Preconditioner *whole;

  SUNNonlinearSolver stage_solver;
#if SUNDIALS_FROM(7, 1)
  SUNAdaptController controller;
#endif
  RunState run;
  Watch watch;
  SteadyReport steady;
};

/* A host's vector as the discretisation takes it, or NULL if it cannot hold a state. */
static inline N_Vector state_view(const arkbolt_model *model, N_Vector vector, View *room) {
  return model ? model->on->ops->view(model->on, vector, room) : NULL;
}

static inline bool run_has_fixed_step(const arkbolt_model *model) {
  return (model->run.arkode ? model->run.fixed_step : model->choices.settings.step) != 0;
}

/* Reads the host's functions anew, as each call from outside must. */
static inline bool model_reread(arkbolt_model *model) {
  bool changed = false;
  const bool read = reread_data(model->on, &changed);
  model->run.data_changed |= changed;
  return read;
}

static inline arkbolt_status refuse_vector(const arkbolt_model *model, arkbolt_error *error) {
  return REFUSE(error, "", "the state must be a vector of %lld contiguous values on one process",
                (long long)N_VGetLength(model->on->like));
}

/* In drive.c. Takes a step from ARKODE's time towards t_out, or all the steps of a start, and
 * returns an ARKODE flag. ARK_TOO_MUCH_WORK stands for the settings' max_steps. */
int drive_step(arkbolt_model *model, double t_out, N_Vector state, double *t);

/* In hooks.c, in the order in which ARKODE comes to them in a step. */
int hook_error_weights(N_Vector state, N_Vector weights, void *model);
int hook_step_begins(N_Vector state, N_Vector weights, void *model);
int hook_attempt_begins(arkbolt_model *model, void *arkode, double step);
int hook_stable_step(N_Vector state, sunrealtype t, sunrealtype *step, void *model);

/* Frees all that time stepping holds. */
void model_release_run(arkbolt_model *model);

#endif
