#include "slab/solve/direct.h"

#include "base/function.h"

/* A single pass with factors in floats needs this much slack. */
static const double FLOAT_PASS_SLACK = 9e-7;

/* A solve with this relative error does not slow Newton's method. */
static const double HARMLESS_ERROR = 1e-3;

static System *system_in(const Preconditioner *self) {
  return &direct_of(self)->factors[0].slab->system;
}

static double source_growth(const Jacobian *jacobian) {
  const ptrdiff_t stride = jacobian->system->scheme.source_stride;
  double growth = 0;
  for (ptrdiff_t i = 0; jacobian->source_slope && i < jacobian->system->problem.cells; i++)
    growth = fmax(growth, jacobian->source_slope[i * stride]);
  return growth;
}

/* A band's solve takes about as long as one of the lines for each of so many velocities, with the
 * evaluation and its share of the factors. */
static const double VELOCITIES_PER_LINES = 64;

/* The lines need 1 / (1 - contraction) times the passes. A ring is folded into a band of twice the
 * width. */
static double gain_of_lines(const System *system, double contraction) {
  const int folds = mesh_is_periodic(&system->scheme.mesh) ? 2 : 1;
  return (1 - contraction) * (1 + folds * system->cell_size / VELOCITIES_PER_LINES);
}

static bool choose_lines(Direct *direct, Pencil pencil, double t, const double *state) {
  System *system = system_in(&direct->base);
  if (!(pencil.scale < direct->longest_rough) || !system_update(system, TERMS_FORCE, t, state))
    return false;
  const double contraction = lines_contraction(system, pencil, state);
  if (!(gain_of_lines(system, contraction) > 1))
    return false;
  if ((direct->lines.kernels || lines_create(&direct->lines, system)) &&
      lines_update(&direct->lines, pencil, t, state))
    direct->base.contraction = contraction;
  else
    direct->longest_rough = 0;
  return direct->base.contraction > 0;
}

static bool setup(Preconditioner *self, Pencil pencil, double t, N_Vector state) {
  Direct *direct = direct_of(self);
  self->contraction = 0;
  if (choose_lines(direct, pencil, t, vector_data(state)))
    return true;
  direct->factors[0].float_error = self->error;
  for (int part = 0; part < self->parts; part++)
    if (!factors_update(&direct->factors[part], pencil, t, vector_data(state)))
      return false;
  self->growth = source_growth(&direct->factors[0].jacobian);
  if (!direct->robin.zeros)
    return true;
  if (!system_update(system_in(self), TERM_DIFFUSION, t, vector_data(state)))
    return false;
  robin_prepare(&direct->robin, &direct->factors[0], pencil.scale);
  return true;
}

static void solve(Preconditioner *self, int part, N_Vector vector) {
  Direct *direct = direct_of(self);
  if (self->contraction > 0) {
    direct->factors[0].slab->base.counts.rough_solves++;
    lines_solve(&direct->lines, vector_data(vector));
    return;
  }
  factors_solve(&direct->factors[part], vector_data(vector));
  if (part > 0 || !direct->robin.zeros)
    return;
  if (inflow_depends_on_time(&system_in(self)->problem))
    robin_prepare(&direct->robin, &direct->factors[0], self->pencil.scale);
  robin_correct(&direct->robin, direct->factors[0].slab, vector_data(vector));
}

static void destroy(Preconditioner *self) {
  Direct *direct = direct_of(self);
  factors_destroy(&direct->factors[0]);
  factors_destroy(&direct->factors[1]);
  lines_destroy(&direct->lines);
  free(direct);
}

static bool is_outdated(const Preconditioner *self) {
  const Factors *factors = &direct_of(self)->factors[0];
  const System *system = system_in(self);
  const Lines *lines = &direct_of(self)->lines;
  const bool is_rough = self->contraction > 0;
  return (is_rough ? lines->stiffness : factors->stiffness) != system->scheme.stiffness ||
         (is_rough ? lines->version : factors->version) != system->version;
}

static bool part_rate(Preconditioner *self, int part, double t, N_Vector state, N_Vector rate) {
  System *system = system_in(self);
  const unsigned terms =
      part == 0 ? direct_of(self)->factors[0].jacobian.terms : system->implicit_terms & TERMS_ODD;
  return system_rate(system, terms, t, vector_data(state), vector_data(rate));
}

static bool fall_back(Preconditioner *self) {
  if (self->contraction == 0)
    return factors_fall_back(&direct_of(self)->factors[0]);
  direct_of(self)->longest_rough = self->pencil.scale / 2;
  return true;
}

static const PreconditionerOperations operations = {setup,     solve,     destroy, is_outdated,
                                                    part_rate, fall_back, NULL};

static bool has_implicit_callback(const System *system) {
  const arkbolt_problem *problem = &system->problem;
  return (problem->flux && system->implicit_terms & TERM_UPWIND_FLUX) ||
         (problem->poisson && robin_is_needed(system));
}

static bool may_use_lines(const Direct *direct) {
  const System *system = system_in(&direct->base);
  return rule_is_piecewise(&system->rule) && !direct->factors[0].sparse && !system->problem.flux &&
         !system->problem.collide && !system_source_uses_density(system);
}

/* A constant band is exact in one pass. The lines must outdo that at the run's likely step. */
static bool repays_iterating(const System *system, double end) {
  static const double STAGES = 1000, PASSES = 1.6;
  return end > 0 &&
         gain_of_lines(system, lines_contraction(system, (Pencil){1, end / STAGES}, NULL)) > PASSES;
}

/* Floats halve the work. Their error only slows Newton's method, but stays in a single pass.
 * Between closed ends it would show in the mass. */
static double error_of_floats(const Direct *direct, double slack) {
  if (direct->factors[0].sparse || !mesh_has_inflow(&system_in(&direct->base)->scheme.mesh))
    return 0;
  if (!direct->base.exact)
    return HARMLESS_ERROR;
  return slack >= FLOAT_PASS_SLACK ? slack : 0;
}

Preconditioner *direct_create(Discretisation *self, bool for_stages, double slack) {
  Slab *slab = slab_of(self);
  const System *system = &slab->system;
  const bool whole = !for_stages || system->implicit_terms & TERM_UPWIND_FLUX;
  Direct *direct = calloc(1, sizeof *direct);
  if (!direct ||
      !factors_create(&direct->factors[0], slab, whole ? whole_part(system) : PART_EVEN) ||
      (!whole && !factors_create(&direct->factors[1], slab, PART_ODD)) ||
      (!whole && robin_is_needed(system) &&
       !robin_create(&direct->robin, system, &direct->factors[1].jacobian.pool))) {
    if (direct)
      destroy(&direct->base);
    report_error(self->fault, ARKBOLT_CODE_MEMORY, "", "out of memory for the stage matrix");
    return NULL;
  }
  const Jacobian *jacobian = &direct->factors[0].jacobian;
  const bool has_lines =
      for_stages && whole && slack > 0 && may_use_lines(direct) &&
      (!jacobian_is_constant(jacobian) || repays_iterating(system, self->settings->end));
  const bool constant = jacobian_is_constant(jacobian) && !has_lines;
  direct->base = (Preconditioner){.ops = &operations,
                                  .parts = whole ? 1 : 2,
                                  .constant = constant,
                                  .exact = constant && !has_implicit_callback(system),
                                  .reactive = jacobian->source_slope != NULL};
  if (for_stages && whole)
    direct->base.error = error_of_floats(direct, slack);
  direct->longest_rough = has_lines ? INFINITY : 0;
  return &direct->base;
}
