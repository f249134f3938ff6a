/* A discretised problem, its state and what can be read from it. One thread uses a model at a
 * time; models share nothing. */
#ifndef ARKBOLT_MODEL_H
#define ARKBOLT_MODEL_H

#include <arkbolt/problem.h>
#include <arkbolt/settings.h>
#include <sundials/sundials_context.h>
#include <sundials/sundials_nvector.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct arkbolt_model arkbolt_model;

/* Checks both structs, samples the functions and resolves every choice left open. `settings` may
 * be NULL. The context and the functions' data must outlive the model. */
ARKBOLT_EXPORT arkbolt_status arkbolt_model_create(const arkbolt_problem *problem,
                                                   const arkbolt_settings *settings,
                                                   SUNContext context, arkbolt_model **model,
                                                   arkbolt_error *error);

/* Free the ARKODE memory that the model is attached to first. NULL is allowed. */
ARKBOLT_EXPORT void arkbolt_model_destroy(arkbolt_model *model);

/* The resolved settings, up to the settings->size that the caller set. `step` is the fixed step,
 * also where `cfl` gave it, or 0. The method belongs to the model. */
ARKBOLT_EXPORT void arkbolt_model_settings(const arkbolt_model *model, arkbolt_settings *settings);

/* The problem with its cells, velocities, v_max and spacing resolved, up to the problem->size that
 * the caller set. A model created from it has the same grids. A spacing that the model chose
 * belongs to the model. */
ARKBOLT_EXPORT void arkbolt_model_problem(const arkbolt_model *model, arkbolt_problem *problem);

/* Why the model chose the value of a key such as "time.implicit"; NULL if it did not choose. The
 * text lives as long as the model. */
ARKBOLT_EXPORT const char *arkbolt_model_reason(const arkbolt_model *model, const char *key);

/* The problem's user_data, for a host's callback to which ARKODE hands the model. */
ARKBOLT_EXPORT void *arkbolt_user_data(const arkbolt_model *model);

/* A new serial vector with the initial data and the module's own fast operations; NULL if memory
 * runs out. The caller frees it with N_VDestroy, before the context and the module go. Any other
 * vector of that length whose data N_VGetArrayPointer reaches may hold a state too. */
ARKBOLT_EXPORT N_Vector arkbolt_state_create(arkbolt_model *model);

typedef enum arkbolt_quantity {
  /* These need no state. */
  ARKBOLT_X,        /* [cells] centres */
  ARKBOLT_X_FACES,  /* [cells + 1] */
  ARKBOLT_V,        /* [velocities], ascending */
  ARKBOLT_V_WEIGHT, /* [velocities]: density = sum of v_weight f */
  /* [cells] means */
  ARKBOLT_DENSITY,
  ARKBOLT_FLUX, /* the integral of v j */
  ARKBOLT_POTENTIAL,
  ARKBOLT_FIELD,
  ARKBOLT_DISTRIBUTION, /* [cells][velocities] means of f */
  /* [1] */
  ARKBOLT_MASS,
  ARKBOLT_FLUX_LEFT, /* the scheme's own flux through an end, positive to the right */
  ARKBOLT_FLUX_RIGHT,
  /* [cells][velocities] The state without loss, for a restart. It keeps its meaning in every
   * version: per cell the density, even[k] - even[0] for 0 < k < speeds, and odd[k]. Under
   * the piecewise rule, each but the density is times M(v[k]) / M(0), so that it is as large as f.
   */
  ARKBOLT_CHECKPOINT,
  /* [cells] */
  ARKBOLT_VELOCITY,    /* the mean of v */
  ARKBOLT_TEMPERATURE, /* twice the variance of v */
  ARKBOLT_DOPING,      /* needs no state */
  ARKBOLT_FACE_FLUX,   /* [cells + 1] the flux that the scheme conserves */
  /* [1] flux + gamma potential_xt at the right end; with no source it is the same at every x. A
   * model whose end is INFINITY takes the state for steady. */
  ARKBOLT_CURRENT,
  ARKBOLT_ENERGY, /* [cells] the mean kinetic energy in three dimensions, in kT */
  /* Only ordinates have these three. The first two need no state. */
  ARKBOLT_KINETIC_ENERGY,        /* [energies] in kT, ascending */
  ARKBOLT_KINETIC_ENERGY_WEIGHT, /* [energies]: density = sum of weight times the next */
  ARKBOLT_ENERGY_DISTRIBUTION,   /* [cells][energies] the density per kT */
  /* [1] across the device itself, from the bias of rest; or [electrodes]. It differs from the
   * problem's only in a circuit, whose state it completes: set it after a checkpoint. */
  ARKBOLT_VOLTAGE,
  /* [cells] of the electrons, outside the first valley; only ordinates have it */
  ARKBOLT_UPPER_SHARE,
  /* Only two dimensions have these. There [cells] stands for [cells_y][cells], except in x, and the
   * flux, the field and the velocity above are those along x. They have no v, no temperature, and
   * nothing at faces or ends. The first two need no state. */
  ARKBOLT_Y,       /* [cells_y] centres */
  ARKBOLT_Y_FACES, /* [cells_y + 1] */
  ARKBOLT_FLUX_Y,
  ARKBOLT_FIELD_Y,
  ARKBOLT_VELOCITY_Y,
  /* [electrodes] What leaves through each, with the displacement as ARKBOLT_CURRENT. */
  ARKBOLT_ELECTRODE_CURRENT,
  ARKBOLT_ELECTRODE_VOLTAGE
} arkbolt_quantity;

