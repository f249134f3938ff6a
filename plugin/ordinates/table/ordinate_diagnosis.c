/* Reasons to doubt a state. The error of the grids is for the estimate to measure. */
#include "ordinates/table/ordinate_entries.h"

#include "base/function.h"
#include "base/wording.h"
#include "ordinates/transport/sizes.h"

/* Over the data: no density that they could make is this large. */
static const double RUNAWAY = 1e12;

/* Of the electrons in a cell, in the top element of energy; and the cells that count, by their
 * density over the largest. */
static const double CROWDED_TOP = 1e-2;

/* Of the largest density: a run in time may err by as much in an empty region. */
static const double RIPPLE = 1e-6;

int ordinates_negative_cell(const Discretisation *self, N_Vector vector, double share) {
  const NodalMesh *mesh = &space_of(self)->mesh;
  const double *density = fields_in(self, vector).density;
  int lowest = 0;
  double largest = 0;
  for (int cell = 0; cell < self->problem->cells; cell++) {
    largest = fmax(largest, nodal_mean(mesh, density, cell));
    if (nodal_mean(mesh, density, cell) < nodal_mean(mesh, density, lowest))
      lowest = cell;
  }
  return nodal_mean(mesh, density, lowest) < -share * largest ? lowest : -1;
}

static bool is_bounded(Discretisation *self, double t, Fields state) {
  const double size = size_largest(space_of(self), state);
  const bool is_fed = !function_is_zero(&self->problem->source);
  if (isfinite(size) && (is_fed || size <= RUNAWAY * ordinates_of(self)->data_scale))
    return true;
  report_error(self->fault, isfinite(size) ? ARKBOLT_CODE_UNSTABLE : ARKBOLT_CODE_NOT_FINITE, "",
               "the solution has blown up at t = %s: shorten time.step, or set time.implicit = "
               "transport",
               T_TEXT(self->problem, t));
  report_where(self->fault, self->problem, NAN, t);
  return false;
}

/* The share of the flux's carriers that lie in the top elements, at the node where it is largest.
 */
static double share_at_top(const PhaseSpace *space, Fields state, ptrdiff_t *where) {
  const Spectrum *spectrum = space->spectrum;
  double largest = 0;
  for (ptrdiff_t node = 0; node < nodal_nodes(&space->mesh); node++) {
    const double *deviation = state.deviation + node * phase_node_size(space);
    double top = 0;
    for (int a = 0; a < space->directions->count; a++)
      for (int i = 0; i < spectrum->size; i++)
        if (spectrum->grid.from_above[i] == 0)
          top += space->directions->share[a] * spectrum->weight[i] *
                 deviation[a * spectrum->width + i];
    const double share = fabs(top) / size_at(space, state, node);
    if (share > largest) {
      largest = share;
      *where = node;
    }
  }
  return largest;
}

bool ordinates_diagnose(Discretisation *self, Occasion occasion, double t, N_Vector vector) {
  if (occasion == BEFORE_RUN)
    return true;
  const Equations *equations = equations_of(self);
  const arkbolt_problem *problem = self->problem;
  const Fields state = fields_in(self, vector);
  if (!is_bounded(self, t, state))
    return false;
  if (occasion == BETWEEN_STEPS)
    return true;
  const int negative = ordinates_negative_cell(self, vector, RIPPLE);
  if (negative >= 0 && !equations->source)
    warn(&self->warnings, "unresolved-density",
         "the density is negative at x = %s, which the mesh does not resolve: raise grid.cells",
         X_TEXT(problem, mesh_centre(equations->mesh, negative)));
  ptrdiff_t node = 0;
  const double share = share_at_top(space_of(self), state, &node);
  if (share > CROWDED_TOP)
    warn(&self->warnings, "top-energy",
         "%.2g%% of the electrons at x = %s are near the top energy of %.4g kT: raise "
         "grid.energy_max",
         100 * share, X_TEXT(problem, equations->x[node]), problem->energy_max);
  return true;
}
