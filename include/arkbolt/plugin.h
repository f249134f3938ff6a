/* The module's one entry for a host that loads it with dlopen. */
#ifndef ARKBOLT_PLUGIN_H
#define ARKBOLT_PLUGIN_H

#include <arkbolt/arkode.h>
#include <arkbolt/solve.h>
#include <arkbolt/stability.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What the host was built with. */
typedef struct arkbolt_host {
  size_t size;
  int abi_version;
  int sundials_major;
  int real_size, index_size; /* of sunrealtype and sunindextype */
  size_t api_size;
  int sundials_minor;
} arkbolt_host;

/* Member `name` is the function arkbolt_name. The table only grows at its end. */
typedef struct arkbolt_api {
  size_t size;
  const char *version, *sundials_version;

  const char *(*method_name)(int);
  arkbolt_status (*method_load)(const char *, arkbolt_method **, arkbolt_error *);
  arkbolt_status (*method_create)(const arkbolt_coefficients *, arkbolt_method **, arkbolt_error *);
  void (*method_destroy)(arkbolt_method *);
  void (*method_describe)(const arkbolt_method *, arkbolt_method_info *);
  void (*method_tables)(const arkbolt_method *, ARKodeButcherTable *, ARKodeButcherTable *);

  arkbolt_status (*model_create)(const arkbolt_problem *, const arkbolt_settings *, SUNContext,
                                 arkbolt_model **, arkbolt_error *);
  void (*model_destroy)(arkbolt_model *);
  void (*model_settings)(const arkbolt_model *, arkbolt_settings *);
  const char *(*model_reason)(const arkbolt_model *, const char *);
  const arkbolt_warning *(*model_warning)(const arkbolt_model *, int);
  void (*model_statistics)(arkbolt_model *, arkbolt_statistics *);
  void *(*user_data)(const arkbolt_model *);
  N_Vector (*state_create)(arkbolt_model *);
  size_t (*count)(const arkbolt_model *, arkbolt_quantity);
  arkbolt_status (*get)(arkbolt_model *, arkbolt_quantity, double, N_Vector, double *,
                        arkbolt_error *);
  arkbolt_status (*set)(arkbolt_model *, arkbolt_quantity, const double *, N_Vector,
                        arkbolt_error *);
  arkbolt_status (*steady)(arkbolt_model *, double, N_Vector, arkbolt_error *);
  arkbolt_status (*diagnose)(arkbolt_model *, double, N_Vector, arkbolt_error *);

  arkbolt_status (*attach)(arkbolt_model *, void *, N_Vector, arkbolt_error *);
  arkbolt_status (*step)(arkbolt_model *, double, N_Vector, double *, arkbolt_error *);
  arkbolt_status (*advance)(arkbolt_model *, double, N_Vector, double *, arkbolt_error *);
  ARKRhsFn explicit_rhs, implicit_rhs;
  ARKEwtFn error_weights;
  ARKExpStabFn stable_step;
  SUNMatrix (*jacobian_create)(arkbolt_model *);
  ARKLsJacFn jacobian;
  ARKLsPrecSetupFn preconditioner_setup;
  ARKLsPrecSolveFn preconditioner_solve;
  SUNLinearSolver (*linear_solver_create)(arkbolt_model *, void *);
  SUNNonlinearSolver (*stage_solver_create)(arkbolt_model *);

  arkbolt_status (*step_radius)(arkbolt_model *, double, N_Vector, double, arkbolt_radius *,
                                arkbolt_error *);
  void (*model_problem)(const arkbolt_model *, arkbolt_problem *);
  const arkbolt_attempt *(*model_attempt)(const arkbolt_model *, int);
  arkbolt_status (*steady_error)(arkbolt_model *, double, N_Vector, arkbolt_accuracy *,
                                 arkbolt_error *);
  arkbolt_status (*transfer)(const arkbolt_model *, N_Vector, arkbolt_model *, N_Vector,
                             arkbolt_error *);

  arkbolt_status (*solve)(const arkbolt_problem *, const arkbolt_settings *,
                          const arkbolt_solve_options *, arkbolt_solution **, arkbolt_error *);
  void (*solution_destroy)(arkbolt_solution *);
  arkbolt_status (*solution_create)(const arkbolt_problem *, const arkbolt_settings *,
                                    const arkbolt_solve_options *, arkbolt_solution **,
                                    arkbolt_error *);
  arkbolt_status (*solution_compute)(arkbolt_solution *, arkbolt_error *);
  arkbolt_status (*solution_resume)(arkbolt_solution *, double, double, double, arkbolt_error *);
  arkbolt_status (*solution_follow)(arkbolt_solution *, double, arkbolt_error *);
  const arkbolt_choice *const *(*solution_grids)(arkbolt_solution *);
  arkbolt_status (*solve_stage)(arkbolt_model *, double, double, N_Vector, N_Vector,
                                arkbolt_error *);
  const arkbolt_error *(*model_fault)(const arkbolt_model *);
  arkbolt_status (*get_row)(arkbolt_model *, int, N_Vector, double *, arkbolt_error *);
  arkbolt_status (*set_row)(arkbolt_model *, int, const double *, N_Vector, arkbolt_error *);
} arkbolt_api;

ARKBOLT_INLINE arkbolt_host arkbolt_this_host(void) {
  const arkbolt_host host = {sizeof(arkbolt_host),      ARKBOLT_ABI_VERSION,
                             SUNDIALS_VERSION_MAJOR,    (int)sizeof(sunrealtype),
                             (int)sizeof(sunindextype), sizeof(arkbolt_api),
                             SUNDIALS_VERSION_MINOR};
  return host;
}

/* The defaults, up to the size that the caller has set in each struct; any may be NULL. It is for
 * other languages: a struct that is returned whole outgrows their copy of it in a later version. */
ARKBOLT_EXPORT void arkbolt_fill_defaults(arkbolt_problem *problem, arkbolt_settings *settings,
                                          arkbolt_solve_options *options);

/* The static table, or NULL and a message for a host that the module cannot serve. */
ARKBOLT_EXPORT const arkbolt_api *arkbolt_plugin(const arkbolt_host *host, arkbolt_error *error);

typedef const arkbolt_api *(*arkbolt_plugin_fn)(const arkbolt_host *, arkbolt_error *);

#ifdef __cplusplus
}
#endif
#endif
