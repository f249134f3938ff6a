/* Stable steps, from the method's amplification on Fourier modes of model problems. */
#include "arkode/model.h"

#include <math.h>

enum { MODES = 12 };
static const double NO_GROWTH = 1 + 1e-4, FAST_GROWTH = 1.05;

/* On the mode exp(i theta x/dx): dx d/dx = i centred, and the viscosity is minus `damping`. */
typedef struct Symbol {
  double centred, damping, second;
} Symbol;

static Symbol symbol_of(const Stencil *stencil, double theta) {
  Symbol symbol = {0};
  for (int j = 0; j < stencil->reach; j++) {
    symbol.centred += 4 * sin(theta / 2) * stencil->mean[j] * cos((j + 0.5) * theta);
    symbol.damping += 2 * sin(theta / 2) * stencil->jump[j] * sin((j + 0.5) * theta);
    symbol.second += 4 * sin(theta / 2) * stencil->gradient[j] * sin((j + 0.5) * theta);
  }
  return symbol;
}

/* One step on u' = -damping u + wave w, w' = -damping w - wave u, with the last term implicit. */
static void partitioned_step(const arkbolt_method *method, double wave, double damping,
                             double value[2]) {
  ARKodeButcherTable explicit_table = method->explicit_table, implicit = method->implicit_table;
  const int stages = explicit_table->stages;
  double u[METHOD_MAX_STAGES + 1], w[METHOD_MAX_STAGES + 1];
  for (int i = 0; i <= stages; i++) {
    const double *a = i < stages ? explicit_table->A[i] : explicit_table->b;
    const double *b = i < stages ? implicit->A[i] : implicit->b;
    u[i] = value[0];
    w[i] = value[1];
    for (int j = 0; j < i; j++) {
      u[i] += a[j] * (wave * w[j] - damping * u[j]);
      w[i] -= a[j] * damping * w[j] + b[j] * wave * u[j];
    }
    if (i < stages)
      w[i] -= b[i] * wave * u[i];
  }
  value[0] = u[stages];
  value[1] = w[stages];
}

static double partitioned_growth(const arkbolt_method *method, double wave, double damping) {
  double first[2] = {1, 0}, second[2] = {0, 1};
  partitioned_step(method, wave, damping, first);
  partitioned_step(method, wave, damping, second);
  const double half_trace = (first[0] + second[1]) / 2;
  const double determinant = first[0] * second[1] - first[1] * second[0];
  const double discriminant = half_trace * half_trace - determinant;
  return discriminant < 0 ? sqrt(determinant) : fabs(half_trace) + sqrt(discriminant);
}

/* The largest amplification of a step on this multiple of the fastest speed. */
static double growth_at_speed(const arkbolt_model *model, arkbolt_splitting splitting, double step,
                              double speed) {
  const System *system = &model->system;
  const double epsilon = system->problem.epsilon;
  const double courant = step * speed * system->rule.speed[system->rule.speeds - 1] /
                         (epsilon * system->scheme.mesh.dx);
  const double collisions = step * system->collision.fastest_rate / (epsilon * epsilon);
  double growth = 0;
  for (int mode = 1; mode <= MODES; mode++) {
    const Symbol symbol = symbol_of(system->scheme.stencil, M_PI * mode / MODES);
    const double wave = courant * symbol.centred, damping = courant * symbol.damping;
    if (splitting == ARKBOLT_SPLITTING_RELAXATION) {
      growth = fmax(growth, partitioned_growth(model->method, wave, damping));
      continue;
    }
    for (int with_collisions = 0; with_collisions < 2; with_collisions++) {
      const double complex z = -damping - with_collisions * collisions + I * wave;
      growth = fmax(growth, cabs(method_amplification(model->method, z, 0)));
    }
  }
  return growth;
}

static double wave_growth(const arkbolt_model *model, arkbolt_splitting splitting, double step) {
  return growth_at_speed(model, splitting, step, 1);
}

/* Where f is near 0 at a wall, WENO leans on the ghost cells, which acts as a faster wave.
 */
static double wall_growth(const arkbolt_model *model, arkbolt_splitting splitting, double step) {
  return growth_at_speed(model, splitting, step, 1.8);
}

/* Times eps^2. */
static double plasma_frequency_squared(const arkbolt_model *model) {
  return system_has_poisson(&model->system) ? model->densest / model->system.problem.gamma : 0;
}

/* Under `diffusion`, the density's drift and dielectric relaxation are explicit. */
static double drift_growth(const arkbolt_model *model, arkbolt_splitting splitting, double step) {
  (void)splitting;
  const System *system = &model->system;
  const Mesh *mesh = &system->scheme.mesh;
  const double diffusivity = system->collision.diffusivity;
  const double drift = 2 * diffusivity * field_strongest(&system->field, mesh) / mesh->dx;
  const double dielectric = 2 * diffusivity * plasma_frequency_squared(model);
  const double viscosity = system->scheme.viscosity * system->rule.mean_speed / mesh->dx;
  double growth = 0;
  for (int mode = 0; mode <= 2 * MODES; mode++) {
    const Symbol symbol =
        symbol_of(system->scheme.stencil, M_PI * pow(mesh->cells, -(double)mode / (2 * MODES)));
    const double complex z = I * drift * symbol.centred - viscosity * symbol.damping;
    const double diffusion = -step * diffusivity * symbol.second / (mesh->dx * mesh->dx);
    growth = fmax(growth, cabs(method_amplification(model->method, step * z, diffusion)));
    growth = fmax(growth, cabs(method_amplification(model->method, -step * dielectric, diffusion)));
  }
  return growth;
}

