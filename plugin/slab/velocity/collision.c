#include "slab/velocity/collision.h"

#include "base/function.h"
#include "base/lapack.h"
#include "base/report.h"
#include "slab/velocity/nodal.h"
#include <math.h>

/* What the round-off of an expression may cost a kernel's symmetry: relative, and absolute. */
static const double SYMMETRY = 1e-10, NO_RATE = 1e-14;

/* It keeps the mean free path finite without collisions. */
static const double LEAST_RATE = 1e-30;

static const char KEY[] = "collision.kernel";

/* Emission and absorption of a phonon of unit energy, each smoothed to a Gaussian. */
static double epi(double sharpness, double v, double w) {
  const double gap = v * v - w * w;
  return exp(-sharpness * (gap + 1) * (gap + 1)) + exp(-sharpness * (gap - 1) * (gap - 1));
}

static double sigma(const arkbolt_problem *problem, double v, double w) {
  if (problem->kernel == ARKBOLT_KERNEL_FUNCTION)
    return problem->floor + function_at(&problem->sigma, &(arkbolt_point){.v = v, .w = w});
  return problem->floor +
         (problem->kernel == ARKBOLT_KERNEL_EPI ? epi(problem->sharpness, v, w) : 1);
}

static bool differ(double a, double b) {
  return !(fabs(a - b) <= SYMMETRY * (fabs(a) + fabs(b)) + NO_RATE);
}

static arkbolt_status check_pair(const arkbolt_problem *problem, double v, double w,
                                 arkbolt_error *error) {
  const double value = sigma(problem, v, w);
  if (!isfinite(value))
    return REFUSE(error, KEY, "the kernel is not finite at v = %g, w = %g", v, w);
  if (value < 0)
    return REFUSE(error, KEY, "the kernel is negative, %g, at v = %g, w = %g", value, v, w);
  const double swapped = sigma(problem, w, v), mirrored = sigma(problem, -v, -w);
  if (isfinite(swapped) && differ(value, swapped))
    return REFUSE(error, KEY,
                  "the kernel is not symmetric: sigma(v, w) = %g but sigma(w, v) = %g at v = %g, "
                  "w = %g",
                  value, swapped, v, w);
  if (isfinite(mirrored) && differ(value, mirrored))
    return REFUSE(error, KEY,
                  "the kernel is not symmetric under reflection, as the parities need: "
                  "sigma(v, w) = %g but sigma(-v, -w) = %g at v = %g, w = %g",
                  value, mirrored, v, w);
  return ARKBOLT_OK;
}

static arkbolt_status check_kernel(const Rule *rule, const arkbolt_problem *problem,
                                   arkbolt_error *error) {
  for (int i = 0; i < 2 * rule->speeds; i++)
    for (int j = 0; j < 2 * rule->speeds; j++)
      TRY(check_pair(problem, (i % 2 ? -1 : 1) * rule->speed[i / 2],
                     (j % 2 ? -1 : 1) * rule->speed[j / 2], error));
  return ARKBOLT_OK;
}

static void fill_gain_and_loss(Collision *collision, const Rule *rule,
                               const arkbolt_problem *problem) {
  const double factor = collision->factor;
  const double first = factor * sigma(problem, rule->speed[0], rule->speed[0]);
  collision->uniform = true;
  for (int i = 0; i < rule->speeds; i++) {
    collision->frequency[i] = 0;
    for (int j = 0; j < rule->speeds; j++) {
      const double forward = factor * sigma(problem, rule->speed[i], rule->speed[j]);
      const double backward = factor * sigma(problem, rule->speed[i], -rule->speed[j]);
      collision->on_even[i + j * rule->width] = rule->weight[j] * (forward + backward) / 2;
      collision->on_odd[i + j * rule->width] = rule->weight[j] * (forward - backward) / 2;
      collision->frequency[i] += collision->on_even[i + j * rule->width];
      collision->uniform &= forward == first && backward == first;
      collision->has_odd_gain |= forward != backward;
    }
    collision->on_even[i + i * rule->width] -= collision->frequency[i];
    collision->on_odd[i + i * rule->width] -= collision->frequency[i];
  }
}

/* The host's rates for a Maxwellian with `step` more at one node of one part. */
static bool probe(const Rule *rule, const arkbolt_problem *problem, double density, bool odd,
                  int node, double step, double *rates) {
  Row deviation = {0}, odd_part = {0}, results[2] = {{0}};
  for (int k = 0; k < rule->speeds; k++)
    (odd ? odd_part : deviation)[k] = step * ((k == node) - (odd ? 0 : rule->weight[node]));
  const arkbolt_cells cell = {sizeof cell,  1,        rule->speeds, (int)rule->width, rule->speed,
                              rule->weight, &density, deviation,    odd_part,         results[0],
                              results[1]};
  if (problem->collide(&cell, problem->user_data))
    return false;
  const double gain = odd ? 0 : rule_mean(rule, results[0]);
  for (int k = 0; k < rule->speeds; k++)
    rates[k] = results[odd][k] - gain;
  return isfinite(rule_mean(rule, rates));
}

