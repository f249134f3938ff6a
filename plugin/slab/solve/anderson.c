#include "slab/solve/anderson.h"

bool anderson_create(Anderson *anderson, const Arrays *arrays, int depth) {
  const ptrdiff_t room = padded(arrays->size);
  double *memory = array_reserve((4 + 2 * depth) * room);
  *anderson = (Anderson){.arrays = arrays, .depth = depth, .weights = memory};
  if (!memory)
    return false;
  anderson->weighted = memory + room;
  anderson->last_change = memory + 2 * room;
  anderson->last_step = memory + 3 * room;
  for (int i = 0; i < depth; i++) {
    anderson->turn[i] = memory + (4 + 2 * i) * room;
    anderson->move[i] = anderson->turn[i] + room;
  }
  return true;
}

void anderson_destroy(Anderson *anderson) {
  free(anderson->weights);
  anderson->weights = NULL;
}

static void remember(Anderson *anderson, int count, const double *change) {
  const ptrdiff_t size = anderson->arrays->size;
  const int slot = (anderson->seen - 1) % anderson->depth;
  double *turn = anderson->turn[slot], *move = anderson->move[slot];
  for (ptrdiff_t i = 0; i < size; i++) {
    const double difference = change[i] - anderson->last_change[i];
    turn[i] = anderson->weights[i] * difference;
    move[i] = anderson->last_step[i] + difference;
    anderson->weighted[i] = anderson->weights[i] * change[i];
  }
  for (int j = 0; j < count; j++)
    anderson->products.of[slot][j] = anderson->products.of[j][slot] =
        array_dot(turn, anderson->turn[j], size);
}

/* The shares of the turns that best cancel the change. */
static bool fit_turns(const Anderson *anderson, int count, double *share) {
  for (int i = 0; i < count; i++)
    share[i] = array_dot(anderson->turn[i], anderson->weighted, anderson->arrays->size);
  return least_squares(count, &anderson->products, share);
}

void anderson_improve(Anderson *anderson, double *change) {
  const ptrdiff_t size = anderson->arrays->size;
  const int count = anderson->seen < anderson->depth ? anderson->seen : anderson->depth;
  if (count > 0)
    remember(anderson, count, change);
  array_copy(anderson->last_change, change, size);
  double share[MAX_MIXED];
  if (count > 0 && fit_turns(anderson, count, share)) {
    Sum sum = {count + 1, {1}, {change}};
    for (int i = 0; i < count; i++) {
      sum.factor[i + 1] = -share[i];
      sum.array[i + 1] = anderson->move[i];
    }
    arrays_combine(anderson->arrays, &sum, change);
  } else {
    anderson->seen = 0;
  }
  array_copy(anderson->last_step, change, size);
  anderson->seen++;
}
