/* Small disturbances of the state, for the analysis of stability. */
#include "ordinates/table/ordinate_entries.h"

#include "ordinates/transport/sizes.h"

/* Where a cell spans many free paths, the deviation counts as much more, since its divergence
 * changes the density as much as a disturbance of the density itself does. */
static void set_scale(const Discretisation *self, N_Vector factors) {
  const Equations *equations = equations_of(self);
  const PhaseSpace *space = space_of(self);
  const Fields scale = fields_in(self, factors);
  N_VConst(1, factors);
  for (ptrdiff_t node = 0; node < nodal_nodes(&space->mesh); node++) {
    const double width =
        has_ends(space) ? nodal_width(&space->mesh, 0, (int)(node / LINE_NODES)) : 0;
    size_weigh_node(space, fmax(1, width / equations_free_path(equations, node)),
                    scale.deviation + node * phase_node_size(space));
  }
}

/* Its parts must fit each other, as those of a state do. */
static void noise(const Discretisation *self, N_Vector vector) {
  const PhaseSpace *space = space_of(self);
  const Spectrum *spectrum = space->spectrum;
  const Fields fields = fields_in(self, vector);
  vector_fill_noise(vector);
  for (ptrdiff_t k = 0; k < phase_size(space); k++)
    fields.deviation[k] *= spectrum->maxwellian[k % spectrum->width];
  phase_split(space, fields.deviation, fields.density);
  array_zero(fields.charge, charge_points(&space->mesh));
  charge_gather(&space->mesh, 1, fields.density, fields.charge);
}

static bool observe(const Discretisation *self, N_Vector vector, bool density_only,
                    N_Vector *values) {
  const PhaseSpace *space = space_of(self);
  const Fields state = fields_in(self, vector);
  const ptrdiff_t nodes = nodal_nodes(&space->mesh);
  const ptrdiff_t deviations = density_only ? 0 : phase_size(space);
  if (!*values)
    *values = vector_create(self->like, nodes + deviations);
  if (!*values)
    return false;
  double *to = vector_data(*values);
  array_copy(to, state.density, nodes);
  for (ptrdiff_t k = 0; k < deviations; k++)
    to[nodes + k] = state.deviation[k] * space->spectrum->weight[k % space->spectrum->width];
  return true;
}

static void release(Discretisation *self, double t, N_Vector state) {
  (void)equations_update(equations_of(self), t, fields_in(self, state));
}

static void neutral_state(const Discretisation *self, N_Vector state) {
  N_VConst(0, state);
  array_copy(fields_in(self, state).density, equations_of(self)->doping,
             nodal_nodes(&space_of(self)->mesh));
}

const StabilityOperations ordinate_stability_operations = {
    .scale = set_scale,
    .noise = noise,
    .observe = observe,
    .release = release,
    .neutral_state = neutral_state,
};
