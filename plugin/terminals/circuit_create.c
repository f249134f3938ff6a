/* Puts a circuit around a device. */
#include "terminals/circuit_parts.h"

#include <stdlib.h>

static double present_voltage(const arkbolt_point *at, void *voltage) {
  (void)at;
  return *(const double *)voltage;
}

/* A thermal voltage on each terminal in turn. */
static bool find_capacitance(Circuit *circuit, N_Vector part) {
  const int count = circuit->loads.count;
  Reading base[MAX_TERMINALS], raised[MAX_TERMINALS];
  circuit->base.device->ops->initial_state(circuit->base.device, part);
  bool found = circuit_read(circuit, 0, NULL, part, base);
  for (int j = 0; found && j < count; j++) {
    circuit->voltage[j] += 1;
    found = circuit_read(circuit, 0, NULL, part, raised);
    circuit->voltage[j] = circuit->reference[j];
    for (int k = 0; found && k < count; k++)
      circuit->capacitance[k + j * count] = raised[k].charge - base[k].charge;
  }
  return found;
}

static arkbolt_status check_device(const Circuit *circuit, arkbolt_error *error) {
  const Discretisation *device = circuit->base.device;
  const char *key = circuit->loads.list[0].key;
  if (terminal_count(device) == 0)
    return REFUSE(error, key, "a circuit needs contacts, and a field that follows the charge");
  if (device->traits.has_side[EXPLICIT])
    return REFUSE(error, "time.implicit", "a circuit needs every term implicit: choose transport");
  if (vector_kind(device->like) != SUNDIALS_NVEC_SERIAL)
    return REFUSE(error, key, "a circuit runs on one process only; run without mpirun");
  return ARKBOLT_OK;
}

static arkbolt_status connect(Circuit *circuit, arkbolt_error *error) {
  Discretisation *self = &circuit->base, *device = self->device;
  TRY(check_device(circuit, error));
  circuit->problem = *device->problem;
  for (int k = 0; k < circuit->loads.count; k++) {
    const Load *load = &circuit->loads.list[k];
    *stated_voltage(&circuit->problem, load->terminal) = load->stated;
    *device->ops->terminals->voltage(device, load->terminal) =
        (arkbolt_function){present_voltage, &circuit->voltage[k], 0, ~0U};
    circuit->voltage[k] = circuit->reference[k] = load->rest;
  }
  *self = *device;
  self->ops = &circuit->ops;
  self->device = device;
  self->problem = &circuit->problem;
  self->warnings.count = 0;
  self->like = vector_create(device->like, NV_LENGTH_S(device->like) + circuit->loads.count);
  if (!self->like)
    return NO_MEMORY(error);
  return find_capacitance(circuit, PART(self, self->like)) ? ARKBOLT_OK : pass_fault(self, error);
}

static arkbolt_status check_load(const Load *load, bool rests, arkbolt_error *error) {
  if (!(load->resistance >= 0 && isfinite(load->resistance)))
    return REFUSE(error, "device.resistance", "a resistance must be finite, and not negative");
  const double drive = load_drive(load, 0), share = fabs(drive) / load->most[drive > 0];
  if (load->is_driven && rests && share >= 1)
    return REFUSE(error, load->key,
                  "this is %.3g times all that the %s contact emits, so no steady state carries it",
                  share, drive > 0 ? "left" : "right");
  return ARKBOLT_OK;
}

arkbolt_status circuit_create(const Operations *ops, const arkbolt_problem *problem,
                              Choices *choices, SUNContext context, Discretisation **created,
                              arkbolt_error *error) {
  const Loads loads = loads_of(problem);
  if (loads.count == 0)
    return ops->create(problem, choices, context, created, error);
  const bool rests =
      settings_are_steady(&choices->settings) || problem->start == ARKBOLT_START_STEADY;
  for (int k = 0; k < loads.count; k++)
    TRY(check_load(&loads.list[k], rests, error));
  Circuit *circuit = calloc(1, sizeof *circuit);
  if (!circuit)
    return NO_MEMORY(error);
  *created = &circuit->base;
  circuit->ops = circuit_table(ops);
  circuit->ops.surround = circuit_create;
  circuit->base.ops = &circuit->ops;
  circuit->loads = loads;
  circuit->problem = *problem;
  TRY(first_voltages_find(circuit, ops, &choices->settings, context, error));
  TRY(ops->create(&circuit->problem, choices, context, &circuit->base.device, error));
  return connect(circuit, error);
}
