/* One implicit stage: the correction c with c = known + gamma f_implicit(t, predicted + c). */
#ifndef ARKBOLT_SLAB_SOLVE_STAGE_EQUATION_H
#define ARKBOLT_SLAB_SOLVE_STAGE_EQUATION_H

typedef struct Stage {
  double t, gamma;
  const double *predicted, *known;
  const double *weights; /* of the norm in which the error must fall below the tolerance */
  double norm_scale;     /* a factor on them */
  double tolerance;
  int max_iterations;
  double *correction;       /* out */
  double *iterate, *change; /* work space */
} Stage;

#endif
