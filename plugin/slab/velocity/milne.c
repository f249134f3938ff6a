/* The layer at an inflow wall, solved as a half-space problem (Milne's). */
#include "slab/velocity/collision.h"

#include "base/lapack.h"
#include "slab/velocity/nodal.h"
#include <math.h>

/* An eigenvalue under this share of the largest is lost in round-off. */
static const double RESOLVED_MODE = 1e-12;

/* The layer's modes are even = x exp(-kappa s) and odd = kappa mobility v even, where
 * -Q x = kappa^2 v mobility v x. Root weights make both matrices symmetric. */
static void fill_pencil(const Rule *rule, const Collision *collision, int n, double *loss,
                        double *spread) {
  for (int j = 0; j < n; j++) {
    /* on_even has lost its first row, which conservation gives back. */
    const double *column = collision->on_even + j * rule->width;
    const double first = -rule_mean(rule, column);
    for (int i = 0; i < n; i++) {
      const double scale = rule->root_weight[i] / rule->root_weight[j];
      loss[i + j * n] = -scale * (column[i] + first);
      spread[i + j * n] =
          scale * rule->speed[i] * collision->mobility[i + j * rule->width] * rule->speed[j];
    }
  }
}

/* Row m becomes the entering f of mode m, times the root weights. Mode 0 is the constant. */
static void fill_inflows(const Rule *rule, const Collision *collision, int n, const double *modes,
                         const double *kappa_squared, double *inflows) {
  Row carried = {0}, odd = {0};
  for (int m = 0; m < n; m++) {
    for (int k = 0; k < n; k++)
      carried[k] = rule->speed[k] * modes[k + m * n] / rule->root_weight[k];
    rule_multiply(rule, collision->mobility, carried, odd);
    for (int k = 0; k < n; k++)
      inflows[m + k * n] =
          m == 0 ? rule->root_weight[k]
                 : modes[k + m * n] + sqrt(kappa_squared[m]) * rule->root_weight[k] * odd[k];
  }
}

/* The weights see the constant and no decaying mode. */
static bool solve_exactly(const Rule *rule, const Collision *collision, int n, double *modes,
                          double *matrix, double *weights) {
  const int one = 1, work_size = 3 * MAX_SPEEDS;
  double kappa_squared[MAX_SPEEDS], work[3 * MAX_SPEEDS];
  int pivots[MAX_SPEEDS], info = 0;
  fill_pencil(rule, collision, n, modes, matrix);
  /* The lower triangle has the smaller scale factors, and so the smaller round-off. */
  dsygv_(&one, "V", "L", &n, modes, &n, matrix, &n, kappa_squared, work, &work_size, &info, 1, 1);
  if (info || (n > 1 && !(kappa_squared[1] > RESOLVED_MODE * kappa_squared[n - 1])))
    return false;
  fill_inflows(rule, collision, n, modes, kappa_squared, matrix);
  array_zero(weights, n);
  weights[0] = 1;
  dgesv_(&n, &one, matrix, &n, pivots, weights, &n, &info);
  for (int k = 0; k < n; k++)
    weights[k] *= rule->root_weight[k];
  return info == 0;
}

/* Beyond these the weights would drown in round-off, which a hot f/M multiplies. */
static int thermal_speeds(const Rule *rule) {
  static const double LEAST_WEIGHT = 1e-12;
  int n = rule->speeds;
  while (rule_is_piecewise(rule) && n > 1 && rule->weight[n - 1] < LEAST_WEIGHT)
    n--;
  return n;
}

bool milne_weights(const Rule *rule, const Collision *collision, double *weights) {
  const int n = thermal_speeds(rule);
  const ptrdiff_t entries = (ptrdiff_t)n * n;
  double *matrices = array_create(2 * entries);
  if (!matrices)
    return false;
  /* Faster speeds count by their flux, which are Marshak's weights. So do all where some hardly
   * collide, and leave no layer to speak of. */
  const bool solved = solve_exactly(rule, collision, n, matrices, matrices + entries, weights);
  const double per_flux =
      solved ? weights[n - 1] / (rule->weight[n - 1] * rule->speed[n - 1]) : 1 / rule->mean_speed;
  for (int k = solved ? n : 0; k < rule->speeds; k++)
    weights[k] = per_flux * rule->weight[k] * rule->speed[k];
  double sum = 0;
  for (int k = 0; k < rule->speeds; k++)
    sum += weights[k];
  for (int k = 0; k < rule->speeds; k++)
    weights[k] /= sum;
  free(matrices);
  return true;
}
