/* What the ordinates know of their steady states: where to start, and how far a step may go. */
#include "ordinates/table/ordinate_entries.h"

#include "base/function.h"
#include "base/wording.h"
#include "ordinates/transport/fluxes_of_state.h"
#include "ordinates/transport/sizes.h"

/* Of the last step, which leaves far less. Steps may stall at round-off below the others. */
static const double TOLERANCE = 1e-6, NOISE = 1e-8, LOCAL_NOISE = 1e-5;

/* A change of the current counts this many times less than one of f, but a rough solve goes on
 * until it is as many times smaller. One under the second share of the thermal flux counts as that
 * large. */
static const double CURRENT_WEIGHT = 10, FAINTEST_CURRENT = 1e-9;

/* Of the potential across a cell, in one step. */
static const double LONGEST_SHIFT = 2;

/* A density that would fall by more than this share of the size of f falls exponentially instead,
 * by at most so many factors e. */
static const double GENTLE_FALL = 0.5, LONGEST_FALL = 5;

static double rest_bias(const Discretisation *self, double t) {
  const double left = equations_contact_density(equations_of(self), 0, t);
  const double right = equations_contact_density(equations_of(self), 1, t);
  if (left > 0 && right > 0)
    return (log(right) - log(left)) / 2;
  return function_at(&self->problem->bias, &(arkbolt_point){.t = t});
}

static void set_bias(Discretisation *self, double t, double share) {
  equations_of(self)->rest_bias = rest_bias(self, t);
  equations_of(self)->bias_share = share;
}

static void guess(Discretisation *self, double t, N_Vector state) {
  N_VConst(0, state);
  if (!mimic_solve(&ordinates_of(self)->grids.mimic, equations_of(self), t, fields_in(self, state)))
    self->ops->initial_state(self, state);
}

static bool is_maxwellian(const PhaseSpace *space, Fields state) {
  for (ptrdiff_t k = 0; k < phase_size(space); k++)
    if (state.deviation[k] != 0)
      return false;
  return true;
}

/* A source that never rises with the density leaves one steady state, which any start may seek. */
static bool may_multiply(const Discretisation *self, double t) {
  enum { DECADES = 12, ABOVE_DATA = 3, PLACES = 64 };
  const ptrdiff_t nodes = nodal_nodes(&space_of(self)->mesh);
  for (ptrdiff_t node = 0; node < nodes && self->traits.reacts; node += 1 + nodes / PLACES) {
    arkbolt_point at = {.x = equations_of(self)->x[node], .t = t};
    double last = function_at(&self->problem->source, &at);
    for (int k = -2 * DECADES; k <= 2 * ABOVE_DATA; k++) {
      at.density = ordinates_of(self)->data_scale * pow(10, k / 2.0);
      const double next = function_at(&self->problem->source, &at);
      if (!(next <= last))
        return true;
      last = next;
    }
  }
  return false;
}

static bool is_cut_off(const Discretisation *self) {
  const double *density = equations_of(self)->contact_density,
               emitted = fmax(density[0], density[1]);
  return !self->traits.reacts && emitted > 0 &&
         emitted < FAINTEST_EMISSION * ordinates_of(self)->data_scale;
}

static bool begin(Discretisation *self, const Preconditioner *solver, double t, N_Vector start,
                  SteadyTraits *traits) {
  Equations *equations = equations_of(self);
  const Fields state = fields_in(self, start);
  (void)solver;
  if (!equations_update(equations, t, state))
    return false;
  if (self->traits.conserves_mass && equations->source && *equations->source != 0) {
    report_error(self->fault, ARKBOLT_CODE_CONVERGENCE, key_text(self->problem, "model.source"),
                 "there is no steady state: nothing takes away what the source adds");
    return false;
  }
  const double emitted = fmax(equations->contact_density[0], equations->contact_density[1]);
  const bool has_guess = emitted > 0, is_unique = !may_multiply(self, t);
  const double bias = has_guess ? fabs(equations_bias(equations, t) - rest_bias(self, t)) : 0;
  const bool is_at_rest = bias == 0 && !equations->source; /* where the guess is exact */
  equations->slack = self->steady_slack;
  *traits = (SteadyTraits){.tolerance = fmax(TOLERANCE, 2 * self->steady_slack),
                           .noise = {NOISE, LOCAL_NOISE},
                           .has_guess = has_guess,
                           .creeps = is_unique,
                           .needs_guess = has_guess && is_unique &&
                                          (is_at_rest || is_maxwellian(space_of(self), state)),
                           .beyond_reach = is_cut_off(self),
                           .bias = bias};
  return true;
}

