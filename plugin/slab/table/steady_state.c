/* What the slab knows of its steady states: where to start, and which roots are sound. */
#include "slab/table/entries.h"

#include "base/function.h"
#include "base/wording.h"
#include "slab/solve/direct.h"

/* Steps stall at round-off below these: in the whole, which a deep well of a linear problem
 * amplifies by its Boltzmann factor, and in any one cell of a device. */
static const double NOISE = 1e-8, LINEAR_NOISE = 1e-4, LOCAL_NOISE = 1e-5;

/* The share of the largest density that may be negative: a stencil's ripple beside an empty region
 * in a linear problem, and round-off in the others. */
static const double RIPPLE = 1e-6, ROUND_OFF = 1e-15;

/* Behind contacts that emit less than this share of the doping, the leak that fixes the charge can
 * be smaller than the errors of the matrix. */
static const double FLOATING = 1e-8;

/* Over the transit time: faster than a floating layer fills, and slower than all else. */
static const double FLOATING_SHIFT = 1e-3;

/* Factors in floats do not slow Newton's method. But where the densities differ by more than this
 * factor, their errors could outweigh a leak. */
static const double ROUGH_ERROR = 1e-2, LEVEL = 1e6;

/* A source sums to zero within the error of its cell means: of their sum, and of its peak. */
static const double BALANCED = 1e-8, MEAN_ROUND_OFF = 1e-13;

static double bias_at(const arkbolt_function *bias, double t) {
  return function_at(bias, &(arkbolt_point){.t = t});
}

static double rest_bias(const Discretisation *self, double t) {
  const DriftDiffusion rough = system_drift_diffusion(system_of(self), t);
  return drift_diffusion_rest_bias(&rough, bias_at(&self->problem->bias, t));
}

static void set_bias(Discretisation *self, double t, double share) {
  arkbolt_function *bias = &system_of(self)->problem.bias;
  *bias = slab_of(self)->steady.bias;
  const double rest = rest_bias(self, t), full = bias_at(bias, t);
  if (share != 1)
    *bias = (arkbolt_function){.constant = rest + share * (full - rest)};
}

/* One that falls short of the bias still leaves a start with no stray charge. */
static void guess(Discretisation *self, double t, N_Vector state) {
  const System *system = system_of(self);
  const Rule *rule = &system->rule;
  DriftDiffusion rough = system_drift_diffusion(system, t);
  (void)drift_diffusion_solve(&rough, bias_at(&system->problem.bias, t));
  N_VConst(0, state);
  for (ptrdiff_t i = 0; i < system->problem.cells; i++) {
    double *cell = vector_data(state) + i * system->cell_size;
    cell[0] = rough.density[i];
    for (int k = 0; k < rule->speeds; k++) /* odd = 2 v flux */
      cell[rule->speeds + k] =
          rule->unit[k] * rule->speed[k] * (rough.fluxes[i] + rough.fluxes[i + 1]);
  }
}

/* Between closed ends, a source that ignores the density must sum to zero. */
static bool source_is_balanced(const System *system, arkbolt_error *error) {
  const Mesh *mesh = &system->scheme.mesh;
  const double net = mesh_integral(mesh, system->source, system->scheme.source_stride);
  double gross = 0;
  for (int i = 0; i < mesh->cells; i++)
    gross +=
        mesh_width(mesh, i) * fabs(system->source[(ptrdiff_t)i * system->scheme.source_stride]);
  const double peak =
      fmax(fabs(system->source_extrema.least), fabs(system->source_extrema.greatest));
  if (fabs(net) <= BALANCED * gross + MEAN_ROUND_OFF * peak * mesh->length)
    return true;
  report_error(error, ARKBOLT_CODE_CONVERGENCE, "",
               "there is no steady state: no particle crosses the ends, and the source changes the "
               "mass at the rate %g",
               net);
  return false;
}

static bool is_maxwellian(const System *system, const double *state) {
  for (ptrdiff_t i = 0; i < system->size; i++)
    if (state[i] != 0 && i % system->cell_size != 0)
      return false;
  return true;
}

