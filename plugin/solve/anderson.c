#include "solve/anderson.h"

#include "base/lapack.h"
#include <math.h>

/* Added to the diagonal, as a share, since the turns become dependent at round-off. */
static const double RIDGE = 1e-12;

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
    anderson->products[slot][j] = anderson->products[j][slot] =
        array_dot(turn, anderson->turn[j], size);
}

/* The shares of the turns that best cancel the change. */
static bool least_squares(const Anderson *anderson, int count, double *share) {
  double matrix[MAX_DEPTH * MAX_DEPTH], scale[MAX_DEPTH];
  for (int i = 0; i < count; i++) {
    scale[i] = 1 / sqrt(anderson->products[i][i]);
    share[i] = scale[i] * array_dot(anderson->turn[i], anderson->weighted, anderson->arrays->size);
  }
  for (int i = 0; i < count; i++)
    for (int j = 0; j < count; j++)
      matrix[i + j * count] = scale[i] * anderson->products[i][j] * scale[j] + (i == j) * RIDGE;
  int pivots[MAX_DEPTH], info = 0;
  dgesv_(&count, &(int){1}, matrix, &count, pivots, share, &count, &info);
  bool finite = info == 0;
  for (int i = 0; i < count; i++) {
    share[i] *= scale[i];
    finite = finite && isfinite(share[i]);
  }
  return finite;
}

void anderson_improve(Anderson *anderson, double *change) {
  const ptrdiff_t size = anderson->arrays->size;
  const int count = anderson->seen < anderson->depth ? anderson->seen : anderson->depth;
  if (count > 0)
    remember(anderson, count, change);
  array_copy(anderson->last_change, change, size);
  double share[MAX_DEPTH];
  if (count > 0 && least_squares(anderson, count, share)) {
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