static double size(const Discretisation *self, N_Vector vector) {
  return size_largest(space_of(self), fields_in(self, vector));
}

/* A small current hides below any norm of f, so it has a test of its own. */
static double change_of_current(const Equations *equations, Fields state, Fields change) {
  const int face = flux_quietest_face(equations, state);
  const int cell = face > 0 ? face - 1 : 0;
  const ptrdiff_t node = face > 0 ? (cell + 1) * nodal_cell_nodes(&equations->space.mesh) - 1 : 0;
  const ptrdiff_t first = node * phase_node_size(&equations->space);
  const double moved = fabs(phase_flux(&equations->space, 0, change.deviation + first));
  const double flux = fabs(phase_flux(&equations->space, 0, state.deviation + first));
  return moved > 0 ? moved / (flux + moved + FAINTEST_CURRENT * fabs(state.density[node])) : 0;
}

static Change measure(const Discretisation *self, N_Vector iterate, N_Vector difference) {
  const PhaseSpace *space = space_of(self);
  const Fields state = fields_in(self, iterate), change = fields_in(self, difference);
  const double floor = size_floor(equations_of(self), state);
  const double current = change_of_current(equations_of(self), state, change);
  double local =
      fmax(current / CURRENT_WEIGHT, fmin(CURRENT_WEIGHT * current, 3 * self->steady_slack));
  double most = floor, most_moved = 0, all_moved = 0;
  for (ptrdiff_t node = 0; node < nodal_nodes(&space->mesh); node++) {
    const double own = size_at(space, state, node), moved = size_at(space, change, node);
    local = fmax(local, moved / (own + moved + floor));
    most = fmax(most, fmax(own, moved));
    most_moved = fmax(most_moved, moved);
    all_moved += moved;
  }
  return isfinite(all_moved) ? (Change){most_moved / most, local} : (Change){NAN, NAN};
}

/* The charge repeats the density. */
static void relative_weights(const Discretisation *self, N_Vector state, N_Vector weights) {
  N_VConst(0, weights);
  sizes_weigh(equations_of(self), fields_in(self, state), fields_in(self, weights));
}

/* The equations feel the potential by its differences, and strong fields by their ratio. */
static double change_of_field(const Discretisation *self, const double *charge) {
  const Equations *equations = equations_of(self);
  Ramp *ramps = ordinates_of(self)->ramps;
  double largest = 0;
  charge_to_ramps(&equations->space.mesh, self->problem->gamma, charge, 0, ramps);
  for (int cell = 0; cell < self->problem->cells; cell++)
    largest = fmax(largest, (fabs(ramps[cell].rise) + 2 * fabs(ramps[cell].bulge)) /
                                (1 + fabs(equations->ramps[cell].rise) / 2));
  return largest;
}

/* Shortens the change at a node whose density would fall too far. Returns whether it did. */
static bool bend_fall(const PhaseSpace *space, Fields state, ptrdiff_t node, Fields change) {
  const double size = size_at(space, state, node), fall = -change.density[node] / size;
  if (!(fall > GENTLE_FALL && state.density[node] > 0))
    return false;
  const double rest = fmin((fall - GENTLE_FALL) / (1 - GENTLE_FALL), LONGEST_FALL);
  const double share = (1 - (1 - GENTLE_FALL) * exp(-rest)) / fall;
  change.density[node] *= share;
  for (ptrdiff_t k = node * phase_node_size(space); k < (node + 1) * phase_node_size(space); k++)
    change.deviation[k] *= share;
  return true;
}

/* Electrons at rest keep only their flux. */
static void bring_to_rest(const Equations *equations, Fields state) {
  const PhaseSpace *space = &equations->space;
  const ptrdiff_t size = phase_node_size(space), width = space->spectrum->width;
  const double resting = size_at_rest(equations, state);
  double drift[MAX_RINGS * MAX_ENERGIES];
  for (ptrdiff_t k = 0; k < size; k++)
    drift[k] = space->directions->cosine[0][k / width] * space->spectrum->maxwellian[k % width];
  const double carried = phase_flux(space, 0, drift);
  for (ptrdiff_t node = 0; node < nodal_nodes(&space->mesh) && has_ends(space); node++) {
    if (!(nodal_mean(&space->mesh, state.density, (int)(node / LINE_NODES)) > resting))
      continue;
    const double share = phase_flux(space, 0, state.deviation + node * size) / carried;
    for (ptrdiff_t k = 0; k < size; k++)
      state.deviation[node * size + k] = share * drift[k];
  }
}

