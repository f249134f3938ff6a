/* The slab's right contact, as a circuit sees it. */
#include "slab/table/entries.h"

#include "slab/solve/direct.h"

static int count(const Discretisation *self) {
  const System *system = system_of(self);
  return system_has_poisson(system) && mesh_has_inflow(&system->scheme.mesh);
}

static arkbolt_function *voltage(Discretisation *self, int terminal) {
  (void)terminal;
  return &system_of(self)->problem.bias;
}

/* A source that follows the density changes the current from face to face. */
static bool read_terminal(Discretisation *self, double t, N_Vector about, N_Vector state,
                          Reading *readings) {
  System *system = system_of(self);
  const int face = about && !self->traits.reacts ? system_quietest_face(system, vector_data(about))
                                                 : system->problem.cells;
  if (!system_face_flux(system, t, vector_data(state), system->face_flux))
    return false;
  *readings =
      (Reading){system->face_flux[face], -system->problem.gamma * system->field.at_face[face]};
  return true;
}

const TerminalOperations slab_terminal_operations = {count, voltage, read_terminal,
                                                     two_grid_solver};
