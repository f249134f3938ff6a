#include "slab/diagnose/diagnostics.h"

#include "base/wording.h"
#include <math.h>

/* Shares of all f. In the top mode of a Gauss rule, the first is about the error that the rule
 * makes; the speeds that rarely collide weigh ten times more in the flux. */
static const double TOP_MODE_SHARE = 0.025, TAIL_MODE_SHARE = 2.5e-3;

/* A share of all f in the top element that shows electrons held back by v_max. */
static const double TOP_SPEED_SHARE = 1e-3;

/* Of the largest f: the ripple that linear stencils leave beside a front, and that the piecewise
 * rule leaves beside a beam, while the moments are right to 1%. */
static const double STENCIL_RIPPLE = 1e-4, BEAM_RIPPLE = 1e-2;

/* No ripple makes this share of f negative: the solution has blown up. */
static const double BLOWN_UP = 0.2;

/* Multiples of the maximum principle's bound, which the scheme may pass a little. */
static const double OUTGROWN = 100, RUN_AWAY = 1e3;

/* A self-consistent well is taken to be no deeper, as its depth is not known beforehand. */
static const double POISSON_DEPTH = 10;

/* Nodal values up to this multiple of the density can still have sound moments. */
static const double SOUND_MOMENTS = 1e4;

/* Beyond this eps |E| / lambda, a Gauss rule has growing modes in a uniform field. */
static double field_limit(const System *system) {
  return system->rule.speeds <= 8 ? 0.25 : 0.15;
}

/* The highest polynomial of a Gauss rule, or the top element of the piecewise one. */
static double top_share(const Rule *rule, const double *even, const double *odd) {
  double top_even = 0, top_odd = 0;
  const bool piecewise = rule_is_piecewise(rule);
  for (int k = piecewise ? rule->speeds - ELEMENT_NODES : 0; k < rule->speeds; k++) {
    top_even += (piecewise ? rule->weight[k] : rule->top_mode[k]) * even[k];
    top_odd += piecewise ? 0 : rule->top_mode[k] * odd[k];
  }
  return fabs(top_even) + fabs(top_odd);
}

static Norms norms_of(const System *system, const double *state) {
  const Rule *rule = &system->rule;
  const Mesh *mesh = &system->scheme.mesh;
  const double least_share = system->collision.slowest_rate / system->collision.mean_rate;
  Norms norms = {0};
  for (int i = 0; i < mesh->cells; i++) {
    const double *cell = state + (ptrdiff_t)i * system->cell_size;
    const double width = relative_width(mesh, i);
    Row even, odd;
    rule_nodal_even(&system->rule, cell, even);
    rule_nodal_odd(&system->rule, cell, odd);
    double size = 0;
    for (int k = 0; k < rule->speeds; k++) {
      odd[k] *= system->problem.epsilon;
      size += rule->weight[k] * (fabs(even[k] + odd[k]) + fabs(even[k] - odd[k])) / 2;
    }
    const double negative = (size - cell[0]) / 2;
    norms.total += width * size;
    norms.density_total += width * fabs(cell[0]);
    norms.density_negative += width * (fabs(cell[0]) - cell[0]) / 2;
    norms.negative += width * negative;
    norms.largest = size > norms.largest ? size : norms.largest;
    if (negative > norms.most_negative) {
      norms.most_negative = negative;
      norms.most_negative_cell = i;
    }
    const double strength =
        fabs(system->field.mean[i]) * system_free_path_in(system, i) / field_limit(system);
    if (rule_is_piecewise(rule))
      norms.at_top_speed += width * top_share(rule, even, odd);
    else if (strength > least_share)
      *(strength > 1 ? &norms.top_mode : &norms.tail_mode) += width * top_share(rule, even, odd);
  }
  return norms;
}

double negative_share(const System *system, const double *state) {
  const Norms norms = norms_of(system, state);
  return norms.total > 0 ? norms.negative / norms.total : 0;
}

/* Whether the equation keeps f positive: the data are, and the source is where nothing is left. */
static bool stays_positive(const System *system, double t) {
  return !(system->initial_extrema.least < 0) && system_keeps_positive(system, t);
}

/* The maximum principle: f/M exp(-2 potential) grows by the source alone. */
static double size_bound(const System *system, double t, double poisson_depth) {
  const Extrema *source = &system->source_extrema;
  const double length = system->scheme.mesh.length;
  const double transit =
      length * length / system->collision.diffusivity + 10 * system->problem.epsilon * length;
  const double fed = source->least <= source->greatest
                         ? fmax(fabs(source->least), fabs(source->greatest)) * (fabs(t) + transit)
                         : 0;
  const Extrema *potential = &system->potential_extrema;
  const double depth =
      system_has_poisson(system) ? poisson_depth : fmax(0, potential->greatest - potential->least);
  return (data_extreme(system) + fed) * exp(2 * depth);
}

/* eps |E| / lambda */
static double field_strength(const System *system) {
  return field_strongest(&system->field, &system->scheme.mesh) * system_free_path(system);
}

/* The top mode's share of f is about the error that the rule makes, and less in a stronger field.
 */
static bool field_is_too_strong(const System *system, const Norms *norms) {
  return norms->top_mode * sqrt(fmax(1, field_strength(system))) > TOP_MODE_SHARE * norms->total;
}