static bool is_level(const System *system, const double *state) {
  const ptrdiff_t emptiest = system_emptiest_cell(system, state);
  return LEVEL * state[emptiest * system->cell_size] > system_largest(system, state);
}

static bool floats(const Discretisation *self) {
  const System *system = system_of(self);
  const DriftDiffusion rough = system_drift_diffusion(system, 0);
  const double emitted = fmax(rough.inflow[LEFT], rough.inflow[RIGHT]);
  return self->traits.self_consistent && !self->traits.reacts && emitted > 0 &&
         emitted < FLOATING * system->doping_extrema.greatest;
}

static double mass_of(const Discretisation *self, N_Vector vector) {
  const System *system = system_of(self);
  return mesh_integral(&system->scheme.mesh, vector_data(vector), system->cell_size);
}

static double net_gain(Discretisation *self, double t, N_Vector state) {
  System *system = system_of(self);
  const Mesh *mesh = &system->scheme.mesh;
  if (!system_face_flux(system, t, vector_data(state), system->face_flux))
    return NAN;
  return system->face_flux[0] - system->face_flux[mesh->cells] +
         mesh_integral(mesh, system->source, system->scheme.source_stride);
}

/* Two grids would leave a floating layer the charge of the coarser. */
static bool shortcut(Discretisation *self, double t, N_Vector state, SteadyReport *report) {
  return !floats(self) && two_grid_solve(self, t, state, report);
}

static SteadyTraits traits_of(const Discretisation *self, bool constant, double t,
                              const double *start) {
  const System *system = system_of(self);
  const Mesh *mesh = &system->scheme.mesh;
  const Traits *own = &self->traits;
  const DriftDiffusion rough = system_drift_diffusion(system, t);
  const double emitted = fmax(rough.inflow[LEFT], rough.inflow[RIGHT]);
  const bool has_guess = own->self_consistent && emitted > 0;
  const double closed_shift = 1e-11 * mesh->cells * mesh->cells / system_transit_time(system);
  const double open_shift = floats(self) ? FLOATING_SHIFT / system_transit_time(system) : 0;
  return (SteadyTraits){
      .noise = {constant && !own->conserves_mass ? LINEAR_NOISE : NOISE,
                own->self_consistent ? LOCAL_NOISE : INFINITY},
      .least_shift = mesh_has_inflow(mesh) ? open_shift : closed_shift,
      .rough_error = is_level(system, start) ? ROUGH_ERROR : 0,
      .direct = constant && !own->conserves_mass && own->linear,
      .has_guess = has_guess,
      /* The charge of a start that ignores the doping makes a field that no iteration can follow.
       * That of a floating layer at another bias is far from its balance. */
      .needs_guess = floats(self) || (has_guess && !own->reacts && is_maxwellian(system, start)),
      .beyond_reach = has_guess && !own->reacts &&
                      emitted < FAINTEST_EMISSION * system->doping_extrema.greatest,
      .floats = floats(self),
      .bias = has_guess ? fabs(bias_at(&system->problem.bias, t) - rest_bias(self, t)) : 0};
}

static bool begin(Discretisation *self, const Preconditioner *solver, double t, N_Vector start,
                  SteadyTraits *traits) {
  System *system = system_of(self);
  const Mesh *mesh = &system->scheme.mesh;
  const double *state = vector_data(start);
  SteadyState *steady = &slab_of(self)->steady;
  if (!system_update(system, system->implicit_terms, t, state) ||
      ((settings_are_steady(self->settings) || slab_of(self)->is_leaping) &&
       !system_calm_barrier(system, t)) ||
      (self->traits.conserves_mass && !source_is_balanced(system, self->fault)))
    return false;
  *steady = (SteadyState){
      .positive = system_keeps_positive(system, t) &&
                  (mesh_has_inflow(mesh) || system_is_mostly_positive(system, state)),
      .linear = solver->constant || !(self->traits.self_consistent || self->traits.reacts),
      .mass = mesh_integral(mesh, state, system->cell_size),
      .first_size = system_largest(system, state),
      .bias = system->problem.bias};
  *traits = traits_of(self, solver->constant, t, state);
  return true;
}

