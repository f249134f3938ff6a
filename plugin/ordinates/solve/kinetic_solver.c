#include "ordinates/solve/implicit_solver.h"

#include "ordinates/solve/flight_sweep.h"
#include "ordinates/solve/two_streams.h"
#include "ordinates/transport/sizes.h"
#include <sunlinsol/sunlinsol_spgmr.h>

enum { KRYLOV_VECTORS = 40, GOOD_ITERATIONS = 2 };

/* A stage needs no GMRES if the preconditioner alone leaves less than this share of the error. */
static const double GOOD_GAIN = 0.2;

/* The collision time over a step. In a longer one, slow modes can hide from that test. */
static const double SHORT_STEP = 0.1;

typedef struct KineticSolver {
  Preconditioner base;
  Discretisation *on;
  double error;
  bool for_stages, is_good;
  Linearisation linear;
  FlightSweep sweep;
  TwoStreams low;
  SUNLinearSolver gmres;
  N_Vector weights, side, change, residual, image;
} KineticSolver;

static Fields fields_in(const KineticSolver *solver, N_Vector vector) {
  return fields_of(solver->linear.space, vector_data(vector));
}

static void precondition(KineticSolver *solver, N_Vector side, N_Vector change) {
  N_VConst(0, change);
  flight_sweep_solve(&solver->sweep, vector_data(side), vector_data(change));
  linearisation_apply(&solver->linear, fields_in(solver, change),
                      fields_in(solver, solver->residual));
  N_VLinearSum(1, side, -1, solver->residual, solver->residual);
  two_streams_correct(&solver->low, fields_in(solver, solver->residual), fields_in(solver, change));
}

static int preconditioned_product(void *data, N_Vector change, N_Vector product) {
  KineticSolver *solver = data;
  linearisation_apply(&solver->linear, fields_in(solver, change), fields_in(solver, solver->image));
  precondition(solver, solver->image, product);
  return 0;
}

/* Errors count as shares of each node's own electrons, and of kT. */
static void fill_weights(KineticSolver *solver, Fields state) {
  const Equations *equations = solver->linear.equations;
  const Fields weights = fields_in(solver, solver->weights);
  sizes_weigh(equations, state, weights);
  for (ptrdiff_t point = 0; point < charge_points(&equations->space.mesh); point++)
    weights.charge[point] = 1 / (1 + fabs(equations->ramps[point / CELL_POINTS].rise));
}

static bool follow(Preconditioner *self, Pencil pencil, double t, N_Vector state) {
  KineticSolver *solver = (KineticSolver *)self;
  const double shift = solver->on->problem->epsilon * pencil.shift / pencil.scale;
  self->pencil = pencil;
  if (!linearisation_take(&solver->linear, shift, t, fields_in(solver, state),
                          vector_data(solver->image)))
    return false;
  fill_weights(solver, fields_in(solver, state));
  return true;
}

static bool setup(Preconditioner *self, Pencil pencil, double t, N_Vector state) {
  KineticSolver *solver = (KineticSolver *)self;
  const Linearisation *linear = &solver->linear;
  const double epsilon = solver->on->problem->epsilon;
  if (!follow(self, pencil, t, state))
    return false;
  const unsigned mode = flush_subnormals();
  solver->is_good = false;
  flight_sweep_factor(&solver->sweep);
  two_streams_factor(&solver->low);
  restore_subnormals(mode);
  self->growth = 0;
  for (ptrdiff_t node = 0; node < nodal_nodes(&linear->space->mesh); node++)
    self->growth = fmax(self->growth, linear->growth[node] / epsilon);
  solver->on->counts.factorizations++;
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

/* False if it gains nothing. One that falls short still gives its best change, which Newton's
 * method then judges. */
static bool improve(KineticSolver *solver, N_Vector better) {
  const double size = N_VWL2Norm(solver->change, solver->weights);
  if (!(size > 0 && isfinite(size)))
    return false;
  N_VConst(0, better);
  (void)SUNLinSolSetZeroGuess(solver->gmres, SUNTRUE);
  const int flag =
      SUNLinSolSolve(solver->gmres, NULL, better, solver->change, solver->error * size);
  if (flag != 0 && flag != SUNLS_RES_REDUCED)
    return false;
  if (solver->for_stages && solver->linear.shift * solver->on->problem->epsilon > SHORT_STEP) {
    N_VLinearSum(1, better, -1, solver->change, solver->change);
    solver->is_good = SUNLinSolNumIters(solver->gmres) <= GOOD_ITERATIONS &&
                      N_VWL2Norm(solver->change, solver->weights) < GOOD_GAIN * size;
  }
  return true;
}

static void solve(Preconditioner *self, int part, N_Vector vector) {
  KineticSolver *solver = (KineticSolver *)self;
  (void)part;
  const unsigned mode = flush_subnormals();
  side_from_rates(solver, fields_in(solver, vector), fields_in(solver, solver->side));
  precondition(solver, solver->side, solver->change);
  if (solver->is_good || !improve(solver, vector))
    vector_copy(vector, solver->change);
  state_from_change(solver, fields_in(solver, vector));
  restore_subnormals(mode);
}

static void destroy(Preconditioner *self) {
  KineticSolver *solver = (KineticSolver *)self;
  (void)SUNLinSolFree(solver->gmres);
  N_VDestroy(solver->weights);
  N_VDestroy(solver->side);
  N_VDestroy(solver->change);
  N_VDestroy(solver->residual);
  N_VDestroy(solver->image);
  two_streams_destroy(&solver->low);
  flight_sweep_destroy(&solver->sweep);
  linearisation_destroy(&solver->linear);
  free(solver);
}

static const PreconditionerOperations operations = {
    .setup = setup, .solve = solve, .destroy = destroy, .follow = follow};

static bool create_gmres(KineticSolver *solver) {
  N_Vector like = solver->on->like;
  N_Vector *const vectors[] = {&solver->weights, &solver->side, &solver->change, &solver->residual,
                               &solver->image};
  for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++) {
    *vectors[k] = N_VClone(like);
    if (!*vectors[k])
      return false;
  }
  solver->gmres = SUNLinSol_SPGMR(like, SUN_PREC_NONE, KRYLOV_VECTORS, like->sunctx);
  return solver->gmres && !SUNLinSolSetATimes(solver->gmres, solver, preconditioned_product) &&
         !SUNLinSolSetScalingVectors(solver->gmres, solver->weights, solver->weights) &&
         !SUNLinSolInitialize(solver->gmres);
}

Preconditioner *kinetic_solver_create(Discretisation *on, Equations *equations, double error,
                                      bool for_stages) {
  KineticSolver *solver = calloc(1, sizeof *solver);
  if (solver) {
    solver->base = (Preconditioner){.ops = &operations, .parts = 1, .reactive = on->traits.reacts};
    solver->on = on;
    solver->error = error;
    solver->for_stages = for_stages;
    if (linearisation_create(&solver->linear, equations) &&
        flight_sweep_create(&solver->sweep, &solver->linear) &&
        two_streams_create(&solver->low, &solver->linear) && create_gmres(solver))
      return &solver->base;
    destroy(&solver->base);
  }
  (void)NO_MEMORY(on->fault);
  return NULL;
}
