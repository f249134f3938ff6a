/* Solves implicit stages. Under `relaxation` and `diffusion` the even part does not see the odd
 * one, so the two are solved in turn, with the field refreshed between them. Under `transport` it
 * is one system. */
#ifndef ARKBOLT_SLAB_SOLVE_STAGE_H
#define ARKBOLT_SLAB_SOLVE_STAGE_H

#include "slab/solve/past.h"
#include "slab/solve/robin.h"

/* The first stage of a step. With no explicit side, a later one may repeat it, as in BPR(3,5,3). */
typedef struct FirstStage {
  bool valid;
  double t, gamma;
  double *predicted, *known, *correction;
} FirstStage;

typedef struct StageSolver {
  SolveContext *context;
  int parts;
  Factors factors[2];
  Robin robin;
  FirstStage first;
  Past *past;         /* NULL where stages are not guessed */
  double slack;       /* the relative error that a linear solve may have; 0: round-off */
  bool constant;      /* the matrix depends on gamma alone */
  bool linear;        /* so one pass solves the stage, */
  bool verified;      /* as a second pass has shown for these factors */
  double contraction; /* of the last iteration */
  int fewest, wasted; /* iterations of the best solve with these factors; the sum of those beyond */
} StageSolver;

/* A call that returns false leaves its reason in the system's fault. */
bool stage_solver_create(StageSolver *solver, SolveContext *context, double slack);
void stage_solver_destroy(StageSolver *solver);

/* Announces a new step. */
void stage_solver_begin(StageSolver *solver);

bool stage_solve(StageSolver *solver, const Stage *stage);

/* Makes the next solves independent of the earlier ones, as they are after a restart. */
void stage_solver_forget(StageSolver *solver);

#endif
