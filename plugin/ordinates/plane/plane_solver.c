#include "ordinates/plane/plane_solver.h"

#include "ordinates/transport/sizes.h"
#include <sunlinsol/sunlinsol_spgmr.h>

enum { KRYLOV_VECTORS = 30, RESTARTS = 3 };

/* The Jacobian's product is a difference of rates, over a change of this relative size. */
static const double NUDGE = 1e-7;

/* Of the largest density: emptier nodes count as if they had as much. */
static const double EMPTY = 1e-4;

static bool create_parts(Corrector *corrector, PlaneEquations *equations) {
  Pool *pool = &corrector->low.pool;
  corrector->equations = equations;
  corrector->unswept = unswept_in(pool, equations, &corrector->sweep);
  if (!recoil_filter_create(&corrector->filter, &equations->space))
    return false;
  if (corrector->filter.term)
    corrector->filtered_out =
        pool_reserve(pool, equations->nodes * equations->space.spectrum->width);
  return low_order_create(&corrector->low, equations);
}

Corrector *corrector_create(PlaneEquations *equations) {
  Corrector *corrector = struct_create(sizeof *corrector);
  if (team_agrees(equations->team, corrector && create_parts(corrector, equations)))
    return corrector;
  corrector_destroy(corrector);
  (void)NO_MEMORY(equations->fault);
  return NULL;
}

void corrector_destroy(Corrector *corrector) {
  if (!corrector)
    return;
  recoil_filter_destroy(&corrector->filter);
  low_order_destroy(&corrector->low);
  free(corrector);
}

bool corrector_factor(Corrector *corrector, double shift, Fields state) {
  const unsigned mode = flush_subnormals();
  corrector->shift = shift;
  corrector->sweep = plane_sweep_of(corrector->equations);
  recoil_filter_factor(&corrector->filter, shift / corrector->equations->medium.rate[0]);
  const bool factored = low_order_factor(&corrector->low, shift, state);
  restore_subnormals(mode);
  return factored;
}

void corrector_apply(const Corrector *corrector, const double *side, Fields change) {
  const ptrdiff_t width = corrector->equations->space.spectrum->width;
  double *filtered_out = corrector->filtered_out, *moments = corrector->low.moments;
  const unsigned mode = flush_subnormals();
  side = recoil_filter_apply(&corrector->filter, side, change.deviation, filtered_out);
  plane_sweep_solve(&corrector->sweep, corrector->shift, side, change.deviation,
                    corrector->unswept.unturned);
  unswept_find(&corrector->unswept, change, moments);
  for (ptrdiff_t node = 0; node < corrector->equations->nodes && filtered_out; node++)
    for (ptrdiff_t i = 0; i < width; i++)
      moments[node * MOMENTS * width + i] += filtered_out[node * width + i];
  low_order_correct(&corrector->low, change);
  restore_subnormals(mode);
}

void plane_weigh(const PlaneEquations *equations, Fields state, double floor, Fields weights) {
  const PhaseSpace *space = &equations->space;
  for (int node = 0; node < equations->nodes; node++) {
    weights.density[node] = 1 / (size_at(space, state, node) + floor);
    size_weigh_node(space, weights.density[node],
                    weights.deviation + node * phase_node_size(space));
  }
}

double plane_size(const PlaneEquations *equations, Fields state) {
  return team_largest(equations->team, size_largest(&equations->space, state));
}

typedef enum Store { ABOUT, ITS_RATE, WEIGHTS, SIDE, FIRST_CHANGE, STORES } Store;

typedef struct PlaneSolver {
  Preconditioner base;
  Discretisation *on;
  PlaneEquations *equations;
  Corrector *corrector;
  double error;
  Voltages voltages;
  SUNLinearSolver gmres;
  N_Vector stored[STORES];
} PlaneSolver;

static Fields stored(const PlaneSolver *solver, Store which) {
  return plane_fields(solver->equations, solver->stored[which]);
}

/* Adds a multiple of a deviation and its density to f whole. */
static void add_whole(const PlaneEquations *equations, double factor, Fields parts, double *f) {
  const PhaseSpace *space = &equations->space;
  for (ptrdiff_t k = 0; k < phase_size(space); k++)
    f[k] += factor * parts.deviation[k];
  for (int node = 0; node < equations->nodes; node++)
    phase_add_maxwellian(space, factor * parts.density[node], f + node * phase_node_size(space));
}

/* SUNDIALS' own N_VWL2Norm() is not optimised. */
static double weighted_norm(const PlaneSolver *solver, N_Vector vector) {
  return N_VWrmsNorm(vector, solver->stored[WEIGHTS]) * sqrt((double)N_VGetLength(vector));
}

