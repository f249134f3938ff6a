/* Settings that a researcher may run, but that are unstable. */
#include "slab/table/entries.h"

#include "slab/table/fourier.h"
#include <math.h>

/* `diffusion` has a band of unstable steps once the mean free path is this share of a cell. The
 * band runs from about BAND_FROM eps dx to BAND_TO eps^2 / lambda. */
static const double BAND_PATH = 0.2, BAND_FROM = 0.25, BAND_TO = 25;

/* Robin's condition errs by the square of the mean free path; beyond this share of the domain,
 * that shows in the density. */
static const double KINETIC_PATH = 0.02;

/* A step of more collision times than this is beyond every explicit table. */
static const double STIFF_STEP = 2;

/* An amplification above this is growth, not round-off. */
static const double GROWS = 1 + 1e-6;

/* An adaptive run takes about this many steps. */
enum { USUAL_STEPS = 100 };

/* Adaptive steps must cross the band. Of a fixed step, its radius has the last word. */
static void check_diffusion_regime(const System *system, double step, Warnings *warnings) {
  const Mesh *mesh = &system->scheme.mesh;
  const double path = system_free_path(system);
  const double from = BAND_FROM * system->problem.epsilon * mesh->dx;
  const double to = BAND_TO * system->problem.epsilon * path;
  const bool within = step > from && step < to && is_warned(warnings, "unstable-step");
  if (path >= BAND_PATH * mesh->dx && (step == 0 || within))
    warn(warnings, "unstable-band",
         "with a mean free path of %.2g cells, time.implicit = diffusion is unstable for steps "
         "from about %.2g to %.2g. Set time.implicit = transport",
         path / mesh->dx, from, to);
  if (path > KINETIC_PATH * mesh->length && mesh_has_inflow(mesh))
    warn(warnings, "kinetic-walls",
         "the walls of time.implicit = diffusion assume a short mean free path, but it is %.2g. "
         "Set time.implicit = transport",
         path);
}

static double typical_step(Slab *slab, const arkbolt_settings *settings) {
  if (settings->step > 0)
    return settings->step;
  return fmin(fourier_step_limit(&slab->system, settings->method, settings->splitting,
                                 slab->wave_limit, 0, NULL),
              settings->end > 0 ? settings->end / USUAL_STEPS : 1);
}

static void check_table(Slab *slab, const arkbolt_settings *settings, Warnings *warnings) {
  const System *system = &slab->system;
  const arkbolt_method *method = settings->method;
  const arkbolt_method_info *info = &method->info;
  const double epsilon = system->problem.epsilon, step = typical_step(slab, settings);
  const double stiffness = step * system_fastest_rate(system) / (epsilon * epsilon);
  if (stiffness <= STIFF_STEP)
    return;
  const bool both_accurate = info->explicit_stiffly_accurate && info->implicit_stiffly_accurate;
  const bool penalized = system->implicit_terms & TERM_PENALTY;
  if (cabs(method_amplification(method, 0, -stiffness)) > GROWS)
    warn(warnings, "unstable-table",
         "the implicit half of %s amplifies stiff collisions. Choose another time.method",
         info->name);
  else if (penalized && !both_accurate)
    warn(warnings, "penalized-table",
         "stiff penalized collisions need a table whose halves are both stiffly accurate, and %s "
         "is not one. Set collision.treatment = implicit",
         info->name);
  else if (penalized && fourier_penalty_growth(system, method, settings->beta, step) > GROWS)
    warn(warnings, "small-beta",
         "collision.beta = %.3g is unstable beside collision rates of up to %.3g. Set it to auto",
         settings->beta, system->collision.fastest_rate);
}

void slab_warn_of_risks(Slab *slab) {
  const arkbolt_settings *settings = slab->base.settings;
  if (settings_are_steady(settings))
    return;
  const double step = settings->end > 0 ? fmin(settings->step, settings->end) : settings->step;
  if (settings->splitting == ARKBOLT_SPLITTING_DIFFUSION)
    check_diffusion_regime(&slab->system, step, &slab->base.warnings);
  if (settings->splitting != ARKBOLT_SPLITTING_NONE)
    check_table(slab, settings, &slab->base.warnings);
}
