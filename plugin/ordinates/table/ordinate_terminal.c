/* The right contact of the ordinates, as a circuit sees it. */
#include "ordinates/table/ordinate_entries.h"

#include "ordinates/transport/fluxes_of_state.h"

static int count(const Discretisation *self) {
  return has_ends(space_of(self));
}

static arkbolt_function *voltage(Discretisation *self, int terminal) {
  (void)terminal;
  return &ordinates_of(self)->problem.bias;
}

/* gamma potential_x at a face: the mean over a cell beside it, and the charge on the way there. */
static double displacement(const Equations *equations, Fields state, int face) {
  const int cell = face > 0 ? face - 1 : 0, node = face > 0 ? LAST_NODE : 0;
  const ptrdiff_t at = (ptrdiff_t)cell * LINE_NODES + node;
  const double width = nodal_width(&equations->space.mesh, 0, cell);
  const double between = state.charge[charge_point(cell, 1)] / 2 +
                         NODE_WEIGHT[node] * width * (state.density[at] - equations->doping[at]);
  return equations->problem->gamma * equations->ramps[cell].rise / width +
         (face > 0 ? between : -between);
}

/* A source that follows the density changes the current from face to face. */
static bool read_terminal(Discretisation *self, double t, N_Vector about, N_Vector vector,
                          Reading *readings) {
  Equations *equations = equations_of(self);
  const Fields state = fields_in(self, vector);
  if (!equations_update(equations, t, state))
    return false;
  const int face = about && !self->traits.reacts
                       ? flux_quietest_face(equations, fields_in(self, about))
                       : self->problem->cells;
  *readings = (Reading){flux_at_face(equations, state, face), displacement(equations, state, face)};
  return true;
}

const TerminalOperations ordinate_terminal_operations = {count, voltage, read_terminal, NULL};
