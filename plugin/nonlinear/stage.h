/* Solves implicit stages by Newton's method, with a preconditioner that is kept while it serves. */
#ifndef ARKBOLT_NONLINEAR_STAGE_H
#define ARKBOLT_NONLINEAR_STAGE_H

#include "nonlinear/anderson.h"
#include "nonlinear/stage_predictor.h"

/* The first stage of a step. With no explicit side, a later one may repeat it, as in BPR(3,5,3). */
typedef struct FirstStage {
  bool valid;
  double t, gamma;
  N_Vector predicted, known, correction;
} FirstStage;

typedef struct StageSolver {
  Discretisation *on;
  Preconditioner *linear;
  FirstStage first;
  StagePredictor *predictor; /* NULL where stages are not guessed */
  Anderson anderson;         /* created on first use */
  bool combines;             /* the present iteration goes through it */
  double slack;              /* the relative error that a linear solve may have; 0: round-off */
  bool verified;             /* a second pass has shown that one solves the stage */
  double contraction;        /* of the last iteration */
  int fewest, wasted; /* iterations of the best solve with this set-up; the sum of those beyond */
} StageSolver;

/* A call that returns false leaves its reason in the discretisation's fault. */
bool stage_solver_create(StageSolver *solver, Discretisation *on, double slack);
void stage_solver_destroy(StageSolver *solver);

/* Announces a new step. */
void stage_solver_begin(StageSolver *solver);

bool stage_solve(StageSolver *solver, const Stage *stage);

/* Makes the next solves independent of the earlier ones, as they are after a restart. */
void stage_solver_forget(StageSolver *solver);

#endif
