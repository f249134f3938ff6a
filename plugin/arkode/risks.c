/* Settings that a researcher may run, but that are known to be unstable. */
#include "arkode/model.h"

#include <math.h>

void warn_of_step(arkbolt_model *model) {
  model->watch.wanted = true;
  warn(&model->warnings, "unstable-step",
       "a step of %.3g is unstable for the explicit terms, which need at most %.3g. Shorten it, or "
       "set time.implicit = transport",
       model->settings.step, stability_limit(model, model->settings.splitting));
}

/* A uniform field overstates a narrow one, so under `diffusion` a few steps of mild growth pass.
 * The field of the initial charge is gone within a dielectric time; the bias stays. */
static void check_fixed_step(arkbolt_model *model) {
  const arkbolt_settings *settings = &model->settings;
  System *system = &model->system;
  if (system_has_poisson(system))
    field_solve(&system->field, &system->scheme.mesh, system->problem.gamma, system->doping, 1,
                system->doping, system->field.potential[system->problem.cells]);
  const double step = settings->end > 0 ? fmin(settings->step, settings->end) : settings->step;
  const double steps = settings->end > 0 ? settings->end / step : 100;
  const double allowed = settings->splitting == ARKBOLT_SPLITTING_DIFFUSION ? HARMLESS_GROWTH : 1;
  if (steps * log(stability_growth(model, step)) > log(allowed))
    warn_of_step(model);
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
  } else if (penalized && stability_penalty_growth(model, settings->beta, step) > 1 + 1e-6) {
    model->watch.wanted = true;
    warn(&model->warnings, "small-beta",
         "collision.beta = %.3g is unstable beside collision rates of up to %.3g. Set it to auto",
         settings->beta, system->collision.fastest_rate);
  }
}

void warn_of_risks(arkbolt_model *model) {
  if (model->settings.end == INFINITY)
    return;
  if (model->settings.step > 0 && model->settings.splitting != ARKBOLT_SPLITTING_TRANSPORT)
    check_fixed_step(model);
  if (model->settings.splitting == ARKBOLT_SPLITTING_DIFFUSION)
    check_diffusion_regime(model);
  check_table(model);
}