typedef double Growth(const arkbolt_model *model, arkbolt_splitting splitting, double step);

/* Searches upwards from a step that is safe. */
static double largest_stable(const arkbolt_model *model, arkbolt_splitting splitting,
                             Growth *growth, double allowed, double step) {
  for (int doubling = 0; growth(model, splitting, 2 * step) <= allowed; doubling++) {
    if (doubling == 24)
      return INFINITY;
    step *= 2;
  }
  double gap = step;
  for (int halving = 0; halving < 6; halving++) {
    gap /= 2;
    if (growth(model, splitting, step + gap) <= allowed)
      step += gap;
  }
  return step;
}

double stability_wave_limit(const arkbolt_model *model, arkbolt_splitting splitting) {
  const System *system = &model->system;
  const double epsilon = system->problem.epsilon;
  double rate = system->rule.speed[system->rule.speeds - 1] / (epsilon * system->scheme.mesh.dx);
  if (splitting == ARKBOLT_SPLITTING_NONE)
    rate += system->collision.fastest_rate / (epsilon * epsilon);
  const double limit = largest_stable(model, splitting, wave_growth, NO_GROWTH, 0.01 / rate);
  if (!(system->scheme.one_sided[LEFT] || system->scheme.one_sided[RIGHT]) ||
      system->scheme.stencil->order == 1)
    return limit;
  return fmin(limit, largest_stable(model, splitting, wall_growth, FAST_GROWTH, 0.01 / rate));
}

double stability_limit(const arkbolt_model *model, arkbolt_splitting splitting) {
  const System *system = &model->system;
  const Mesh *mesh = &system->scheme.mesh;
  if (splitting == ARKBOLT_SPLITTING_TRANSPORT)
    return INFINITY;
  const double field = field_strongest(&system->field, mesh);
  const double plasma = plasma_frequency_squared(model);
  if (splitting == ARKBOLT_SPLITTING_DIFFUSION) {
    const double rate =
        system->collision.diffusivity * (field * field + plasma + 1 / (mesh->length * mesh->dx));
    return 1 / (1 / largest_stable(model, splitting, drift_growth, NO_GROWTH, 0.02 / rate) +
                model->source_decay / 2);
  }
  /* The force and the plasma oscillation add their frequencies to that of the waves. */
  const double oscillation =
      (field * system->rule.force_radius + sqrt(plasma)) / system->problem.epsilon;
  return 1 / (1 / model->wave_limit + oscillation / 1.7 + model->source_decay / 2);
}

double stability_growth(const arkbolt_model *model, double step) {
  const arkbolt_splitting splitting = model->settings.splitting;
  const double source = cabs(method_amplification(model->method, -step * model->source_decay, 0));
  if (splitting == ARKBOLT_SPLITTING_DIFFUSION)
    return fmax(source, drift_growth(model, splitting, step));
  /* The limit overstates the force by up to a factor of 2. */
  const double excess = step / fmin(model->wave_limit, 2 * stability_limit(model, splitting));
  return fmax(source, excess > 1 ? excess * excess : 1);
}

/* A kernel that is not uniform may have a mode at any rate up to its fastest. */
double stability_penalty_growth(const arkbolt_model *model, double beta, double step) {
  enum { RATES = 64 };
  const Collision *collision = &model->system.collision;
  const double scale = step / pow(model->system.problem.epsilon, 2);
  double growth = 0;
  for (int i = collision->uniform ? RATES : 1; i <= RATES; i++) {
    const double rest = beta - collision->fastest_rate * i / RATES;
    growth = fmax(growth, cabs(method_amplification(model->method, scale * rest, -scale * beta)));
  }
  return growth;
}

bool stability_observe(arkbolt_model *model, double t, const double *state) {
  System *system = &model->system;
  model->densest = model->source_decay = 0;
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size)
    model->densest = state[i] > model->densest ? state[i] : model->densest;
  if (!system_update(system, TERMS_FORCE, t, state))
    return false;
  if (!system_source_uses_density(system))
    return true;
  const ptrdiff_t stride = system->scheme.source_stride;
  double *slope = array_reserve(system->problem.cells * stride);
  const bool found = slope && system_source_slope(system, t, state, slope);
  for (ptrdiff_t i = 0; found && i < system->problem.cells; i++)
    model->source_decay = fmax(model->source_decay, -slope[i * stride]);
  free(slope);
  return found;
}