/* The number of values of a quantity; 0 for one that this version does not know. */
ARKBOLT_EXPORT size_t arkbolt_count(const arkbolt_model *model, arkbolt_quantity quantity);

/* Writes arkbolt_count() values. */
ARKBOLT_EXPORT arkbolt_status arkbolt_get(arkbolt_model *model, arkbolt_quantity quantity, double t,
                                          N_Vector state, double *values, arkbolt_error *error);

/* Sets the state from ARKBOLT_CHECKPOINT or ARKBOLT_DISTRIBUTION values, which must be finite. */
ARKBOLT_EXPORT arkbolt_status arkbolt_set(arkbolt_model *model, arkbolt_quantity quantity,
                                          const double *values, N_Vector state,
                                          arkbolt_error *error);

/* The same two for one row of cells of a checkpoint in two dimensions, so that no member of a team
 * need hold the whole. The state is set once every row is, the last one last. */
ARKBOLT_EXPORT arkbolt_status arkbolt_get_row(arkbolt_model *model, int row, N_Vector state,
                                              double *values, arkbolt_error *error);
ARKBOLT_EXPORT arkbolt_status arkbolt_set_row(arkbolt_model *model, int row, const double *values,
                                              N_Vector state, arkbolt_error *error);

/* Sets a state from that of a model with the same domain and any mesh and velocity rule. It keeps
 * the mass and the mean flux, and is of third order in x. */
ARKBOLT_EXPORT arkbolt_status arkbolt_transfer(const arkbolt_model *from, N_Vector old,
                                               arkbolt_model *to, N_Vector state,
                                               arkbolt_error *error);

/* Replaces a guess by the steady state of the data at time t, or fails and leaves the guess. Needs
 * the transport splitting. With no inflow end, the guess fixes the mass. */
ARKBOLT_EXPORT arkbolt_status arkbolt_steady(arkbolt_model *model, double t, N_Vector state,
                                             arkbolt_error *error);

/* Estimated relative errors: of the density in the L1 norm, and of the flux at the worst face. */
typedef struct arkbolt_accuracy {
  size_t size; /* set by the caller */
  double density, flux;
  const char *key; /* "grid.cells" or "grid.velocities": the resolution that errs most */
} arkbolt_accuracy;

/* Estimates the error of the state that arkbolt_steady() found at time t, by solving again on twice
 * the cells and with more velocities. The problem's functions and callbacks are called for those
 * grids too. The model and the state stay as they are. */
ARKBOLT_EXPORT arkbolt_status arkbolt_steady_error(arkbolt_model *model, double t, N_Vector state,
                                                   arkbolt_accuracy *accuracy,
                                                   arkbolt_error *error);

/* A reason to doubt the result. It lives as long as the model. */
typedef struct arkbolt_warning {
  const char *name;    /* stable, such as "strong-field" */
  const char *message; /* what was seen, and the remedy */
} arkbolt_warning;

/* Examines a state and raises the warnings that it earns. Fails if the state is not finite or has
 * gone unstable. Call it wherever a result is kept. */
ARKBOLT_EXPORT arkbolt_status arkbolt_diagnose(arkbolt_model *model, double t, N_Vector state,
                                               arkbolt_error *error);

/* The warnings raised since the model was created, in order and once each; NULL past the last. */
ARKBOLT_EXPORT const arkbolt_warning *arkbolt_model_warning(const arkbolt_model *model, int index);

/* Totals since the model was created, attached or restarted at t = 0. */
typedef struct arkbolt_statistics {
  size_t size; /* set by the caller */
  long steps;  /* for a steady solve, its iterations */
  long rejected_steps;
  long explicit_evals, implicit_evals, factorizations;
  double last_step;
  double last_error; /* the last step's estimate, 1 at the tolerance; 0 at a fixed step */
  double residual;   /* of the last steady solve: the relative change that it still calls for */
} arkbolt_statistics;

/* As of the last step. The ARKODE memory need not exist any more. */
ARKBOLT_EXPORT void arkbolt_model_statistics(arkbolt_model *model, arkbolt_statistics *statistics);

#ifdef __cplusplus
}
#endif
#endif
