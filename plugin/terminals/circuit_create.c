/* Puts a circuit around a device. */
#include "terminals/circuit_parts.h"

#include "base/function.h"
#include <stdlib.h>

static double present_voltage(const arkbolt_point *at, void *voltage) {
  (void)at;
  return *(const double *)voltage;
}

/* A thermal voltage on each loaded terminal in turn. */
static bool find_capacitance(Circuit *circuit, N_Vector part) {
  Discretisation *device = circuit->base.device;
  const int count = circuit->loads.count;
  Reading base[MAX_TERMINALS], raised[MAX_TERMINALS];
  device->ops->initial_state(device, part);
  bool found = device->ops->terminals->read(device, 0, NULL, part, base);
  for (int j = 0; found && j < count; j++) {
    circuit->voltage[j] += 1;
    found = device->ops->terminals->read(device, 0, NULL, part, raised);
    circuit->voltage[j] = circuit->reference[j];
    for (int k = 0; found && k < terminal_count(device); k++)
      circuit->induced[j][k] = raised[k].charge - base[k].charge;
    for (int k = 0; k < count; k++)
      circuit->capacitance[k + j * count] = circuit->induced[j][circuit->loads.list[k].terminal];
  }
  return found;
}

static arkbolt_status check_device(const Circuit *circuit, arkbolt_error *error) {
  const Discretisation *device = circuit->base.device;
  const char *key = circuit->loads.list[0].key.text;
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

static arkbolt_status check_load(const arkbolt_problem *problem, const Load *load, bool rests,
                                 arkbolt_error *error) {
  if (!(load->resistance >= 0 && isfinite(load->resistance)))
    return REFUSE(error, load->key.text, "a resistance must be finite, and not negative");
  if (load->is_driven && rests && load->most[0] == 0)
    return REFUSE(error, load->key.text,
                  "no steady state fixes the charge of an insulated gate that a current drives; "
                  "run in time from device.start = doping");
  const double drive = load_drive(load, 0), share = fabs(drive) / load->most[drive > 0];
  const char *end = drive > 0 ? "left" : "right";
  if (load->is_driven && rests && share >= 1)
    return REFUSE(error, load->key.text,
                  "this is %.3g times all that the %s contact emits, so no steady state carries it",
                  share, problem->electrode_count ? problem->electrodes[load->terminal].name : end);
  return ARKBOLT_OK;
}

static arkbolt_status check_ground(const arkbolt_problem *problem, int loads,
                                   arkbolt_error *error) {
  if (problem->electrode_count == 0)
    return ARKBOLT_OK;
  if (problem->is_driven || problem->resistance != 0)
    return REFUSE(error, "device.depth", "in two dimensions each contact has its own circuit");
  bool is_fed = false;
  for (int k = 0; k < problem->electrode_count && k < ARKBOLT_MOST_ELECTRODES; k++)
    is_fed |= electrode_conducts(&problem->electrodes[k]) && !problem->electrodes[k].is_driven;
  if (!is_fed || loads == problem->electrode_count)
    return REFUSE(error, "",
                  "one contact must have a voltage and no resistance, and one that conducts must "
                  "have no current, so that the others have a potential to refer to");
  return ARKBOLT_OK;
}

arkbolt_status circuit_create(const Operations *ops, const arkbolt_problem *problem,
                              Choices *choices, SUNContext context, Discretisation **created,
                              arkbolt_error *error) {
  const Loads loads = loads_of(problem);
  if (loads.count == 0 && !problem->is_driven && problem->resistance == 0)
    return ops->create(problem, choices, context, created, error);
  const bool rests =
      settings_are_steady(&choices->settings) || problem->start == ARKBOLT_START_STEADY;
  for (int k = 0; k < loads.count; k++)
    TRY(check_load(problem, &loads.list[k], rests, error));
  TRY(check_ground(problem, loads.count, error));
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
