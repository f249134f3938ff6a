#include "nonlinear/anderson.h"

bool anderson_create(Anderson *anderson, N_Vector like, int depth) {
  *anderson = (Anderson){.depth = depth,
                         .weights = N_VClone(like),
                         .weighted = N_VClone(like),
                         .added = N_VClone(like)};
  return anderson->weights && anderson->weighted && anderson->added &&
         vectors_clone(like, depth, anderson->turn) && vectors_clone(like, depth, anderson->move);
}

void anderson_destroy(Anderson *anderson) {
  N_VDestroy(anderson->weights);
  N_VDestroy(anderson->weighted);
  N_VDestroy(anderson->added);
  vectors_destroy(anderson->depth, anderson->turn);
  vectors_destroy(anderson->depth, anderson->move);
  *anderson = (Anderson){0};
}

static void remember(Anderson *anderson, int count, N_Vector change) {
  const int slot = (anderson->seen - 1) % anderson->depth;
  N_Vector turn = anderson->weighted;
  anderson->weighted = anderson->turn[slot];
  anderson->turn[slot] = turn;
  N_VProd(anderson->weights, change, anderson->weighted);
  N_VLinearSum(-1, turn, 1, anderson->weighted, turn);
  N_VLinearSum(1, anderson->added, 1, change, anderson->move[slot]);
  for (int j = 0; j < count; j++)
    anderson->products.of[slot][j] = anderson->products.of[j][slot] =
        N_VDotProd(turn, anderson->turn[j]);
}

/* The shares of the turns that best cancel the change. */
static bool fit_turns(const Anderson *anderson, int count, double *share) {
  for (int i = 0; i < count; i++)
    share[i] = -N_VDotProd(anderson->turn[i], anderson->weighted);
  return least_squares(count, &anderson->products, share);
}

void anderson_improve(Anderson *anderson, N_Vector change) {
  const int count = anderson->seen < anderson->depth ? anderson->seen : anderson->depth;
  if (count > 0)
    remember(anderson, count, change);
  else
    N_VProd(anderson->weights, change, anderson->weighted);
  double share[MAX_MIXED];
  if (count > 0 && fit_turns(anderson, count, share)) {
    vector_sum(count, share, anderson->move, anderson->added);
    N_VLinearSum(1, change, 1, anderson->added, change);
    anderson->seen++;
  } else {
    N_VConst(0, anderson->added);
    anderson->seen = 1;
  }
}
