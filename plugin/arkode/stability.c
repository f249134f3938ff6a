/* Stable steps, from the method's amplification on Fourier modes of model problems. */
#include "arkode/model.h"

#include <math.h>

enum { MODES = 12 };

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

/* The largest amplification of a step on the fastest speed. */
static double wave_growth(const arkbolt_model *model, arkbolt_splitting splitting, double step) {
  const System *system = &model->system;
  const double epsilon = system->problem.epsilon;
  const double courant =
      step * system->rule.speed[system->rule.speeds - 1] / (epsilon * system->scheme.mesh.dx);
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

/* Under `diffusion`, the density's drift and dielectric relaxation are explicit. */
static double drift_growth(const arkbolt_model *model, arkbolt_splitting splitting, double step) {
  (void)splitting;
  const System *system = &model->system;
  const Mesh *mesh = &system->scheme.mesh;
  const double diffusivity = system->collision.diffusivity;
  const double drift = 2 * diffusivity * field_strongest(&system->field, mesh) / mesh->dx;
  const double dielectric = system_has_poisson(system) ? 2 * diffusivity *
                                                             fmax(system->doping_survey.greatest,
                                                                  system->initial_survey.greatest) /
                                                             system->problem.gamma
                                                       : 0;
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
                             Growth *growth, double step) {
  const double allowed = 1 + 1e-4;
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
  return largest_stable(model, splitting, wave_growth, 0.01 / rate);
}

double stability_limit(const arkbolt_model *model, arkbolt_splitting splitting) {
  const System *system = &model->system;
  const Mesh *mesh = &system->scheme.mesh;
  if (splitting == ARKBOLT_SPLITTING_TRANSPORT)
    return INFINITY;
  const double field = field_strongest(&system->field, mesh);
  const double plasma = system_has_poisson(system) ? data_scale(system) / system->problem.gamma : 0;
  if (splitting == ARKBOLT_SPLITTING_DIFFUSION) {
    const double rate =
        system->collision.diffusivity * (field * field + plasma + 1 / (mesh->length * mesh->dx));
    return largest_stable(model, splitting, drift_growth, 0.02 / rate);
  }
  /* The force and the plasma oscillation add their frequencies to that of the waves. */
  const double oscillation =
      (field * system->rule.force_radius + sqrt(plasma)) / system->problem.epsilon;
  return 1 / (1 / model->wave_limit + oscillation / 1.7);
}

static void warn_unstable(arkbolt_model *model, const char *cause, double limit) {
  model->watch.wanted = true;
  warn(&model->warnings, "unstable-step",
       "a step of %.3g is unstable for %s, which needs at most %.3g. Shorten it, or set "
       "time.implicit = transport",
       model->settings.step, cause, limit);
}

static void check_fixed_step(arkbolt_model *model) {
  const arkbolt_settings *settings = &model->settings;
  const double step = settings->end > 0 ? fmin(settings->step, settings->end) : settings->step;
  if (settings->splitting == ARKBOLT_SPLITTING_DIFFUSION) {
    /* A uniform field overstates a narrow one, so a few steps of mild growth pass. */
    const double steps = settings->end > 0 ? settings->end / step : 100;
    if (steps * log(drift_growth(model, settings->splitting, step)) > log(30))
      warn_unstable(model, "the explicit drift and field",
                    stability_limit(model, settings->splitting));
  } else if (settings->splitting != ARKBOLT_SPLITTING_TRANSPORT) {
    const double limit = stability_limit(model, settings->splitting);
    if (step > fmin(model->wave_limit, 2 * limit))
      warn_unstable(model, "the explicit transport", limit);
  }
}

static void check_diffusion_regime(arkbolt_model *model) {
  const System *system = &model->system;
  const Mesh *mesh = &system->scheme.mesh;
  const double path = system_free_path(system), step = model->settings.step;
  const double from = system->problem.epsilon * mesh->dx / 4;
  const double to = 25 * system->problem.epsilon * path;
  if (path >= mesh->dx / 5 && (step == 0 || (step > from && step < to))) {
    model->watch.wanted = true;
    warn(&model->warnings, "unstable-band",
         "with a mean free path of %.2g cells, time.implicit = diffusion is unstable for steps "
         "from about %.2g to %.2g. Set time.implicit = transport",
         path / mesh->dx, from, to);
  }
  if (path > 0.02 * mesh->length && mesh_has_inflow(mesh))
    warn(&model->warnings, "kinetic-walls",
         "the walls of time.implicit = diffusion assume a short mean free path, but it is %.2g. "
         "Set time.implicit = transport",
         path);
}

static void check_table(arkbolt_model *model) {
  const System *system = &model->system;
  const arkbolt_method_info *info = &model->method->info;
  const arkbolt_settings *settings = &model->settings;
  const double epsilon = system->problem.epsilon;
  const double step = settings->step > 0 ? settings->step
                                         : fmin(stability_limit(model, settings->splitting),
                                                settings->end > 0 ? settings->end / 100 : 1);
  const double stiffness = step * system->collision.fastest_rate / (epsilon * epsilon);
  if (stiffness <= 2 || settings->splitting == ARKBOLT_SPLITTING_NONE)
    return;
  const bool both_accurate = info->explicit_stiffly_accurate && info->implicit_stiffly_accurate;
  const bool penalized = system->implicit_terms & TERM_PENALTY;
  const double rest = stiffness * (settings->beta / system->collision.fastest_rate - 1);
  if (cabs(method_amplification(model->method, 0, -stiffness)) > 1 + 1e-6) {
    model->watch.wanted = true;
    warn(&model->warnings, "unstable-table",
         "the implicit half of %s amplifies stiff collisions. Choose another time.method",
         info->name);
  } else if (penalized && !both_accurate) {
    model->watch.wanted = true;
    warn(&model->warnings, "penalized-table",
         "stiff penalized collisions need a table whose halves are both stiffly accurate, and %s "
         "is not one. Set collision.treatment = implicit",
         info->name);
  } else if (penalized &&
             cabs(method_amplification(model->method, rest, -stiffness - rest)) > 1 + 1e-6) {
    model->watch.wanted = true;
    warn(&model->warnings, "small-beta",
         "collision.beta = %.3g is unstable beside collision rates of up to %.3g. Set it to auto",
         settings->beta, system->collision.fastest_rate);
  }
}

void stability_warn(arkbolt_model *model) {
  if (model->settings.end == INFINITY)
    return;
  if (model->settings.step > 0)
    check_fixed_step(model);
  if (model->settings.splitting == ARKBOLT_SPLITTING_DIFFUSION)
    check_diffusion_regime(model);
  check_table(model);
}
