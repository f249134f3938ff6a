#include "stability/linear_step.h"

#include "base/function.h"
#include "stability/krylov.h"
#include <limits.h>
#include <math.h>

enum { DEFAULT_STEPS = 3000, BASIS_VECTORS = 40 };

/* A rough disturbance takes some dozens of steps to find its worst shape. */
enum { LEAST_ROUGH_STEPS = 100, MOST_ROUGH_STEPS = 300 };

/* The differences that linearise a step are good to about this. */
static const double TOLERANCE = 1e-8;

/* A radius this close above 1 is a neutral mode, such as one that nothing damps, and round-off. */
static const double NEUTRAL = 1e-7;

static bool step_once(void *linear, N_Vector disturbance) {
  return linear_step_apply(linear, disturbance);
}

/* Where the mass is conserved, 1 is an eigenvalue and needs no search. */
static double settled_radius(const Discretisation *on, const Spectrum *spectrum) {
  if (on->traits.conserves_mass && spectrum->radius <= 1 + fmax(NEUTRAL, spectrum->residual))
    return 1;
  return spectrum->radius <= 1 + NEUTRAL ? fmin(1, spectrum->radius) : spectrum->radius;
}

static bool find_rough_growth(LinearStep *linear, KrylovTask task, double *growth) {
  if (isnan(linear_step_rough_limit(linear->about.on)) || task.most_products < LEAST_ROUGH_STEPS)
    return true;
  linear->rough = true;
  task.most_products =
      task.most_products < MOST_ROUGH_STEPS ? task.most_products : MOST_ROUGH_STEPS;
  return krylov_gain(&task, growth);
}

bool radius_find(const Linearisation *about, double step, arkbolt_radius *result) {
  Discretisation *on = about->on;
  const long asked = result->most_steps > 0 ? result->most_steps : DEFAULT_STEPS;
  const int steps = asked < INT_MAX / 2 ? (int)asked : INT_MAX / 2;
  const int vectors = about->most_vectors ? about->most_vectors : BASIS_VECTORS;
  LinearStep linear;
  const KrylovTask task = {.start = N_VClone(on->like),
                           .multiply = step_once,
                           .context = &linear,
                           .vectors = steps < vectors ? steps + 1 : vectors,
                           .most_products = steps,
                           .tolerance = TOLERANCE};
  if (!task.start)
    return !NO_MEMORY(on->fault);
  on->ops->stability->noise(on, task.start);
  Spectrum spectrum = {0};
  result->rough = NAN;
  const bool found = linear_step_create(&linear, about, step) &&
                     krylov_radius(&task, &spectrum, on->fault) &&
                     find_rough_growth(&linear, task, &result->rough);
  linear_step_destroy(&linear);
  N_VDestroy(task.start);
  result->radius = settled_radius(on, &spectrum);
  if (problem_has_inflow(on->problem) && result->rough > ARKBOLT_CLEARLY_UNSTABLE)
    result->radius = fmax(result->radius, result->rough);
  result->residual = spectrum.residual;
  result->transient = spectrum.transient;
  result->linearised = !on->traits.linear;
  return found;
}