static Update update(Discretisation *self, N_Vector iterate, N_Vector difference) {
  const PhaseSpace *space = space_of(self);
  const Fields state = fields_in(self, iterate), change = fields_in(self, difference);
  Update taken = {.potential = has_ends(space) ? change_of_field(self, change.charge) : 0};
  if (taken.potential > LONGEST_SHIFT) {
    N_VScale(LONGEST_SHIFT / taken.potential, difference, difference);
    taken.limited = true;
  }
  for (ptrdiff_t node = 0; node < nodal_nodes(&space->mesh) && has_ends(space); node++)
    taken.limited |= bend_fall(space, state, node, change);
  N_VLinearSum(1, iterate, 1, difference, iterate);
  bring_to_rest(equations_of(self), state);
  return taken;
}

static void conserve(Discretisation *self, N_Vector state, N_Vector change) {
  (void)state;
  *fields_in(self, change).density = 0;
}

static double integral(const NodalMesh *mesh, const double *values) {
  double sum = 0;
  for (int cell = 0; cell < nodal_cells(mesh) && values; cell++)
    sum += nodal_width(mesh, 0, cell) * nodal_mean(mesh, values, cell);
  return sum;
}

static double mass_of(const Discretisation *self, N_Vector vector) {
  return integral(&space_of(self)->mesh, fields_in(self, vector).density);
}

static double gain_of(const Discretisation *self, Fields state) {
  const Equations *equations = equations_of(self);
  return flux_at_face(equations, state, 0) - flux_at_face(equations, state, self->problem->cells) +
         integral(&equations->space.mesh, equations->source) / self->problem->epsilon;
}

static double net_gain(Discretisation *self, double t, N_Vector vector) {
  const Fields state = fields_in(self, vector);
  return equations_update(equations_of(self), t, state) ? gain_of(self, state) : NAN;
}

/* Newton's steps vanish with the leak, whether or not it balances. */
static bool is_balanced(const Discretisation *self, Fields state) {
  static const double IMBALANCE = 1e-4, FAINTEST_FLUX = 1e-3; /* the second of the thermal one */
  const Equations *equations = equations_of(self);
  double flux = 0;
  for (int end = 0; end < ENDS; end++)
    flux += fabs(flux_at_face(equations, state, end * self->problem->cells)) +
            FAINTEST_FLUX * equations->contact_density[end] / self->problem->epsilon;
  return fabs(gain_of(self, state)) <= IMBALANCE * flux;
}

/* A sink can empty a cell, and more. */
static bool has_sink(const Equations *equations) {
  for (ptrdiff_t node = 0; node < nodal_nodes(&equations->space.mesh) && equations->source; node++)
    if (equations->source[node] < 0)
      return true;
  return false;
}

static Soundness judge(Discretisation *self, Preconditioner *solver, N_Vector state,
                       N_Vector work) {
  Ordinates *ordinates = ordinates_of(self);
  const int cell = ordinates_negative_cell(self, state, 0);
  (void)solver;
  (void)work;
  if (is_cut_off(self) && !is_balanced(self, fields_in(self, state)))
    return UNSOUND;
  if (cell < 0 || (has_sink(equations_of(self)) && !self->traits.reacts))
    return SOUND;
  ordinates->lowest_x = mesh_centre(&ordinates->grids.mesh, cell);
  return NEGATIVE;
}

static void explain(Discretisation *self, const SteadyTraits *traits, const SteadyReport *report) {
  const Ordinates *ordinates = ordinates_of(self);
  const arkbolt_problem *problem = self->problem;
  (void)traits;
  if (report->negative) {
    report_error(self->fault, ARKBOLT_CODE_UNRESOLVED, "grid.cells",
                 "the steady state on these grids has a negative density at x = %s, which they do "
                 "not resolve. Raise grid.cells and grid.energy_level",
                 X_TEXT(problem, ordinates->lowest_x));
    report_where(self->fault, problem, ordinates->lowest_x, NAN);
  } else if (!isnan(report->reached)) {
    report_error(self->fault, ARKBOLT_CODE_UNRESOLVED, "grid.cells",
                 "the steady states on these grids end %.0f%% of the way to %s. Raise grid.cells "
                 "and grid.energy_level. If the device oscillates, run to a finite time.end",
                 100 * report->reached, key_text(problem, "poisson.bias"));
  }
}

const SteadyOperations ordinate_steady_operations = {
    .begin = begin,
    .size = size,
    .measure = measure,
    .relative_weights = relative_weights,
    .update = update,
    .conserve = conserve,
    .mass = mass_of,
    .net_gain = net_gain,
    .guess = guess,
    .rest_bias = rest_bias,
    .set_bias = set_bias,
    .judge = judge,
    .explain = explain,
};
