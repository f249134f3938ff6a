/* What the analysis of a step's stability asks of a discretisation. */
#ifndef ARKBOLT_CORE_STABILITY_OPERATIONS_H
#define ARKBOLT_CORE_STABILITY_OPERATIONS_H

#include "core/discretisation.h"

typedef struct StabilityOperations {
  /* The factors by which the size of a disturbance is measured. */
  void (*scale)(const Discretisation *self, N_Vector scale);
  /* Pseudo-random values from -1 to 1, which are always the same. */
  void (*noise)(const Discretisation *self, N_Vector vector);
  /* The density of each cell, or else every unknown on the scale of f. It creates *values if that
   * is NULL, and is false if memory runs out. */
  bool (*observe)(const Discretisation *self, N_Vector state, bool density_only, N_Vector *values);

  /* The rest may be NULL. */

  /* Makes the rates smooth in the state, as they are for a step of this size, until `release`
   * brings the discretisation back to a time and a state. */
  void (*hold)(Discretisation *self, double step);
  void (*release)(Discretisation *self, double t, N_Vector state);
  /* The state with no charge. */
  void (*neutral_state)(const Discretisation *self, N_Vector state);

  /* Where a rough disturbance moves a limiter of the explicit side: a step that is safe for one,
   * or else NaN. */
  double (*rough_limit)(const Discretisation *self);
  /* While it is held: adds the limiter's effect on a disturbance that dwarfs the state, times a
   * factor. */
  bool (*add_limiting)(Discretisation *self, N_Vector disturbance, double factor, N_Vector work,
                       N_Vector rate);
} StabilityOperations;

#endif
