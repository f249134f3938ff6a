#include "ordinates/solve/implicit_solver.h"

#include "ordinates/solve/flight_sweep.h"
#include "ordinates/solve/gmres.h"
#include "ordinates/solve/recoil_filter.h"
#include "ordinates/solve/two_streams.h"
#include "ordinates/transport/sizes.h"

enum { GOOD_ITERATIONS = 2, USUAL_SWEEPS = 6 };

/* In iterations: what a digit takes with fresh factors, and what those cost. */
static const double FRESH_DIGIT = 3.3, FACTORS_COST = 3;

/* A stage needs no GMRES if the preconditioner alone leaves less than this share of the error. */
static const double GOOD_GAIN = 0.2;

/* The collision time over a step. In a longer one, slow modes can hide from that test. */
static const double SHORT_STEP = 0.1;

typedef struct KineticSolver {
  Preconditioner base;
  Discretisation *on;
  double error;
  bool for_stages, is_good;
  bool is_stale; /* the factors are of an earlier matrix */
  double wasted; /* iterations, by that */
  Linearisation linear;
  RecoilFilter filter;
  FlightSweep sweep;
  TwoStreams low;
  Gmres gmres;
  double *side, *image; /* laid out as states */
} KineticSolver;

static Fields fields_in(const KineticSolver *solver, N_Vector vector) {
  return fields_of(solver->linear.space, vector_data(vector));
}

/* Of solver->side. */
static void precondition(KineticSolver *solver, double *result) {
  const PhaseSpace *space = solver->linear.space;
  const Fields change = fields_of(space, result), image = fields_of(space, solver->image);
  array_zero(change.density, state_size(space) - phase_size(space));
  const double *source = recoil_filter_apply(&solver->filter, solver->side, solver->image, NULL);
  flight_sweep_solve(&solver->sweep,
                     linearisation_spare_rest(&solver->linear, source, solver->image), result);
  linearisation_apply(&solver->linear, change, image);
  two_streams_correct(&solver->low, fields_of(space, solver->side), image, change);
}

static void preconditioned_product(void *data, double *change, double *product) {
  KineticSolver *solver = data;
  const PhaseSpace *space = solver->linear.space;
  linearisation_apply(&solver->linear, fields_of(space, change), fields_of(space, solver->side));
  precondition(solver, product);
}

/* Errors count as shares of each node's own electrons, and of kT or the drop so far. A whole region
 * may float by many kT at no cost, which must not hide the errors of f. */
static void fill_weights(KineticSolver *solver, Fields state) {
  const Equations *equations = solver->linear.equations;
  const Fields weights = fields_of(solver->linear.space, solver->gmres.weights);
  sizes_weigh(equations, state, weights);
  double drop = 0;
  for (ptrdiff_t point = 0; point < charge_points(&equations->space.mesh); point++) {
    drop += fabs(equations->ramps[point / CELL_POINTS].rise) / CELL_POINTS;
    weights.charge[point] = 1 / (1 + drop);
  }
}

static bool follow(Preconditioner *self, Pencil pencil, double t, N_Vector state) {
  KineticSolver *solver = (KineticSolver *)self;
  const double shift = solver->on->problem->epsilon * pencil.shift / pencil.scale;
  self->pencil = pencil;
  solver->is_stale = true;
  if (!linearisation_take(&solver->linear, shift, t, fields_in(solver, state)))
    return false;
  fill_weights(solver, fields_in(solver, state));
  return true;
}

static void factor(KineticSolver *solver) {
  const unsigned mode = flush_subnormals();
  solver->is_good = solver->is_stale = false;
  solver->wasted = 0;
  recoil_filter_factor(&solver->filter, solver->linear.shift / solver->linear.medium.rate[0]);
  flight_sweep_factor(&solver->sweep);
  two_streams_factor(&solver->low);
  restore_subnormals(mode);
  solver->on->counts.factorizations++;
}

static bool setup(Preconditioner *self, Pencil pencil, double t, N_Vector state) {
  KineticSolver *solver = (KineticSolver *)self;
  const Linearisation *linear = &solver->linear;
  const double epsilon = solver->on->problem->epsilon;
  if (!follow(self, pencil, t, state))
    return false;
  factor(solver);
  self->growth = 0;
  for (ptrdiff_t node = 0; node < nodal_nodes(&linear->space->mesh); node++)
    self->growth = fmax(self->growth, linear->growth[node] / epsilon);
  return true;
}

