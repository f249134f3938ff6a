#include "stability/radius.h"

#include "base/report.h"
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

static bool step_once(void *linear, double *disturbance) {
  return linear_step_apply(linear, disturbance);
}

/* Then 1 is an eigenvalue, and needs no search. */
static bool conserves_mass(const System *system) {
  return !mesh_has_inflow(&system->scheme.mesh) && !system_source_uses_density(system);
}

static double settled_radius(const System *system, const Spectrum *spectrum) {
  if (conserves_mass(system) && spectrum->radius <= 1 + fmax(NEUTRAL, spectrum->residual))
    return 1;
  return spectrum->radius <= 1 + NEUTRAL ? fmin(1, spectrum->radius) : spectrum->radius;
}

static KrylovStatus find_rough_growth(LinearStep *linear, KrylovTask task, double *growth) {
  const System *system = linear->context.system;
  if (!linear_step_can_roughen(system) || task.most_products < LEAST_ROUGH_STEPS)
    return KRYLOV_OK;
  linear->rough = true;
  task.most_products =
      task.most_products < MOST_ROUGH_STEPS ? task.most_products : MOST_ROUGH_STEPS;
  return krylov_gain(&task, growth);
}

bool radius_find(const Linearisation *about, double step, arkbolt_radius *result) {
  System *system = about->solve->system;
  const long asked = result->most_steps > 0 ? result->most_steps : DEFAULT_STEPS;
  const int steps = asked < INT_MAX / 2 ? (int)asked : INT_MAX / 2;
  const int vectors = about->most_vectors ? about->most_vectors : BASIS_VECTORS;
  LinearStep linear;
  const KrylovTask task = {.size = system->size,
                           .multiply = step_once,
                           .context = &linear,
                           .vectors = steps < vectors ? steps + 1 : vectors,
                           .most_products = steps,
                           .tolerance = TOLERANCE};
  Spectrum spectrum = {0};
  result->rough = NAN;
  KrylovStatus status =
      linear_step_create(&linear, about, step) ? krylov_radius(&task, &spectrum) : KRYLOV_STOPPED;
  if (status == KRYLOV_OK)
    status = find_rough_growth(&linear, task, &result->rough);
  linear_step_destroy(&linear);
  if (status == KRYLOV_NO_MEMORY)
    report_error(&system->fault, ARKBOLT_CODE_MEMORY, "",
                 "out of memory for the stability analysis");
  result->radius = settled_radius(system, &spectrum);
  if (mesh_has_inflow(&system->scheme.mesh) && result->rough > ARKBOLT_CLEARLY_UNSTABLE)
    result->radius = fmax(result->radius, result->rough);
  result->residual = spectrum.residual;
  result->transient = spectrum.transient;
  result->linearised = !system_is_linear(system);
  return status == KRYLOV_OK;
}
