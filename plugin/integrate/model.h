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

  StageSolver stages; /* these two are created on first use */
  Preconditioner *whole;

  SUNNonlinearSolver stage_solver;
  RunState run;
  Watch watch;
  SteadyReport steady;
};

/* A host's vector as the discretisation takes it, or NULL if it cannot hold a state. */
static inline N_Vector state_view(const arkbolt_model *model, N_Vector vector, View *room) {
  return model ? model->on->ops->view(model->on, vector, room) : NULL;
}

static inline arkbolt_status refuse_vector(const arkbolt_model *model, arkbolt_error *error) {
  return REFUSE(error, "", "the state must be a vector of %lld contiguous values",
                (long long)N_VGetLength(model->on->like));
}

/* Frees all that time stepping holds. */
void model_release_run(arkbolt_model *model);

#endif
