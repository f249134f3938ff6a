/* What the control of the steps needs to know of a state. */
#include "ordinates/table/ordinate_entries.h"

#include "ordinates/transport/sizes.h"
#include "ordinates/transport/time_scales.h"

/* The step times the fastest rate of an upwind term that every explicit table can bear. */
static const double STABLE_PRODUCT = 1.5;

/* The fastest rate of upwind quadratics, for a speed of 1 on cells of width 1. */
static const double STREAMING_RADIUS = 6;

/* The deviation's error counts at every momentum, and mostly cancels in a moment. */
static const double CANCELLING = 10;

/* ARKODE takes the mean over all unknowns, where the norm of f sums over the momenta. */
static double norm_factor(const PhaseSpace *space) {
  return sqrt((double)state_size(space) / (double)nodal_nodes(&space->mesh));
}

/* The mean free path over the length, at most 1: the deviation that a thermal voltage drives. */
static double driven_share(const Discretisation *self, ptrdiff_t node) {
  const Equations *equations = equations_of(self);
  return has_ends(&equations->space)
             ? fmin(1, equations_free_path(equations, node) / equations->mesh->length)
             : 1;
}

/* The charge repeats the density, whose error is counted. */
void ordinates_error_weights(const Discretisation *self, N_Vector vector, double rtol, double atol,
                             N_Vector factors) {
  const PhaseSpace *space = space_of(self);
  const Fields state = fields_in(self, vector), weights = fields_in(self, factors);
  const double factor = norm_factor(space);
  for (ptrdiff_t node = 0; node < nodal_nodes(&space->mesh); node++) {
    const ptrdiff_t first = node * phase_node_size(space);
    const double deviation = rtol * phase_size_of(space, state.deviation + first);
    const double density = atol + rtol * fabs(state.density[node]);
    weights.density[node] = factor / (density + deviation);
    size_weigh_node(space, factor / CANCELLING / (driven_share(self, node) * density + deviation),
                    weights.deviation + first);
  }
  for (ptrdiff_t point = 0; point < charge_points(&space->mesh); point++)
    weights.charge[point] = weights.density[point / CELL_POINTS * LINE_NODES + 1] / factor;
}

TimeScales ordinates_time_scales(const Discretisation *self) {
  const Equations *equations = equations_of(self);
  double shortest = INFINITY, longest = 0;
  for (ptrdiff_t node = 0; node < nodal_nodes(&equations->space.mesh); node++) {
    const double time = self->problem->epsilon * equations_free_path(equations, node);
    shortest = fmin(shortest, time);
    longest = fmax(longest, time);
  }
  return time_scales_from(self->problem, equations->mesh->length, shortest, longest);
}

/* The largest sum of a row of the force's term, for a force of 1. */
static double acceleration_radius(const PhaseSpace *space) {
  const Spectrum *spectrum = space->spectrum;
  const Directions *directions = space->directions;
  double turning = 0, radius = 0;
  for (int a = 0; a < directions->count; a++) {
    double sum = 0;
    for (int b = 0; b < directions->count; b++)
      sum += fabs(directions_turning(directions, 0, 1, a, b)) *
             sqrt(directions->share[a] / directions->share[b]);
    turning = fmax(turning, sum);
  }
  for (int i = 0; i < spectrum->size; i++) {
    double climbing = 0;
    for (int d = 0; d < CLIMB_DIAGONALS; d++)
      climbing += fabs(spectrum->climb[FALLING][d * spectrum->width + i]);
    radius = fmax(radius, climbing + turning * spectrum->bend[i]);
  }
  return radius;
}

/* Streaming, the force and the plasma's oscillation are explicit. */
double ordinates_stable_step(Discretisation *self, double t, N_Vector vector) {
  Equations *equations = equations_of(self);
  const PhaseSpace *space = space_of(self);
  const Fields state = fields_in(self, vector);
  if (!self->traits.has_side[EXPLICIT] || !equations_update(equations, t, state))
    return INFINITY;
  const double radius = acceleration_radius(space);
  const double speed = space->spectrum->top_speed;
  double fastest = 0;
  for (int cell = 0; cell < self->problem->cells; cell++) {
    double rate = radius * fabs(equations->medium.force[0][cell]);
    if (has_ends(space))
      rate += STREAMING_RADIUS * speed / nodal_width(&space->mesh, 0, cell) +
              sqrt(fabs(nodal_mean(&space->mesh, state.density, cell)) / self->problem->gamma);
    fastest = fmax(fastest, rate);
  }
  return STABLE_PRODUCT * self->problem->epsilon / fastest;
}

/* The deviation counts at its own size, not at that of its tolerance. */
double ordinates_departure(const Discretisation *self, N_Vector from, N_Vector vector,
                           N_Vector factors) {
  const PhaseSpace *space = space_of(self);
  const Fields state = fields_in(self, vector), weights = fields_in(self, factors);
  const ptrdiff_t size = phase_node_size(space);
  double largest = 0;
  for (ptrdiff_t node = 0; node < nodal_nodes(&space->mesh); node++) {
    const double density = from ? fields_in(self, from).density[node] : state.density[0];
    const double *before = from ? fields_in(self, from).deviation + node * size : NULL;
    double change[MAX_DIRECTIONS * MAX_ENERGIES];
    for (ptrdiff_t k = 0; k < size; k++)
      change[k] = state.deviation[node * size + k] - (before ? before[k] : 0);
    largest = fmax(largest, weights.density[node] * (fabs(state.density[node] - density) +
                                                     phase_size_of(space, change)));
  }
  return largest / norm_factor(space);
}

/* A start that replaces the initial data is a steady state. */
void ordinates_note_start(Discretisation *self, N_Vector state, bool is_at_rest) {
  DensityTrend *trend = &equations_of(self)->trend;
  if (!is_at_rest || self->problem->start != ARKBOLT_START_STEADY)
    return;
  trend->t = trend->span = 0;
  array_copy(trend->density, fields_in(self, state).density, nodal_nodes(&space_of(self)->mesh));
  array_zero(trend->rate, nodal_nodes(&space_of(self)->mesh));
}

void ordinates_note_stage(Discretisation *self, double t, double gamma, N_Vector predicted,
                          N_Vector correction, N_Vector known) {
  DensityTrend *trend = &equations_of(self)->trend;
  const double *change = fields_in(self, correction).density;
  trend->t = t;
  trend->span = gamma;
  for (ptrdiff_t node = 0; node < nodal_nodes(&space_of(self)->mesh); node++) {
    trend->density[node] = fields_in(self, predicted).density[node] + change[node];
    trend->rate[node] = (change[node] - fields_in(self, known).density[node]) / gamma;
  }
}

/* In pairs: a node's density, and one value of its deviation, which a prime step scatters. */
void ordinates_sample(const Discretisation *self, N_Vector vector, double values[SAMPLES]) {
  enum { SCATTER = 37 };
  const PhaseSpace *space = space_of(self);
  const Fields fields = fields_in(self, vector);
  for (int i = 0; i < SAMPLES; i += 2) {
    const ptrdiff_t node = share_start(nodal_nodes(&space->mesh), i + 1, SAMPLES);
    const int a = i / 2 % space->directions->count,
              energy = i / 2 * SCATTER % space->spectrum->size;
    values[i] = fields.density[node];
    values[i + 1] =
        fields.deviation[node * phase_node_size(space) + a * space->spectrum->width + energy];
  }
}

void ordinates_normalise(const Discretisation *self, N_Vector vector) {
  fields_normalise(space_of(self), fields_in(self, vector));
}
