/* One whole step of a pair of tables, acting on a small disturbance of a state. It is made of the
 * discretisation's own rates and stage solves, so it has the walls, Poisson and the host's terms.
 */
#ifndef ARKBOLT_STABILITY_LINEAR_STEP_H
#define ARKBOLT_STABILITY_LINEAR_STEP_H

#include "core/stability_operations.h"
#include "nonlinear/stage.h"
#include <arkbolt/stability.h>

/* What is linearised. The data stay as they are at t. */
typedef struct Linearisation {
  Discretisation *on;
  const arkbolt_method *method;
  double t;
  N_Vector state;
  int most_vectors; /* that the search may hold; 0: as many as it likes */
} Linearisation;

typedef struct LinearStep {
  Linearisation about;
  double step;
  bool rough;       /* a limiter acts on the disturbance as on a large one */
  double amplitude; /* of the disturbances whose effect is measured */
  StageSolver solver;
  N_Vector scale; /* |scale disturbance| is its size */
  N_Vector state_rate[SIDES], stage_rate[SIDES][METHOD_MAX_STAGES];
  N_Vector start, stage, known, shifted, work;
  Counts counts; /* the discretisation's, which this leaves as they are */
} LinearStep;

/* A step that is safe for a rough disturbance, or NaN if `rough` changes nothing. */
double linear_step_rough_limit(const Discretisation *on);

/* Borrows the discretisation until the step is destroyed, which it must be whatever this returns. A
 * call that returns false leaves its reason in the fault. */
bool linear_step_create(LinearStep *linear, const Linearisation *about, double step);
void linear_step_destroy(LinearStep *linear);

/* Steps a disturbance in place. It comes and goes multiplied by `scale`. */
bool linear_step_apply(LinearStep *linear, N_Vector disturbance);

/* In radius.c. Fills all but the size and most_steps, which it reads. The discretisation is left as
 * it was, with its data brought to the time and state. */
bool radius_find(const Linearisation *about, double step, arkbolt_radius *result);

#endif
