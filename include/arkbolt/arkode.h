/* A model inside ARKODE: attached with one call, or piece by piece. The host owns the SUNContext
 * and the ARKStep memory. */
#ifndef ARKBOLT_ARKODE_H
#define ARKBOLT_ARKODE_H

#include <arkbolt/model.h>
#include <arkode/arkode_arkstep.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Sets up ARKStep memory that has taken no step to integrate `state` from its current time. It
 * takes over the user data (now the model; see arkbolt_user_data), the tables, the nonlinear
 * solver, the weights of the error and the residual, the stability function, the interpolant
 * (Lagrange) and the step settings. The right-hand sides, which must call the module's, root
 * finding, the error handler and the hooks after a step or stage stay the host's. Afterwards call
 * ARKStepEvolve, or the two functions below. A model serves one memory at a time: attaching it
 * again leaves the earlier one fit only to be freed. */
ARKBOLT_EXPORT arkbolt_status arkbolt_attach(arkbolt_model *model, void *arkode_mem, N_Vector state,
                                             arkbolt_error *error);

/* Has ARKODE take one step towards t_out; *t is exactly t_out on arrival. At the start of a run,
 * and after the host has changed the state or the data, it takes all the steps that cross the
 * initial layer. It replaces the host's stop time, and fails on a state that is not finite. */
ARKBOLT_EXPORT arkbolt_status arkbolt_step(arkbolt_model *model, double t_out, N_Vector state,
                                           double *t, arkbolt_error *error);

/* arkbolt_step() until t_out, then arkbolt_diagnose(). */
ARKBOLT_EXPORT arkbolt_status arkbolt_advance(arkbolt_model *model, double t_out, N_Vector state,
                                              double *t, arkbolt_error *error);

/* One attempt at a step. It grows at its end. */
typedef struct arkbolt_attempt {
  double t, step; /* its start and its size */
  double error;   /* its estimate, 1 at the tolerance; 0 at a fixed step; NaN: a solve failed */
  int accepted;
} arkbolt_attempt;

/* The attempts of the last arkbolt_step(), in order; NULL past the last. They live until the next
 * call that steps. */
ARKBOLT_EXPORT const arkbolt_attempt *arkbolt_model_attempt(const arkbolt_model *model, int index);

/* The pieces. Each has the signature of the ARKODE callback named, with the model as its data. */

/* ARKRhsFn. A side that the splitting leaves empty gives zeros. */
ARKBOLT_EXPORT int arkbolt_explicit_rhs(sunrealtype t, N_Vector state, N_Vector rate, void *model);
ARKBOLT_EXPORT int arkbolt_implicit_rhs(sunrealtype t, N_Vector state, N_Vector rate, void *model);

/* ARKEwtFn: the error in f, against atol + rtol times the cell's own size of f. */
ARKBOLT_EXPORT int arkbolt_error_weights(N_Vector state, N_Vector weights, void *model);

/* ARKExpStabFn: the largest stable step of the explicit side, or 0 if it sets no limit. */
ARKBOLT_EXPORT int arkbolt_stable_step(N_Vector state, sunrealtype t, sunrealtype *step,
                                       void *model);

/* A new compressed-row matrix for arkbolt_jacobian(), or NULL. The caller destroys it. */
ARKBOLT_EXPORT SUNMatrix arkbolt_jacobian_create(arkbolt_model *model);

/* ARKLsJacFn of the implicit side, for a compressed-row, band or dense matrix. It holds the field
 * fixed, since Poisson's response would fill the matrix. The work vectors may be NULL. */
ARKBOLT_EXPORT int arkbolt_jacobian(sunrealtype t, N_Vector state, N_Vector rate,
                                    SUNMatrix jacobian, void *model, N_Vector work1, N_Vector work2,
                                    N_Vector work3);

/* ARKLsPrecSetupFn and ARKLsPrecSolveFn: a direct solve with I - gamma J. Under transport, J
 * includes Poisson's response. */
ARKBOLT_EXPORT int arkbolt_preconditioner_setup(sunrealtype t, N_Vector state, N_Vector rate,
                                                sunbooleantype reuse, sunbooleantype *updated,
                                                sunrealtype gamma, void *model);
ARKBOLT_EXPORT int arkbolt_preconditioner_solve(sunrealtype t, N_Vector state, N_Vector rate,
                                                N_Vector residual, N_Vector solution,
                                                sunrealtype gamma, sunrealtype tolerance, int side,
                                                void *model);

/* The same direct solve as a matrix-embedded solver for ARKStepSetLinearSolver(mem, solver, NULL),
 * and the whole stage solve for ARKStepSetNonlinearSolver. NULL if memory runs out. The caller
 * frees them, before the model. */
ARKBOLT_EXPORT SUNLinearSolver arkbolt_linear_solver_create(arkbolt_model *model, void *arkode_mem);
ARKBOLT_EXPORT SUNNonlinearSolver arkbolt_stage_solver_create(arkbolt_model *model);

/* The stage solve without ARKODE. Replaces the guess `state` by the z with
 * z - gamma implicit_rhs(t, z) = known, almost to round-off, or fails and leaves the guess. */
ARKBOLT_EXPORT arkbolt_status arkbolt_solve_stage(arkbolt_model *model, double t, double gamma,
                                                  N_Vector known, N_Vector state,
                                                  arkbolt_error *error);

/* Why a piece has just failed on vectors of the right kind. It belongs to the model. */
ARKBOLT_EXPORT const arkbolt_error *arkbolt_model_fault(const arkbolt_model *model);

#ifdef __cplusplus
}
#endif
#endif