static double size(const Discretisation *self, N_Vector vector) {
  return system_largest(system_of(self), vector_data(vector));
}

static bool keeps_sign(const Discretisation *self, N_Vector start, N_Vector state) {
  const System *system = system_of(self);
  return slab_of(self)->steady.linear || !system_is_mostly_positive(system, vector_data(start)) ||
         system_is_mostly_positive(system, vector_data(state));
}

/* A stable state answers a uniform extra source with more density everywhere. */
static bool is_stable(const System *system, Preconditioner *solver, N_Vector work) {
  if (solver->growth == 0)
    return true;
  N_VConst(0, work);
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size)
    vector_data(work)[i] = 1;
  solver->ops->solve(solver, 0, work);
  return system_is_mostly_positive(system, vector_data(work));
}

static Soundness judge(Discretisation *self, Preconditioner *solver, N_Vector solution,
                       N_Vector work) {
  const System *system = system_of(self);
  SteadyState *steady = &slab_of(self)->steady;
  const double *state = vector_data(solution);
  if (!is_stable(system, solver, work))
    return UNSOUND;
  const int cell = system_emptiest_cell(system, state);
  const ptrdiff_t lowest = (ptrdiff_t)cell * system->cell_size;
  const double largest = fmax(system_largest(system, state), RIPPLE * steady->first_size);
  if (!steady->positive ||
      state[lowest] >= -(system_has_poisson(system) ? ROUND_OFF : RIPPLE) * largest)
    return SOUND;
  steady->lowest = state[lowest];
  steady->lowest_x = mesh_centre(&system->scheme.mesh, cell);
  return NEGATIVE;
}

static void explain(Discretisation *self, const SteadyTraits *traits, const SteadyReport *report) {
  const System *system = system_of(self);
  const SteadyState *steady = &slab_of(self)->steady;
  const arkbolt_problem *problem = self->problem;
  const char *rule = !system_has_field(system) ? ""
                     : rule_is_piecewise(&system->rule)
                         ? "; in a strong field, raise grid.velocities too"
                         : "; in a strong field, set grid.rule = piecewise";
  if (report->negative) {
    report_error(self->fault, ARKBOLT_CODE_UNRESOLVED, "grid.cells",
                 "the steady state on these grids has the negative density %.2g at x = %s, which "
                 "the mesh does not resolve. Set grid.spacing = auto, or raise grid.cells%s",
                 steady->lowest, X_TEXT(problem, steady->lowest_x), rule);
    report_where(self->fault, problem, steady->lowest_x, NAN);
  } else if (traits->direct) {
    report_error(self->fault, ARKBOLT_CODE_CONVERGENCE, "",
                 "the steady state is lost in round-off, as in a well deeper than about 15: run to "
                 "a finite time.end");
  } else if (!isnan(report->reached)) {
    report_error(self->fault, ARKBOLT_CODE_UNRESOLVED, "grid.cells",
                 "the steady states on these grids end %.0f%% of the way to %s. Set grid.spacing = "
                 "auto, or raise grid.cells%s. If the device oscillates, run to a finite time.end",
                 100 * report->reached, key_text(problem, "poisson.bias"), rule);
  } else {
    report_error(self->fault, self->fault->code, "", "%s%s", self->fault->message, rule);
  }
}

const SteadyOperations slab_steady_operations = {
    .begin = begin,
    .size = size,
    .measure = slab_measure,
    .relative_weights = slab_relative_weights,
    .update = slab_update,
    .size_of_current = slab_size_of_current,
    .conserve = slab_conserve,
    .mass = mass_of,
    .net_gain = net_gain,
    .guess = guess,
    .rest_bias = rest_bias,
    .set_bias = set_bias,
    .keeps_sign = keeps_sign,
    .judge = judge,
    .explain = explain,
    .shortcut = shortcut,
};
