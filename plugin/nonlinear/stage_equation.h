/* One implicit stage: the correction c with c = known + gamma f_implicit(t, predicted + c). */
#ifndef ARKBOLT_NONLINEAR_STAGE_EQUATION_H
#define ARKBOLT_NONLINEAR_STAGE_EQUATION_H

#include <stdbool.h>
#include <sundials/sundials_nvector.h>

typedef struct Stage {
  double t, gamma;
  N_Vector predicted, known;
  N_Vector weights;  /* of the norm in which the error must fall below the tolerance */
  double norm_scale; /* a factor on them */
  double tolerance;
  int max_iterations;
  N_Vector correction;      /* out */
  N_Vector iterate, change; /* work space */
  /* NULL where f_implicit is the discretisation's. Otherwise it writes c - known - gamma f_implicit
   * for the present correction into `change`, and the discretisation only approximates it. */
  bool (*host_residual)(void *host);
  void *host;
  bool is_read; /* its current goes into a record */
} Stage;

#endif