static int corrected_product(void *data, N_Vector change, N_Vector product) {
  PlaneSolver *solver = data;
  PlaneEquations *equations = solver->equations;
  const double size = weighted_norm(solver, change) / sqrt(equations->sheet->nodes);
  const double step = NUDGE / (size > 0 ? size : 1);
  const Fields nudged = plane_fields(equations, product);
  N_VLinearSum(1, solver->stored[ABOUT], step, change, product);
  if (!plane_update(equations, nudged))
    return -1;
  plane_apply(equations, 1 / step, nudged, stored(solver, SIDE).deviation, NULL);
  N_VLinearSum(1, solver->stored[SIDE], -1 / step, solver->stored[ITS_RATE], solver->stored[SIDE]);
  add_whole(equations, solver->corrector->shift, plane_fields(equations, change),
            stored(solver, SIDE).deviation);
  corrector_apply(solver->corrector, stored(solver, SIDE).deviation, nudged);
  solver->on->counts.evaluations[IMPLICIT]++;
  return 0;
}

static bool setup(Preconditioner *self, Pencil pencil, double t, N_Vector state) {
  PlaneSolver *solver = (PlaneSolver *)self;
  PlaneEquations *equations = solver->equations;
  const Fields about = stored(solver, ABOUT);
  vector_copy(solver->stored[ABOUT], state);
  if (!plane_read_voltages(equations, t) || !plane_update(equations, about))
    return false;
  solver->voltages = equations->voltages;
  N_VConst(0, solver->stored[ITS_RATE]);
  plane_apply(equations, 1, about, stored(solver, ITS_RATE).deviation, NULL);
  plane_weigh(equations, about, EMPTY * plane_size(equations, about), stored(solver, WEIGHTS));
  solver->on->counts.factorizations++;
  return corrector_factor(solver->corrector,
                          equations->problem->epsilon * pencil.shift / pencil.scale, about);
}

/* One that falls short still gives its best change, which Newton's method then judges. */
static void solve(Preconditioner *self, int part, N_Vector vector) {
  PlaneSolver *solver = (PlaneSolver *)self;
  PlaneEquations *equations = solver->equations;
  N_Vector first = solver->stored[FIRST_CHANGE];
  (void)part;
  equations->voltages = solver->voltages;
  (void)plane_update(equations, stored(solver, ABOUT));
  N_VConst(0, solver->stored[SIDE]);
  add_whole(equations, equations->problem->epsilon / self->pencil.scale,
            plane_fields(equations, vector), stored(solver, SIDE).deviation);
  corrector_apply(solver->corrector, stored(solver, SIDE).deviation, stored(solver, FIRST_CHANGE));
  const double size = weighted_norm(solver, first);
  N_VConst(0, vector);
  (void)SUNLinSolSetZeroGuess(solver->gmres, SUNTRUE);
  const int flag = size > 0 && isfinite(size)
                       ? SUNLinSolSolve(solver->gmres, NULL, vector, first, solver->error * size)
                       : SUNLS_CONV_FAIL;
  if (flag != 0 && flag != SUNLS_RES_REDUCED)
    vector_copy(vector, first);
}

static void destroy(Preconditioner *self) {
  PlaneSolver *solver = (PlaneSolver *)self;
  (void)SUNLinSolFree(solver->gmres);
  vectors_destroy(STORES, solver->stored);
  corrector_destroy(solver->corrector);
  free(solver);
}

static bool create_gmres(PlaneSolver *solver) {
  N_Vector like = solver->on->like, weights = solver->stored[WEIGHTS];
  solver->gmres = SUNLinSol_SPGMR(like, SUN_PREC_NONE, KRYLOV_VECTORS, like->sunctx);
  return solver->gmres && !SUNLinSol_SPGMRSetMaxRestarts(solver->gmres, RESTARTS) &&
         !SUNLinSolSetATimes(solver->gmres, solver, corrected_product) &&
         !SUNLinSolSetScalingVectors(solver->gmres, weights, weights) &&
         !SUNLinSolInitialize(solver->gmres);
}

Preconditioner *plane_solver_create(Discretisation *on, PlaneEquations *equations, double error) {
  static const PreconditionerOperations operations = {
      .setup = setup, .solve = solve, .destroy = destroy};
  Corrector *corrector = corrector_create(equations);
  PlaneSolver *solver = corrector ? calloc(1, sizeof *solver) : NULL;
  if (solver)
    *solver =
        (PlaneSolver){{.ops = &operations, .parts = 1}, on, equations, corrector, .error = error};
  if (team_agrees(equations->team, solver && vectors_clone(on->like, STORES, solver->stored) &&
                                       create_gmres(solver)))
    return &solver->base;
  if (solver)
    destroy(&solver->base);
  else
    corrector_destroy(corrector);
  (void)NO_MEMORY(on->fault);
  return NULL;
}
