#include "core/arrays.h"

#include <math.h>

/* A long array is cut into the same pieces for any number of threads. */
enum { PIECES = 64, PIECE_UNIT = 64 };

static ptrdiff_t piece_start(const Arrays *arrays, int piece) {
  return piece == PIECES ? arrays->size
                         : share_start(arrays->size / PIECE_UNIT, piece, PIECES) * PIECE_UNIT;
}

void arrays_combine(const Arrays *arrays, const Sum *sum, double *result) {
  if (arrays->threads == 1) {
    arrays->kernels->combine(sum, result, 0, arrays->size);
    return;
  }
#pragma omp parallel for num_threads(arrays->threads)
  for (int piece = 0; piece < PIECES; piece++)
    arrays->kernels->combine(sum, result, piece_start(arrays, piece),
                             piece_start(arrays, piece + 1));
}

void arrays_add(const Arrays *arrays, const double *x, double factor, const double *y,
                double *result) {
  arrays_combine(arrays, &(Sum){2, {1, factor}, {x, y}}, result);
}

double arrays_norm(const Arrays *arrays, const double *x, const double *weights) {
  if (arrays->size < THREADED_UNKNOWNS)
    return sqrt(arrays->kernels->weighted_squares(x, weights, 0, arrays->size) /
                (double)arrays->size);
  double part[PIECES], sum = 0;
#pragma omp parallel for num_threads(arrays->threads)
  for (int piece = 0; piece < PIECES; piece++)
    part[piece] = arrays->kernels->weighted_squares(x, weights, piece_start(arrays, piece),
                                                    piece_start(arrays, piece + 1));
  for (int piece = 0; piece < PIECES; piece++)
    sum += part[piece];
  return sqrt(sum / (double)arrays->size);
}
