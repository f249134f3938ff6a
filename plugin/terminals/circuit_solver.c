/* The device's solver, bordered by the loads. For a pencil a - b J, the device's change is
 *   x = y + sum of dV_j w_j,  with y its own solve and w_j = (a - b J)^-1 b dF/dV_j,
 * and each charge's row, a dQ + b (di + dV / R) = side, gives the voltages. */
#include "terminals/circuit_parts.h"

#include <stdlib.h>

/* Of a difference: the share by which it moves the state, and the most for a voltage. */
static const double STEP = 1e-5;

typedef struct Bordered {
  Preconditioner base;
  Circuit *circuit;
  Preconditioner *inner;

  /* Of the last set-up, in the device's vectors. */
  double t, size;
  double voltage[MAX_TERMINALS];
  Reading readings[MAX_TERMINALS];
  N_Vector state, work, response[MAX_TERMINALS];
  double by_voltage[MAX_TERMINALS][MAX_TERMINALS]; /* [j][k]: of charge k, with w_j */
  double matrix[MAX_TERMINALS * MAX_TERMINALS];
} Bordered;

/* What a change adds to the readings, with a unit of voltage on one load or, for -1, on none. */
static bool read_change(Bordered *self, N_Vector change, int load, Reading *added) {
  Circuit *circuit = self->circuit;
  const Discretisation *device = circuit->base.device;
  const double share = device->ops->steady->size(device, change) / self->size;
  const double step = STEP / (load < 0 && share > 0 ? share : fmax(share, 1));
  memcpy(circuit->voltage, self->voltage, sizeof self->voltage);
  if (load >= 0)
    circuit->voltage[load] += step;
  N_VLinearSum(1, self->state, step, change, self->work);
  if (!circuit_read(circuit, self->t, NULL, self->work, added))
    return false;
  for (int k = 0; k < circuit->loads.count; k++)
    added[k] = (Reading){(added[k].current - self->readings[k].current) / step,
                         (added[k].charge - self->readings[k].charge) / step};
  return true;
}

static bool rate_at(Bordered *self, int load, double step, N_Vector rate) {
  memcpy(self->circuit->voltage, self->voltage, sizeof self->voltage);
  self->circuit->voltage[load] += step;
  return evaluate_side(self->circuit->base.device, IMPLICIT, self->t, self->state, rate);
}

static bool fill_column(Bordered *self, Pencil pencil, int j) {
  const Loads *loads = &self->circuit->loads;
  N_Vector response = self->response[j];
  Reading added[MAX_TERMINALS];
  if (!rate_at(self, j, STEP, response) || !rate_at(self, j, -STEP, self->work))
    return false;
  N_VLinearSum(1, response, -1, self->work, response);
  N_VScale(pencil.scale / (2 * STEP), response, response);
  self->inner->ops->solve(self->inner, 0, response);
  if (!read_change(self, response, j, added))
    return false;
  for (int k = 0; k < loads->count; k++) {
    const double leak = k == j && !loads->list[k].is_driven ? 1 / loads->list[k].resistance : 0;
    self->by_voltage[j][k] = added[k].charge;
    self->matrix[k + j * loads->count] =
        pencil.shift * added[k].charge + pencil.scale * (added[k].current + leak);
  }
  return true;
}

static bool setup(Preconditioner *base, Pencil pencil, double t, N_Vector state) {
  Bordered *self = (Bordered *)base;
  Circuit *circuit = self->circuit;
  Discretisation *device = circuit->base.device;
  N_Vector part = circuit_enter(&circuit->base, t, state, &(View){0});
  if (!part)
    return false;
  vector_copy(self->state, part);
  memcpy(self->voltage, circuit->voltage, sizeof self->voltage);
  self->t = t;
  self->size = fmax(device->ops->steady->size(device, part), device->ops->data_scale(device));
  self->inner->error = base->error;
  bool found = circuit_read(circuit, t, NULL, part, self->readings) &&
               preconditioner_setup(self->inner, pencil, t, part);
  for (int j = 0; found && j < circuit->loads.count; j++)
    found = fill_column(self, pencil, j);
  base->growth = self->inner->growth;
  circuit_leave(&circuit->base);
  return found;
}

static void solve(Preconditioner *base, int which, N_Vector vector) {
  Bordered *self = (Bordered *)base;
  const Circuit *circuit = self->circuit;
  N_Vector part = PART(&circuit->base, vector);
  double *charges = charges_in(&circuit->base, vector), rise[MAX_TERMINALS];
  Reading added[MAX_TERMINALS];
  self->inner->ops->solve(self->inner, which, part);
  bool found = read_change(self, part, -1, added);
  for (int k = 0; found && k < circuit->loads.count; k++) {
    rise[k] =
        charges[k] - base->pencil.shift * added[k].charge - base->pencil.scale * added[k].current;
    charges[k] = added[k].charge;
  }
  found = found && circuit_divide(circuit, self->matrix, rise);
  for (int j = 0; found && j < circuit->loads.count; j++) {
    N_VLinearSum(1, part, rise[j], self->response[j], part);
    for (int k = 0; k < circuit->loads.count; k++)
      charges[k] += rise[j] * self->by_voltage[j][k];
  }
  if (!found)
    N_VConst(NAN, vector);
}

static void destroy(Preconditioner *base) {
  Bordered *self = (Bordered *)base;
  preconditioner_destroy(self->inner);
  N_VDestroy(self->state);
  N_VDestroy(self->work);
  vectors_destroy(MAX_TERMINALS, self->response);
  free(self);
}

static bool is_outdated(const Preconditioner *base) {
  const Preconditioner *inner = ((const Bordered *)base)->inner;
  return inner->ops->is_outdated && inner->ops->is_outdated(inner);
}

static const PreconditionerOperations operations = {
    .setup = setup, .solve = solve, .destroy = destroy, .is_outdated = is_outdated};

Preconditioner *circuit_solver_create(Discretisation *self, bool for_stages, double slack) {
  Discretisation *device = self->device;
  Bordered *made = calloc(1, sizeof *made);
  if (made) {
    *made = (Bordered){.base = {.ops = &operations, .parts = 1, .reactive = device->traits.reacts},
                       .circuit = circuit_of(self),
                       .inner = device->ops->preconditioner(device, for_stages, slack),
                       .state = N_VClone(device->like),
                       .work = N_VClone(device->like)};
    if (made->inner && made->state && made->work &&
        vectors_clone(device->like, made->circuit->loads.count, made->response))
      return &made->base;
    destroy(&made->base);
  }
  (void)NO_MEMORY(self->fault);
  return NULL;
}