/* Under `transport` no step is unstable, and the speeds that collide least feel the field most. */
static const char *remedy(const System *system, const Norms *norms) {
  const double slowest = system->collision.slowest_rate / system->collision.mean_rate;
  if (system->scheme.form != FLUX_LINEAR)
    return field_is_too_strong(system, norms) ? "Shorten the step; if that does not help, the "
                                                "field is too strong for the velocity rule"
                                              : "Shorten the step, or refine the mesh";
  if (rule_is_piecewise(&system->rule))
    return "Raise grid.cells and grid.velocities, or shorten the step";
  return field_strength(system) > field_limit(system) * slowest
             ? "The field is too strong for the velocity rule: set grid.rule = piecewise"
             : "Refine the mesh, or shorten the step";
}

/* A strong field spoils the nodal values long before the moments, and has a warning of its own. */
static bool check_blow_up(System *system, const Norms *norms, double t) {
  if (!isfinite(norms->total)) {
    report_error(&system->fault, ARKBOLT_CODE_NOT_FINITE, "",
                 "the solution is not finite at t = %s", T_TEXT(&system->problem, t));
    report_where(&system->fault, &system->problem, NAN, t);
    return false;
  }
  const double share =
      field_is_too_strong(system, norms) && norms->total < SOUND_MOMENTS * norms->density_total
          ? norms->density_negative / norms->density_total
          : norms->negative / norms->total;
  const bool matters = norms->largest > NEGLIGIBLE * data_scale(system);
  if (!(share > BLOWN_UP) || !matters ||
      (!stays_positive(system, t) &&
       norms->largest <= OUTGROWN * size_bound(system, t, POISSON_DEPTH)))
    return true;
  report_error(
      &system->fault, ARKBOLT_CODE_UNSTABLE, "",
      "the solution is unstable: at t = %s, %.0f%% of it is negative and f/M reaches %.3g. %s",
      T_TEXT(&system->problem, t), 100 * share, norms->largest, remedy(system, norms));
  report_where(&system->fault, &system->problem,
               mesh_centre(&system->scheme.mesh, norms->most_negative_cell), t);
  return false;
}

/* Whether f is far beyond what its data can explain. */
static bool has_run_away(const System *system, const Norms *norms, double t) {
  return !(norms->largest <= RUN_AWAY * size_bound(system, t, 0));
}

bool diagnose_runaway(System *system, double t, const double *state) {
  if (!system_update(system, TERMS_SPATIAL, t, state))
    return false;
  const Norms norms = norms_of(system, state);
  return !has_run_away(system, &norms, t) || check_blow_up(system, &norms, t);
}

static void check_velocities(const System *system, const Norms *norms, Warnings *warnings) {
  const Mesh *mesh = &system->scheme.mesh;
  if (field_is_too_strong(system, norms))
    warn(warnings, "strong-field",
         "the field is too strong for the velocity rule: eps |E| / lambda reaches %.2g, beyond "
         "%.2g, and the highest velocity mode holds %.2g of f. Set grid.rule = piecewise",
         field_strength(system), field_limit(system), norms->top_mode / norms->total);
  if (norms->tail_mode > TAIL_MODE_SHARE * norms->total)
    warn(warnings, "strong-field",
         "the field is too strong for the velocity rule at the speeds that rarely collide: the "
         "highest velocity mode holds %.2g of f. Set grid.rule = piecewise",
         norms->tail_mode / norms->total);
  if (norms->at_top_speed > TOP_SPEED_SHARE * norms->total &&
      norms->largest > NEGLIGIBLE * data_scale(system))
    warn(warnings, "strong-field",
         "%.2g of f lies just under the top speed, %.3g, which holds it back. Raise grid.v_max",
         norms->at_top_speed / norms->total, system->problem.v_max);
  const double ripple = rule_is_piecewise(&system->rule) ? BEAM_RIPPLE : STENCIL_RIPPLE;
  if (norms->most_negative > ripple * norms->largest &&
      norms->most_negative > NEGLIGIBLE / 10 * data_scale(system))
    warn(warnings, "negative-f",
         "f is negative near x = %s, by %.2g of its largest size; it is never clipped. Unless "
         "the data are negative, refine the mesh, the velocities or the step",
         X_TEXT(&system->problem, mesh_centre(mesh, norms->most_negative_cell)),
         norms->most_negative / norms->largest);
}

/* The current over a barrier is set where f is smallest, which the sums over f hardly see. */
static void check_barrier(const System *system, Warnings *warnings) {
  double least = INFINITY, greatest = -INFINITY;
  for (int face = 0; face <= system->problem.cells; face++) {
    least = fmin(least, system->field.potential[face]);
    greatest = fmax(greatest, system->field.potential[face]);
  }
  if (!rule_is_piecewise(&system->rule) && field_strength(system) > 1 && greatest - least > 1)
    warn(warnings, "strong-field",
         "the field is too strong for the velocity rule: eps |E| / lambda reaches %.2g, over a "
         "potential of %.2g, for longer than a crossing. Set grid.rule = piecewise",
         field_strength(system), greatest - least);
}

bool diagnose_state(System *system, Warnings *warnings, double t, const double *state,
                    bool evolved) {
  if (!system_update(system, TERMS_SPATIAL, t, state))
    return false;
  const Norms norms = norms_of(system, state);
  const bool sound = check_blow_up(system, &norms, t);
  if (sound || (isfinite(norms.total) && !has_run_away(system, &norms, t))) {
    diagnose_data(system, warnings);
    check_velocities(system, &norms, warnings);
    diagnose_mesh(system, &norms, state, t, evolved, warnings);
    if (evolved && (t == 0 || fabs(t) > 2 * system->problem.epsilon * system->scheme.mesh.length))
      check_barrier(system, warnings);
  }
  return sound;
}
