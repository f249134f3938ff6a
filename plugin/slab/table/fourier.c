#include "slab/table/fourier.h"

#include "slab/diagnose/diagnostics.h"
#include <float.h>
#include <math.h>

enum { MODES = 12 };

/* A step passes if no mode grows by more than the first. A rough mode is overstated,
 * and may grow by the second. */
static const double NO_GROWTH = 1 + 1e-4, FAST_GROWTH = 1.05;

/* On a rough disturbance, such as a wall makes, WENO leans on one-sided stencils. That acts as a
 * wave this much faster. */
static const double ROUGH_SPEED = 1.8;

/* Three explicit stages are stable on the imaginary axis up to sqrt(3), and every table is on the
 * real axis up to 2. */
static const double IMAGINARY_REACH = 1.7, REAL_REACH = 2;

/* The search starts at this share of the fastest time scale, and ends within 2% of the limit. */
static const double SAFE_SHARE = 0.01;
enum { MOST_DOUBLINGS = 25, BISECTIONS = 6 };

/* The coefficients of the model problems. */
typedef struct Frozen {
  const System *system;
  const arkbolt_method *method;
  arkbolt_splitting splitting;
  double speed;  /* of the waves, over the fastest node's */
  double field;  /* the strongest */
  double plasma; /* the square of the plasma frequency, times eps^2 */
  double source_decay;
} Frozen;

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

static double wave_rate(const System *system) {
  return system->rule.speed[system->rule.speeds - 1] /
         (system->problem.epsilon * system->scheme.mesh.dx);
}

static double collision_rate(const System *system) {
  return system_fastest_rate(system) / (system->problem.epsilon * system->problem.epsilon);
}

static double wave_growth(const Frozen *frozen, double step) {
  const double courant = step * frozen->speed * wave_rate(frozen->system);
  const double collisions = step * collision_rate(frozen->system);
  double growth = 0;
  for (int mode = 1; mode <= MODES; mode++) {
    const Symbol symbol = symbol_of(frozen->system->scheme.stencil, M_PI * mode / MODES);
    const double wave = courant * symbol.centred, damping = courant * symbol.damping;
    if (frozen->splitting == ARKBOLT_SPLITTING_RELAXATION) {
      growth = fmax(growth, partitioned_growth(frozen->method, wave, damping));
      continue;
    }
    for (int with_collisions = 0; with_collisions < 2; with_collisions++) {
      const double complex z = -damping - with_collisions * collisions + I * wave;
      growth = fmax(growth, cabs(method_amplification(frozen->method, z, 0)));
    }
  }
  return growth;
}

/* Under `diffusion`, the density's drift and dielectric relaxation are explicit. */
static double drift_growth(const Frozen *frozen, double step) {
  const System *system = frozen->system;
  const Mesh *mesh = &system->scheme.mesh;
  const double diffusivity = system->collision.diffusivity;
  const double drift = 2 * diffusivity * frozen->field / mesh->dx;
  const double dielectric = 2 * diffusivity * frozen->plasma;
  const double viscosity = system->scheme.viscosity * system->rule.mean_speed / mesh->dx;
  double growth = 0;
  for (int mode = 0; mode <= 2 * MODES; mode++) {
    const Symbol symbol =
        symbol_of(system->scheme.stencil, M_PI * pow(mesh->cells, -(double)mode / (2 * MODES)));
    const double complex z = I * drift * symbol.centred - viscosity * symbol.damping;
    const double diffusion = -step * diffusivity * symbol.second / (mesh->dx * mesh->dx);
    growth = fmax(growth, cabs(method_amplification(frozen->method, step * z, diffusion)));
    growth =
        fmax(growth, cabs(method_amplification(frozen->method, -step * dielectric, diffusion)));
  }
  return growth;
}

typedef double Growth(const Frozen *frozen, double step);

/* Searches upwards from a step that is safe at this rate. */
static double largest_stable(const Frozen *frozen, Growth *growth, double allowed, double rate) {
  double step = SAFE_SHARE / rate;
  for (int doubling = 0; growth(frozen, 2 * step) <= allowed; doubling++) {
    if (doubling == MOST_DOUBLINGS)
      return INFINITY;
    step *= 2;
  }
  double gap = step;
  for (int halving = 0; halving < BISECTIONS; halving++) {
    gap /= 2;
    if (growth(frozen, step + gap) <= allowed)
      step += gap;
  }
  return step;
}

