#include "nonlinear/least_squares.h"

#include "base/lapack.h"
#include <math.h>

/* Added to the diagonal, as a share, since the vectors become dependent at round-off. */
static const double RIDGE = 1e-12;

bool least_squares(int count, const Products *products, double *share) {
  double matrix[MAX_MIXED * MAX_MIXED], scale[MAX_MIXED];
  for (int i = 0; i < count; i++) {
    scale[i] = 1 / sqrt(products->of[i][i]);
    share[i] *= scale[i];
  }
  for (int i = 0; i < count; i++)
    for (int j = 0; j < count; j++)
      matrix[i + j * count] = scale[i] * products->of[i][j] * scale[j] + (i == j) * RIDGE;
  int pivots[MAX_MIXED], info = 0;
  dgesv_(&count, &(int){1}, matrix, &count, pivots, share, &count, &info);
  bool finite = info == 0;
  for (int i = 0; i < count; i++) {
    share[i] *= scale[i];
    finite = finite && isfinite(share[i]);
  }
  return finite;
}
