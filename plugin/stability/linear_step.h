/* One whole step of a pair of tables, acting on a small disturbance of a state. It is made of the
 * system's own rates and stage solves, so it has the walls, Poisson and the host's callbacks. */
#ifndef ARKBOLT_STABILITY_LINEAR_STEP_H
#define ARKBOLT_STABILITY_LINEAR_STEP_H

#include "slab/solve/stage.h"
#include "tables/method.h"

/* What is linearised. The data stay as they are at t. */
typedef struct Linearisation {
  const SolveContext *solve;
  const arkbolt_method *method;
  double t;
  const double *state;
  int most_vectors; /* that the search may hold; 0: as many as it likes */
} Linearisation;

typedef struct LinearStep {
  Linearisation about;
  double step;
  bool rough;       /* WENO takes the weights of the disturbance, not its linear ones */
  double amplitude; /* of the disturbances whose effect is measured */
  SolveContext context;
  StageSolver solver;
  double *memory;        /* of all that follow */
  double *scale;         /* |scale disturbance| is its size */
  double *state_rate[2]; /* explicit and implicit, as are the stages' */
  double *stage_rate[2][METHOD_MAX_STAGES];
  double *start, *stage, *known, *shifted, *flux_rate;
  struct {
    double stiffness, quiet;
    long implicit_evals;
  } saved; /* of the system */
} LinearStep;

/* Whether the explicit side has the WENO flux of the waves, so that `rough` may be set. */
bool linear_step_can_roughen(const System *system);

/* Borrows the system until the step is destroyed, which it must be whatever this returns. The step
 * must not move. A call that returns false leaves its reason in the system's fault. */
bool linear_step_create(LinearStep *linear, const Linearisation *about, double step);
void linear_step_destroy(LinearStep *linear);

/* Steps a disturbance in place. It comes and goes multiplied by `scale`. */
bool linear_step_apply(LinearStep *linear, double *disturbance);

#endif
