/* How a problem is solved. Zero always means "choose for me". */
#ifndef ARKBOLT_SETTINGS_H
#define ARKBOLT_SETTINGS_H

#include <arkbolt/method.h>
#include <arkbolt/team.h>
#include <string.h>

/* What is implicit. */
typedef enum arkbolt_splitting {
  ARKBOLT_SPLITTING_AUTO,
  ARKBOLT_SPLITTING_NONE,
  ARKBOLT_SPLITTING_RELAXATION,
  ARKBOLT_SPLITTING_DIFFUSION,
  ARKBOLT_SPLITTING_TRANSPORT
} arkbolt_splitting;

typedef enum arkbolt_treatment {
  ARKBOLT_TREATMENT_AUTO,
  ARKBOLT_TREATMENT_PENALIZED,
  ARKBOLT_TREATMENT_IMPLICIT
} arkbolt_treatment;

typedef enum arkbolt_solver {
  ARKBOLT_SOLVER_AUTO,
  ARKBOLT_SOLVER_SUPERLU,
  ARKBOLT_SOLVER_BANDED
} arkbolt_solver;

/* ARKODE's step controllers. */
typedef enum arkbolt_controller {
  ARKBOLT_CONTROLLER_AUTO,
  ARKBOLT_CONTROLLER_PID,
  ARKBOLT_CONTROLLER_PI,
  ARKBOLT_CONTROLLER_I,
  ARKBOLT_CONTROLLER_EXPLICIT_GUSTAFSSON,
  ARKBOLT_CONTROLLER_IMPLICIT_GUSTAFSSON,
  ARKBOLT_CONTROLLER_IMEX_GUSTAFSSON
} arkbolt_controller;

/* The instructions of the hot loops. */
typedef enum arkbolt_simd {
  ARKBOLT_SIMD_AUTO,
  ARKBOLT_SIMD_SCALAR,
  ARKBOLT_SIMD_PORTABLE, /* two lanes, on any processor */
  ARKBOLT_SIMD_AVX2,
  ARKBOLT_SIMD_AVX512
} arkbolt_simd;

/* Start from arkbolt_default_settings(). A comment names the member's problem-file key. */
typedef struct arkbolt_settings {
  size_t size;
  const arkbolt_method *method; /* time.method; NULL: bpr353. The model keeps a copy. */
  arkbolt_splitting splitting;  /* time.implicit */
  arkbolt_treatment treatment;  /* collision.treatment */
  double beta;                  /* collision.beta */
  int order;                    /* grid.order */
  arkbolt_solver solver;        /* time.solver */
  double end; /* time.end, which informs the choices; INFINITY: steady; 0: not known */

  double step, cfl;              /* time.step, time.cfl: at most one; neither: adaptive steps */
  double rtol, atol;             /* time.rtol, time.atol */
  arkbolt_controller controller; /* time.controller */
  double first_step;             /* time.first_step */
  double min_step, max_step;     /* time.min_step, time.max_step */
  long max_steps;                /* time.max_steps */

  arkbolt_simd simd; /* machine.simd */
  int threads;       /* machine.threads */

  double gains[3];     /* time.k1, time.k2, time.k3: the controller's; all 0: ARKODE's own */
  int plain_steps;     /* time.shaping = off: ARKODE's controller alone sets the steps */
  int cheapest_method; /* time.method = auto: with no `method`, the module picks the tables */
  /* Called at each iteration of a steady solve with a guess of the share that is done. Any return
   * but 0 makes the solve fail at once. */
  int (*progress)(double done, void *data);
  void *progress_data;
  /* A promise that lets a run take short cuts: the host adds no term to the right-hand sides, sets
   * no tolerance in ARKODE, and calls ARKODE only at its output times. */
  int module_terms_only;
  /* The processes that share a device of two dimensions; NULL: this one alone. It must outlive the
   * model. */
  const arkbolt_team *team;
} arkbolt_settings;

ARKBOLT_INLINE arkbolt_settings arkbolt_default_settings(void) {
  arkbolt_settings settings;
  memset(&settings, 0, sizeof settings);
  settings.size = sizeof settings;
  return settings;
}

#endif