static double limit_at_speed(Frozen frozen, double allowed) {
  const System *system = frozen.system;
  const double rate =
      wave_rate(system) + (frozen.splitting == ARKBOLT_SPLITTING_NONE ? collision_rate(system) : 0);
  return largest_stable(&frozen, wave_growth, allowed, rate);
}

double fourier_rough_limit(const System *system, const arkbolt_method *method,
                           arkbolt_splitting splitting) {
  return limit_at_speed(
      (Frozen){.system = system, .method = method, .splitting = splitting, .speed = ROUGH_SPEED},
      FAST_GROWTH);
}

double fourier_wave_limit(const System *system, const arkbolt_method *method,
                          arkbolt_splitting splitting) {
  const double limit = limit_at_speed(
      (Frozen){.system = system, .method = method, .splitting = splitting, .speed = 1}, NO_GROWTH);
  if (!(system->scheme.one_sided[LEFT] || system->scheme.one_sided[RIGHT]) ||
      system->scheme.stencil->order == 1)
    return limit;
  return fmin(limit, fourier_rough_limit(system, method, splitting));
}

static double densest(const System *system, const double *state) {
  double most = 0;
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size)
    most = state[i] > most ? state[i] : most;
  return most;
}

/* The fastest rate at which the source removes a disturbance of the density. */
static bool find_source_decay(System *system, double t, const double *state, double *decay) {
  if (!system_source_uses_density(system))
    return true;
  const ptrdiff_t stride = system->scheme.source_stride;
  double *slope = array_reserve(system->problem.cells * stride);
  const bool found = slope && system_source_slope(system, t, state, slope);
  for (ptrdiff_t i = 0; found && i < system->problem.cells; i++)
    *decay = fmax(*decay, -slope[i * stride]);
  free(slope);
  return found;
}

/* The reciprocal of the stable step, but for the source. */
static double limiting_rate(const Frozen *frozen, double wave_limit) {
  const System *system = frozen->system;
  const Mesh *mesh = &system->scheme.mesh;
  if (frozen->splitting == ARKBOLT_SPLITTING_DIFFUSION) {
    const double rate =
        system->collision.diffusivity *
        (frozen->field * frozen->field + frozen->plasma + 1 / (mesh->length * mesh->dx));
    return 1 / largest_stable(frozen, drift_growth, NO_GROWTH, rate / 2);
  }
  if (frozen->splitting == ARKBOLT_SPLITTING_NONE && system->rate.uses_field)
    wave_limit = fourier_wave_limit(system, frozen->method, frozen->splitting);
  /* The force and the plasma oscillation add their frequencies to that of the waves. */
  const double oscillation =
      (frozen->field * system->rule.force_radius + sqrt(frozen->plasma)) / system->problem.epsilon;
  return 1 / wave_limit + oscillation / IMAGINARY_REACH;
}

double fourier_step_limit(System *system, const arkbolt_method *method, arkbolt_splitting splitting,
                          double wave_limit, double t, const double *state) {
  Frozen frozen = {.system = system, .method = method, .splitting = splitting};
  if (splitting == ARKBOLT_SPLITTING_TRANSPORT ||
      (state && !(system_update(system, TERMS_FORCE, t, state) &&
                  find_source_decay(system, t, state, &frozen.source_decay))))
    return INFINITY;
  frozen.field = field_strongest(&system->field, &system->scheme.mesh);
  if (system_has_poisson(system))
    frozen.plasma = (state ? densest(system, state) : data_scale(system)) / system->problem.gamma;
  return 1 / (limiting_rate(&frozen, wave_limit) + frozen.source_decay / REAL_REACH);
}

/* A kernel that is not uniform may have a mode at any rate up to its fastest. */
double fourier_penalty_growth(const System *system, const arkbolt_method *method, double beta,
                              double step) {
  enum { RATES = 64 };
  const Collision *collision = &system->collision;
  /* collision.rate multiplies beta too. */
  const double scale = step * collision_rate(system) / fmax(collision->fastest_rate, DBL_MIN);
  double growth = 0;
  for (int i = collision->uniform ? RATES : 1; i <= RATES; i++) {
    const double rest = beta - collision->fastest_rate * i / RATES;
    growth = fmax(growth, cabs(method_amplification(method, scale * rest, -scale * beta)));
  }
  return growth;
}
