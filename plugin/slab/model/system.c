/* The rates of a system's terms. */
#include "slab/model/system.h"

#include "base/function.h"
#include "base/report.h"
#include <math.h>

/* Samples that do not depend on t are stale only before the first call. */
static bool stale(double sampled_at, double t, bool depends_on_time) {
  return isnan(sampled_at) || (depends_on_time && sampled_at != t);
}

static bool stamp(double *sampled_at, double t, bool sampled) {
  *sampled_at = sampled ? t : NAN;
  return sampled;
}

/* Poisson's field is sampled anew each time, so the fluxes alone can spare the rate. */
static bool update_field(System *system, unsigned terms, double t, const double *state) {
  if (system_has_poisson(system))
    return sample_field(system, t, state) &&
           (!(terms & (TERMS_FORCE | TERMS_COLLISION)) || sample_rate(system, state));
  return !stale(system->field_time, t, function_uses(&system->problem.potential, ARKBOLT_ARG_T)) ||
         stamp(&system->field_time, t,
               sample_field(system, t, state) && sample_rate(system, state));
}

bool system_update(System *system, unsigned terms, double t, const double *state) {
  const arkbolt_problem *problem = &system->problem;
  if (terms & TERMS_SPATIAL &&
      stale(system->inflow_time, t, inflow_depends_on_time(&system->problem)) &&
      !stamp(&system->inflow_time, t, sample_inflow(system, t)))
    return false;
  if ((terms & TERMS_SPATIAL || (terms & TERMS_COLLISION && system->rate.uses_field)) &&
      !update_field(system, terms, t, state))
    return false;
  if (terms & TERMS_SPATIAL && system->scheme.balance.mean)
    system->balancer->apply(&system->balance, &system->scheme, state, system->cell_size);
  if (terms & TERM_SOURCE &&
      (system_source_uses_density(system) ||
       stale(system->source_time, t, function_uses(&problem->source, ARKBOLT_ARG_T))))
    return stamp(&system->source_time, t, sample_source(system, t, state, 0, system->source));
  return true;
}

static bool callbacks_succeeded(System *system, int failure) {
  if (failure)
    report_error(&system->fault, ARKBOLT_CODE_CALLBACK, "",
                 "the host's flux or collision callback returned %d", failure);
  return !failure;
}

bool system_evaluate(System *system, const Evaluation *evaluation) {
  const Scheme *scheme = evaluation->scheme;
  const int cells = scheme->mesh.cells, threads = system->threads;
  if (threads == 1 || tiles_of(cells) < threads || scheme->flux || scheme->collide)
    return callbacks_succeeded(system,
                               system->kernels->evaluate(evaluation, 0, cells, system->scratch));
#pragma omp parallel for num_threads(threads)
  for (int part = 0; part < threads; part++)
    system->kernels->evaluate(evaluation, (int)share_start(cells, part, threads),
                              (int)share_start(cells, part + 1, threads),
                              system->scratch + part * scheme_scratch_size(scheme));
  return true;
}

bool system_rate(System *system, unsigned terms, double t, const double *state, double *rate) {
  return system_update(system, terms, t, state) &&
         system_evaluate(system, &(Evaluation){&system->scheme, terms, state, rate, NULL});
}

bool system_face_flux(System *system, double t, const double *state, double *flux) {
  const unsigned terms =
      (system->explicit_terms | system->implicit_terms) & (TERM_UPWIND_FLUX | TERM_DIFFUSION);
  return system_update(system, terms | TERM_SOURCE, t, state) &&
         system_evaluate(system, &(Evaluation){&system->scheme, terms, state, NULL, flux});
}

bool system_source_slope(System *system, double t, const double *state, double *slope) {
  double largest = 0;
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size)
    largest = fmax(largest, fabs(state[i]));
  const double shift = 1e-8 * (largest > 0 ? largest : 1);
  if (!system_update(system, TERM_SOURCE, t, state) ||
      !sample_source(system, t, state, shift, slope))
    return false;
  for (ptrdiff_t i = 0; i < (ptrdiff_t)system->problem.cells * system->scheme.source_stride; i++)
    slope[i] = (slope[i] - system->source[i]) / shift;
  return true;
}
