/* The tie between a circuit's charges and its voltages. */
#include "terminals/circuit_parts.h"

#include "base/function.h"
#include "base/lapack.h"
#include "base/wording.h"

bool circuit_read(Circuit *circuit, double t, N_Vector about, N_Vector part, Reading *readings) {
  Discretisation *device = circuit->base.device;
  Reading all[MAX_TERMINALS];
  if (!device->ops->terminals->read(device, t, about, part, all))
    return false;
  for (int k = 0; k < circuit->loads.count; k++)
    readings[k] = all[circuit->loads.list[k].terminal];
  return true;
}

bool circuit_charge(Circuit *circuit, double t, N_Vector state) {
  Reading readings[MAX_TERMINALS] = {{0}};
  const bool found = circuit_read(circuit, t, NULL, PART(&circuit->base, state), readings);
  for (int k = 0; k < circuit->loads.count; k++) {
    charges_in(&circuit->base, state)[k] = found ? readings[k].charge : NAN;
    circuit->reference[k] = circuit->voltage[k];
  }
  return found;
}

bool circuit_divide(const Circuit *circuit, const double *matrix, double *side) {
  const int count = circuit->loads.count;
  double factors[MAX_TERMINALS * MAX_TERMINALS];
  int pivots[MAX_TERMINALS], info = 0;
  memcpy(factors, matrix, sizeof *factors * (size_t)count * (size_t)count);
  dgesv_(&count, &(int){1}, factors, &count, pivots, side, &count, &info);
  return info == 0;
}

static bool blame(const Discretisation *self, const Load *load, double t, bool is_source) {
  const char *key = !is_source        ? ""
                    : load->is_driven ? load->key.text
                                      : key_text(self->problem, "poisson.bias");
  report_error(self->fault, ARKBOLT_CODE_NOT_FINITE, key, "%s is not finite at t = %s",
               is_source ? key : "the voltage across the device", T_TEXT(self->problem, t));
  report_where(self->fault, self->problem, NAN, t);
  return false;
}

/* The charges are linear in the voltages. */
static bool follow_charges(Circuit *circuit, double t, N_Vector state) {
  const Discretisation *self = &circuit->base;
  Reading readings[MAX_TERMINALS];
  double rise[MAX_TERMINALS];
  circuit->t = t;
  memcpy(circuit->voltage, circuit->reference, sizeof circuit->voltage);
  if (!circuit_read(circuit, t, NULL, PART(self, state), readings))
    return false;
  for (int k = 0; k < circuit->loads.count; k++)
    rise[k] = charges_in(self, state)[k] - readings[k].charge;
  (void)circuit_divide(circuit, circuit->capacitance, rise);
  for (int k = 0; k < circuit->loads.count; k++) {
    const Load *load = &circuit->loads.list[k];
    if (!isfinite(rise[k] + load_drive(load, t)))
      return blame(self, load, t, isfinite(rise[k]));
    circuit->voltage[k] += rise[k];
  }
  return true;
}

N_Vector circuit_enter(Discretisation *self, double t, N_Vector state, View *room) {
  if (!self->device)
    return state;
  return follow_charges(circuit_of(self), t, state) ? device_part(self, state, room) : NULL;
}

void circuit_leave(Discretisation *self) {
  Discretisation *device = self->device;
  if (!device)
    return;
  self->counts.evaluations[IMPLICIT] += device->counts.evaluations[IMPLICIT];
  self->counts.factorizations += device->counts.factorizations;
  device->counts = (Counts){0};
  for (int i = 0; i < device->warnings.count; i++)
    warn(&self->warnings, device->warnings.list[i].name, "%s", device->warnings.list[i].message);
}

Preconditioner **circuit_device_solver(Discretisation *self, Preconditioner **whole) {
  return self->device ? &circuit_of(self)->device_solver : whole;
}

bool circuit_voltages(Discretisation *self, double t, N_Vector state, double *voltages) {
  Discretisation *device = device_of(self);
  if (!circuit_enter(self, t, state, &(View){0}))
    return false;
  for (int k = 0; k < terminal_count(device); k++)
    voltages[k] =
        function_at(device->ops->terminals->voltage(device, k), &(arkbolt_point){.t = t}) -
        rest_voltage(self->problem, t);
  return true;
}