/* False unless they damp every speed there. A failure of the callback shows again in the run. */
static bool fill_from_host(Collision *collision, const Rule *rule, const arkbolt_problem *problem,
                           double density) {
  const double step = CALLBACK_STEP * density;
  for (int odd = 0; odd < 2; odd++) {
    Row before = {0};
    if (!probe(rule, problem, density, odd, 0, 0, before))
      return false;
    for (int j = 0; j < rule->speeds; j++) {
      double *column = (odd ? collision->on_odd : collision->on_even) + j * rule->width;
      if (!probe(rule, problem, density, odd, j, step, column) || (odd && column[j] > before[j]))
        return false;
      for (int i = 0; i < rule->speeds; i++) {
        column[i] = collision->factor * (column[i] - before[i]) / step;
        collision->has_odd_gain |= odd && i != j && column[i] != 0;
      }
    }
  }
  for (int k = 0; k < rule->speeds; k++)
    collision->frequency[k] = -collision->on_odd[k + k * rule->width];
  return true;
}

/* The spectral radius of the even operator, which root weights make symmetric. */
static double even_radius(const Collision *collision, const Rule *rule, double *matrix) {
  const int n = rule->speeds, work_size = 3 * MAX_SPEEDS;
  for (int j = 0; j < n; j++)
    for (int i = j; i < n; i++)
      matrix[i + j * n] =
          collision->on_even[i + j * rule->width] * rule->root_weight[i] / rule->root_weight[j];
  double eigenvalues[MAX_SPEEDS], work[3 * MAX_SPEEDS];
  int info = 0;
  dsyev_("N", "L", &n, matrix, &n, eigenvalues, work, &work_size, &info, 1, 1);
  return -eigenvalues[0];
}

/* The tiny loss keeps the mobility finite for a speed that never collides. */
static void invert_odd(Collision *collision, const Rule *rule, double *matrix) {
  for (ptrdiff_t i = 0; i < rule->width * rule->speeds; i++)
    matrix[i] = -collision->on_odd[i];
  for (int k = 0; k < rule->speeds; k++) {
    const ptrdiff_t diagonal = k + k * rule->width;
    matrix[diagonal] += 1e-30 + 1e-15 * collision->frequency[k];
    collision->mobility[diagonal] = collision->has_odd_gain ? 1 : 1 / matrix[diagonal];
  }
  const int height = (int)rule->width;
  int pivots[MAX_SPEEDS], info = 0;
  if (collision->has_odd_gain)
    dgesv_(&rule->speeds, &rule->speeds, matrix, &height, pivots, collision->mobility, &height,
           &info);
}

arkbolt_status collision_create(Collision *collision, const Rule *rule,
                                const arkbolt_problem *problem, double factor, Densities initial,
                                arkbolt_error *error) {
  const ptrdiff_t entries = rule->width * rule->speeds;
  *collision = (Collision){.on_even = array_create(4 * entries), .factor = factor};
  if (!collision->on_even)
    return NO_MEMORY(error);
  collision->on_odd = collision->on_even + entries;
  collision->mobility = collision->on_odd + entries;
  double *work = collision->mobility + entries;
  if (problem->kernel == ARKBOLT_KERNEL_FUNCTION && check_kernel(rule, problem, error))
    return ARKBOLT_BAD_INPUT;
  collision->may_grow = problem->collide && !fill_from_host(collision, rule, problem, initial.peak);
  if (!problem->collide || !fill_from_host(collision, rule, problem, initial.mean))
    fill_gain_and_loss(collision, rule, problem);
  invert_odd(collision, rule, work);
  collision->fastest_rate = collision->uniform ? 0 : even_radius(collision, rule, work);

  rule_multiply(rule, collision->mobility, rule->speed, collision->free_path);
  collision->mean_rate = fmax(rule_mean(rule, collision->frequency), LEAST_RATE);
  collision->slowest_rate = collision->may_grow ? LEAST_RATE : INFINITY;
  for (int k = 0; k < rule->speeds; k++) {
    collision->diffusivity += rule->weight[k] * rule->speed[k] * collision->free_path[k];
    collision->slowest_rate = fmin(collision->slowest_rate, collision->frequency[k]);
    collision->fastest_rate = fmax(collision->fastest_rate, collision->frequency[k]);
  }
  rule_subtract_first_row(rule, collision->on_even);
  return ARKBOLT_OK;
}

void collision_destroy(Collision *collision) {
  free(collision->on_even);
}
