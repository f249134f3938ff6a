#include "ordinates/solve/implicit_solver.h"

/* It has no factors: it reads the rates of the last evaluation. */
typedef struct PenaltySolver {
  Preconditioner base;
  Equations *equations;
} PenaltySolver;

static bool setup(Preconditioner *self, Pencil pencil, double t, N_Vector state) {
  Equations *equations = ((PenaltySolver *)self)->equations;
  (void)pencil;
  return equations_update(equations, t, fields_of(&equations->space, vector_data(state)));
}

/* The mean over directions relaxes towards the Maxwellian that leaves the deviation no density.
 * What differs from the mean only decays, and by the impurities too. */
static void relax_node(const Equations *equations, Pencil pencil, ptrdiff_t node, double *values) {
  const Spectrum *spectrum = equations->space.spectrum;
  const Directions *directions = equations->space.directions;
  const double scale = pencil.scale / equations->problem->epsilon;
  const double strength = scale * equations->medium.rate[node] * spectrum->penalty;
  const double *impurities = equations->impurities + node * spectrum->width;
  double mean[MAX_ENERGIES], kept = 0, gained = 0;
  for (int i = 0; i < spectrum->size; i++) {
    const double loss = strength * spectrum->loss[i];
    mean[i] = 0;
    for (int a = 0; a < directions->count; a++)
      mean[i] += directions->share[a] * values[a * spectrum->width + i];
    kept += spectrum->weight[i] * mean[i] / (pencil.shift + loss);
    gained += spectrum->weight[i] * loss * spectrum->maxwellian[i] / (pencil.shift + loss);
  }
  const double amplitude = gained > 0 ? -kept / gained : 0;
  for (int i = 0; i < spectrum->size; i++) {
    const double loss = strength * spectrum->loss[i];
    const double even =
        (mean[i] + amplitude * loss * spectrum->maxwellian[i]) / (pencil.shift + loss);
    const double decay = 1 / (pencil.shift + loss + scale * impurities[i]);
    for (int a = 0; a < directions->count; a++)
      values[a * spectrum->width + i] = even + decay * (values[a * spectrum->width + i] - mean[i]);
  }
}

static void solve(Preconditioner *self, int part, N_Vector vector) {
  const Equations *equations = ((PenaltySolver *)self)->equations;
  const PhaseSpace *space = &equations->space;
  const ptrdiff_t nodes = nodal_nodes(&space->mesh);
  double *values = vector_data(vector);
  (void)part;
#pragma omp parallel for schedule(static) num_threads(space->threads) if (space->threads > 1)
  for (ptrdiff_t node = 0; node < nodes; node++)
    relax_node(equations, self->pencil, node, values + node * phase_node_size(space));
  for (ptrdiff_t k = phase_size(space); k < state_size(space); k++)
    values[k] /= self->pencil.shift;
}

static void destroy(Preconditioner *self) {
  free(self);
}

static const PreconditionerOperations operations = {
    .setup = setup, .solve = solve, .destroy = destroy};

Preconditioner *penalty_solver_create(Discretisation *on, Equations *equations) {
  PenaltySolver *solver = calloc(1, sizeof *solver);
  if (!solver) {
    (void)NO_MEMORY(on->fault);
    return NULL;
  }
  const bool constant = !equations_rate_uses_field(equations);
  *solver = (PenaltySolver){
      {.ops = &operations, .parts = 1, .constant = constant, .exact = constant}, equations};
  return &solver->base;
}
