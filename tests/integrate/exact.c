#include "exact.h"

#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

static double drifting(const arkbolt_point *at, void *data) {
  (void)data;
  return 1 + 0.2 * at->v;
}

static double cosine(const arkbolt_point *at, void *data) {
  (void)data;
  return 1 + cos(2 * M_PI * at->x) / 2;
}

arkbolt_problem exact_problem(exact_kind kind, double epsilon) {
  arkbolt_problem problem = arkbolt_default_problem();
  problem.epsilon = epsilon;
  problem.cells = EXACT_CELLS;
  problem.velocities = EXACT_VELOCITIES;
  problem.left = problem.right = ARKBOLT_BOUNDARY_PERIODIC;
  problem.initial.evaluate = kind == DRIFT ? drifting : cosine;
  problem.initial.ignores = kind == DRIFT ? ARKBOLT_ARG_X : ARKBOLT_ARG_V;
  return problem;
}

arkbolt_settings fixed_steps(double step, arkbolt_splitting splitting) {
  arkbolt_settings settings = arkbolt_default_settings();
  settings.step = step;
  settings.splitting = splitting;
  return settings;
}

void exact_open(exact *host, exact_kind kind, arkbolt_problem problem,
                const arkbolt_settings *settings, double t) {
  *host = (exact){.kind = kind, .epsilon = problem.epsilon, .t = t};
  host->rate = kind == DRIFT ? 1 / (problem.epsilon * problem.epsilon) : WAVE_RATE;
  problem.user_data = host;
  assert_int_equal(arkbolt_context_create(&host->context), 0);
  assert_ok(arkbolt_model_create(&problem, settings, host->context, &host->model, &host->error),
            &host->error);
  host->state = arkbolt_state_create(host->model);
  host->initial = arkbolt_state_create(host->model);
  host->arkode =
      ARKStepCreate(arkbolt_explicit_rhs, arkbolt_implicit_rhs, t, host->state, host->context);
  assert_ok(arkbolt_attach(host->model, host->arkode, host->state, &host->error), &host->error);
}

void exact_close(exact *host) {
  ARK(Free)(&host->arkode);
  SUNNonlinSolFree(host->newton);
  SUNLinSolFree(host->linear);
  N_VDestroy(host->state);
  N_VDestroy(host->initial);
  arkbolt_model_destroy(host->model);
  SUNContext_Free(&host->context);
}

void exact_use_newton(exact *host, bool gmres) {
  host->newton = SUNNonlinSol_Newton(host->state, host->context);
  host->linear = gmres ? SUNLinSol_SPGMR(host->state, SUN_PREC_LEFT, 10, host->context)
                       : arkbolt_linear_solver_create(host->model, host->arkode);
  /* The Jacobian lacks a host's term, and a fixed step cannot be retried. */
  assert_false(ARK(SetNonlinearSolver)(host->arkode, host->newton) ||
               ARK(SetMaxNonlinIters)(host->arkode, 20) ||
               ARK(SetLinearSolver)(host->arkode, host->linear, NULL) ||
               (gmres && ARK(SetPreconditioner)(host->arkode, arkbolt_preconditioner_setup,
                                                arkbolt_preconditioner_solve)));
}

double exact_signal(const exact *host, N_Vector state) {
  double values[EXACT_CELLS];
  if (arkbolt_get(host->model, host->kind == DRIFT ? ARKBOLT_FLUX : ARKBOLT_DENSITY, host->t, state,
                  values, NULL))
    return NAN;
  if (host->kind == DRIFT)
    return values[0] * host->epsilon / 0.1;
  const double angle = 2 * M_PI / EXACT_CELLS; /* the first cell's mean is sin(angle)/angle */
  return (values[0] - values[EXACT_CELLS / 2]) * angle / sin(angle);
}

double exact_mass(const exact *host) {
  double mass = NAN;
  (void)arkbolt_get(host->model, ARKBOLT_MASS, host->t, host->state, &mass, NULL);
  return mass;
}

void exact_advance(exact *host, double t_out) {
  assert_ok(arkbolt_advance(host->model, t_out, host->state, &host->t, &host->error), &host->error);
  assert_close(host->t, t_out, 0);
}

void exact_evolve(exact *host, double t_out) {
  assert_int_equal(ARK(Evolve)(host->arkode, t_out, host->state, &host->t, ARK_NORMAL),
                   ARK_SUCCESS);
  assert_close(host->t, t_out, 0);
}

void exact_restart(exact *host, double t, bool reinit) {
  N_VScale(1, host->initial, host->state);
  host->t = t;
  assert_int_equal(reinit ? ARKStepReInit(host->arkode, arkbolt_explicit_rhs, arkbolt_implicit_rhs,
                                          t, host->state)
                          : ARK(Reset)(host->arkode, t, host->state),
                   ARK_SUCCESS);
}

int exact_half(sunrealtype t, N_Vector state, sunrealtype *value, void *model) {
  (void)t;
  *value = exact_signal(arkbolt_user_data(model), state) - 0.5;
  return 0;
}

arkbolt_statistics exact_statistics(const exact *host) {
  arkbolt_statistics statistics = {.size = sizeof statistics};
  arkbolt_model_statistics(host->model, &statistics);
  return statistics;
}

bool exact_warns(const exact *host, const char *name) {
  const arkbolt_warning *warning = NULL;
  for (int i = 0; (warning = arkbolt_model_warning(host->model, i)); i++)
    if (strcmp(warning->name, name) == 0)
      return true;
  return false;
}
