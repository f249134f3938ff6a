/* A circuit's table of operations: the device's, on its part of each vector, and the charges'. */
#include "terminals/circuit_parts.h"

#include "core/stability_operations.h"
#include <stdlib.h>

#define ENTER(self, t, state) circuit_enter(self, t, state, &(View){0})

static int loads_in(const Discretisation *self) {
  return circuit_of(self)->loads.count;
}

static void destroy(Discretisation *self) {
  preconditioner_destroy(circuit_of(self)->device_solver);
  N_VDestroy(self->like);
  if (self->device)
    self->device->ops->destroy(self->device);
  free(self);
}

static N_Vector view(const Discretisation *self, N_Vector vector, View *room) {
  return vector_view(self->like, vector, room);
}

/* With no voltage across the device, but for a guess where each steady solve is dear. A failure
 * leaves charges that fail the first evaluation. */
static void initial_state(const Discretisation *self, N_Vector state) {
  Circuit *circuit = circuit_of(self);
  const bool starts_near = self->problem->depth > 0 && settings_are_steady(self->settings);
  double reference[MAX_TERMINALS];
  memcpy(reference, circuit->reference, sizeof reference);
  self->device->ops->initial_state(self->device, PART(self, state));
  for (int k = 0; k < loads_in(self); k++)
    circuit->voltage[k] =
        starts_near ? first_voltage_at(&circuit->first[k], 0) : circuit->loads.list[k].rest;
  (void)circuit_charge(circuit, 0, state);
  memcpy(circuit->reference, reference, sizeof reference);
}

static bool rate(Discretisation *self, Side side, double t, N_Vector state, N_Vector result) {
  Circuit *circuit = circuit_of(self);
  Reading readings[MAX_TERMINALS];
  N_Vector part = ENTER(self, t, state);
  if (!part || !circuit_read(circuit, t, NULL, part, readings))
    return false;
  for (int k = 0; k < loads_in(self); k++)
    charges_in(self, result)[k] =
        load_current(&circuit->loads.list[k], t, circuit->voltage[k]) - readings[k].current;
  return self->device->ops->rate(self->device, side, t, part, PART(self, result));
}

/* A charge is measured by itself and by that of a thermal voltage. NULL counts as none. */
static void weigh_charges(const Discretisation *self, N_Vector state, double factor,
                          N_Vector weights) {
  for (int k = 0; k < loads_in(self); k++)
    charges_in(self, weights)[k] = factor / ((state ? fabs(charges_in(self, state)[k]) : 0) +
                                             own_capacitance(circuit_of(self), k));
}

/* Each charge counts as much as the whole device. */
static void error_weights(const Discretisation *self, N_Vector state, double rtol, double atol,
                          N_Vector weights) {
  self->device->ops->error_weights(self->device, PART(self, state), rtol, atol,
                                   PART(self, weights));
  weigh_charges(self, state, sqrt((double)NV_LENGTH_S(state)) / (rtol + atol), weights);
}

static double data_scale(const Discretisation *self) {
  return self->device->ops->data_scale(self->device);
}

static TimeScales time_scales(const Discretisation *self) {
  return self->device->ops->time_scales(self->device);
}

static size_t count(const Discretisation *self, arkbolt_quantity quantity) {
  return self->device->ops->count(self->device, quantity);
}

/* The device takes a loaded terminal's voltage for constant. What its current there lacks of the
 * load's charges the terminals. */
static void add_displacement(const Circuit *circuit, double t, double *currents) {
  const Loads *loads = &circuit->loads;
  double slope[MAX_TERMINALS];
  for (int k = 0; k < loads->count; k++)
    slope[k] =
        load_current(&loads->list[k], t, circuit->voltage[k]) - currents[loads->list[k].terminal];
  (void)circuit_divide(circuit, circuit->capacitance, slope);
  for (int j = 0; j < loads->count; j++)
    for (int k = 0; k < terminal_count(circuit->base.device); k++)
      currents[k] += circuit->induced[j][k] * slope[j];
  for (int k = 0; k < loads->count; k++) /* without the round-off of that */
    currents[loads->list[k].terminal] = load_current(&loads->list[k], t, circuit->voltage[k]);
}

static bool get(Discretisation *self, arkbolt_quantity quantity, double t, N_Vector state,
                double *values) {
  N_Vector part = state ? ENTER(self, t, state) : NULL;
  if ((state && !part) || !self->device->ops->get(self->device, quantity, t, part, values))
    return false;
  if ((quantity == ARKBOLT_CURRENT || quantity == ARKBOLT_ELECTRODE_CURRENT) &&
      !settings_are_steady(self->settings))
    add_displacement(circuit_of(self), t, values);
  return true;
}

static void copy_row(Discretisation *self, int row, N_Vector state, double *values, bool to_state) {
  self->device->ops->copy_row(self->device, row, PART(self, state), values, to_state);
  if (!to_state || (size_t)row + 1 < count(self, ARKBOLT_Y))
    return;
  Circuit *circuit = circuit_of(self);
  memcpy(circuit->voltage, circuit->reference, sizeof circuit->voltage);
  (void)circuit_charge(circuit, circuit->t, state);
}