/* The charge's equation, less the density's, says how far the two are to differ. */
static void side_from_rates(const KineticSolver *solver, Fields rates, Fields side) {
  const PhaseSpace *space = solver->linear.space;
  const Pencil pencil = solver->base.pencil;
  const double decay = pencil.shift + pencil.scale * solver->linear.equations->restoring;
  const double scale = solver->on->problem->epsilon / pencil.scale;
  for (ptrdiff_t point = 0; point < charge_points(&space->mesh); point++)
    side.charge[point] = -rates.charge[point] / decay;
  charge_gather(&space->mesh, 1 / decay, rates.density, side.charge);
  for (ptrdiff_t k = 0; k < phase_size(space); k++)
    side.deviation[k] = scale * rates.deviation[k];
  for (ptrdiff_t node = 0; node < nodal_nodes(&space->mesh); node++)
    phase_add_maxwellian(space, scale * rates.density[node],
                         side.deviation + node * phase_node_size(space));
  array_zero(side.density, nodal_nodes(&space->mesh));
}

static void state_from_change(const KineticSolver *solver, Fields change) {
  const PhaseSpace *space = solver->linear.space;
  phase_split(space, change.deviation, change.density);
  if (!has_ends(space))
    return;
  ramps_from_points(&space->mesh, change.charge, solver->linear.ramps);
  charge_from_ramps(&space->mesh, solver->on->problem->gamma, solver->linear.ramps, change.charge);
}

/* Turns the rates into a change. False, with the rates kept, if it is slow and better factors can
 * be had. Else GMRES that falls short still gives its best, which Newton's method then judges. */
static bool iterate(KineticSolver *solver, N_Vector vector, bool is_patient) {
  side_from_rates(solver, fields_in(solver, vector), fields_of(solver->linear.space, solver->side));
  precondition(solver, solver->is_good ? vector_data(vector) : solver->gmres.basis[0]);
  if (solver->is_good)
    return true;
  const double asked = solver->linear.shift == 0 ? solver->base.error : 0; /* by a steady solve */
  const double error = asked > 0 ? fmin(asked, solver->error) : solver->error;
  const GmresReport report = gmres_solve(&solver->gmres, error, is_patient, vector_data(vector));
  if (solver->is_stale)
    solver->wasted += fmax(report.iterations + FRESH_DIGIT * log10(error), 0);
  if (!solver->for_stages)
    solver->on->counts.extra_solves += fmax((1. + report.iterations) / USUAL_SWEEPS - 1, 0);
  solver->is_good =
      solver->for_stages && solver->linear.shift * solver->on->problem->epsilon > SHORT_STEP &&
      report.iterations > 0 && report.iterations <= GOOD_ITERATIONS && report.moved < GOOD_GAIN;
  return !report.gave_up;
}

static void solve(Preconditioner *self, int part, N_Vector vector) {
  KineticSolver *solver = (KineticSolver *)self;
  (void)part;
  const unsigned mode = flush_subnormals();
  if (solver->wasted > FACTORS_COST)
    factor(solver);
  while (!iterate(solver, vector, !solver->is_stale && !solver->low.may_enrich)) {
    if (!solver->is_stale)
      two_streams_enrich(&solver->low);
    factor(solver);
  }
  state_from_change(solver, fields_in(solver, vector));
  restore_subnormals(mode);
}

static void destroy(Preconditioner *self) {
  KineticSolver *solver = (KineticSolver *)self;
  gmres_destroy(&solver->gmres);
  free(solver->side);
  free(solver->image);
  two_streams_destroy(&solver->low);
  recoil_filter_destroy(&solver->filter);
  flight_sweep_destroy(&solver->sweep);
  linearisation_destroy(&solver->linear);
  free(solver);
}

static const PreconditionerOperations operations = {
    .setup = setup, .solve = solve, .destroy = destroy, .follow = follow};

static bool create_gmres(KineticSolver *solver) {
  const ptrdiff_t size = state_size(solver->linear.space);
  solver->side = array_reserve(size);
  solver->image = array_reserve(size);
  solver->gmres = (Gmres){.size = size, .multiply = preconditioned_product, .data = solver};
  return gmres_create(&solver->gmres, solver->linear.space->simd) && solver->side && solver->image;
}

Preconditioner *kinetic_solver_create(Discretisation *on, Equations *equations, double error,
                                      bool for_stages) {
  KineticSolver *solver = calloc(1, sizeof *solver);
  if (solver) {
    solver->base = (Preconditioner){.ops = &operations, .parts = 1, .reactive = on->traits.reacts};
    solver->on = on;
    solver->error = error;
    solver->for_stages = for_stages;
    if (linearisation_create(&solver->linear, equations, &equations->space) &&
        recoil_filter_create(&solver->filter, solver->linear.space) &&
        flight_sweep_create(&solver->sweep, &solver->linear) &&
        two_streams_create(&solver->low, &solver->linear) && create_gmres(solver))
      return &solver->base;
    destroy(&solver->base);
  }
  (void)NO_MEMORY(on->fault);
  return NULL;
}