/* The voltages stay, unless they are what is set. */
static void set(Discretisation *self, arkbolt_quantity quantity, const double *values,
                N_Vector state) {
  Circuit *circuit = circuit_of(self);
  for (int k = 0; k < loads_in(self); k++) {
    const Load *load = &circuit->loads.list[k];
    circuit->voltage[k] =
        quantity == ARKBOLT_VOLTAGE ? load->rest + values[load->terminal] : circuit->reference[k];
  }
  if (quantity != ARKBOLT_VOLTAGE)
    self->device->ops->set(self->device, quantity, values, PART(self, state));
  (void)circuit_charge(circuit, circuit->t, state);
}

static bool transfer(const Discretisation *from, N_Vector old, Discretisation *self,
                     N_Vector state) {
  Circuit *source = circuit_of(from), *circuit = circuit_of(self);
  N_Vector part = ENTER(&source->base, source->t, old);
  if (!part)
    *self->fault = *from->fault;
  for (int k = 0; k < loads_in(self) && k < loads_in(from); k++) {
    circuit->voltage[k] =
        source->voltage[k] - source->loads.list[k].rest + circuit->loads.list[k].rest;
    circuit->slope[k] = source->slope[k];
  }
  return part && self->device->ops->transfer(from->device, part, self->device, PART(self, state)) &&
         circuit_charge(circuit, source->t, state);
}

static bool reread(Discretisation *self, bool *matrix_changed) {
  return reread_data(self->device, matrix_changed);
}

static void note_start(Discretisation *self, N_Vector state, bool replaces_initial) {
  (void)ENTER(self, circuit_of(self)->t, state); /* a failure shows again in the run */
  self->device->ops->note_start(self->device, PART(self, state), replaces_initial);
}

static void note_stage(Discretisation *self, double t, double gamma, N_Vector predicted,
                       N_Vector correction, N_Vector known) {
  self->device->ops->note_stage(self->device, t, gamma, PART(self, predicted),
                                PART(self, correction), PART(self, known));
}

static bool examine(Discretisation *self, Occasion occasion, double t, N_Vector state) {
  const bool is_sound =
      (!state || ENTER(self, t, state)) && diagnose(self->device, occasion, t, PART(self, state));
  circuit_leave(self);
  return is_sound;
}

static void expect_step(Discretisation *self, double step) {
  self->device->ops->expect_step(self->device, step);
}

static Layer initial_layer(Discretisation *self, double t, N_Vector state, double error) {
  (void)ENTER(self, t, state);
  return self->device->ops->initial_layer(self->device, t, PART(self, state), error);
}

static void scale_kinetic(const Discretisation *self, double factor, N_Vector weights) {
  self->device->ops->scale_kinetic(self->device, factor, PART(self, weights));
}

static double departure(const Discretisation *self, N_Vector from, N_Vector state,
                        N_Vector weights) {
  return self->device->ops->departure(self->device, PART(self, from), PART(self, state),
                                      PART(self, weights));
}

static void sample(const Discretisation *self, N_Vector vector, double values[SAMPLES]) {
  self->device->ops->sample(self->device, PART(self, vector), values);
}

static void normalise(const Discretisation *self, N_Vector vector) {
  self->device->ops->normalise(self->device, PART(self, vector));
}

static double size(const Discretisation *self, N_Vector vector) {
  return self->device->ops->steady->size(self->device, PART(self, vector));
}

static void relative_weights(const Discretisation *self, N_Vector state, N_Vector weights) {
  self->device->ops->steady->relative_weights(self->device, PART(self, state), PART(self, weights));
  weigh_charges(self, state, 1, weights);
}

/* The shortcut never leaves the solve to Newton's method, which the other entries are for. */
static const SteadyOperations steady = {
    .size = size, .relative_weights = relative_weights, .shortcut = load_line_solve};

static void scale(const Discretisation *self, N_Vector factors) {
  self->device->ops->stability->scale(self->device, PART(self, factors));
  weigh_charges(self, NULL, 1, factors);
}

static void noise(const Discretisation *self, N_Vector vector) {
  N_VConst(0, vector);
  self->device->ops->stability->noise(self->device, PART(self, vector));
}

static bool observe(const Discretisation *self, N_Vector state, bool density_only,
                    N_Vector *values) {
  return self->device->ops->stability->observe(self->device, PART(self, state), density_only,
                                               values);
}

static const StabilityOperations stability = {
    .scale = scale, .noise = noise, .observe = observe, .neutral_state = initial_state};

Operations circuit_table(const Operations *device) {
  return (Operations){.destroy = destroy,
                      .view = view,
                      .initial_state = initial_state,
                      .rate = rate,
                      .error_weights = error_weights,
                      .data_scale = data_scale,
                      .time_scales = time_scales,
                      .preconditioner = circuit_solver_create,
                      .count = count,
                      .get = get,
                      .set = set,
                      .transfer = transfer,
                      .steady = &steady,
                      .stability = device->stability ? &stability : NULL,
                      .copy_row = device->copy_row ? copy_row : NULL,
                      .refinement = device->refinement,
                      .reread = reread,
                      .note_start = device->note_start ? note_start : NULL,
                      .note_stage = device->note_stage ? note_stage : NULL,
                      .diagnose = examine,
                      .expect_step = device->expect_step ? expect_step : NULL,
                      .initial_layer = device->initial_layer ? initial_layer : NULL,
                      .scale_kinetic = device->scale_kinetic ? scale_kinetic : NULL,
                      .departure = device->departure ? departure : NULL,
                      .sample = device->sample ? sample : NULL,
                      .normalise = device->normalise ? normalise : NULL};
}
