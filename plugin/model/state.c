/* States: their creation, and the calls that read, judge or replace one. */
#include "integrate/model.h"

#include "nonlinear/steady.h"
#include "terminals/circuit.h"

N_Vector arkbolt_state_create(arkbolt_model *model) {
  N_Vector state = N_VClone(model->on->like);
  if (state && model->operating_point)
    vector_copy(state, model->operating_point);
  else if (state)
    model->on->ops->initial_state(model->on, state);
  return state;
}

size_t arkbolt_count(const arkbolt_model *model, arkbolt_quantity quantity) {
  if (quantity == ARKBOLT_VOLTAGE)
    return (size_t)terminal_count(device_of(model->on));
  return model->on->ops->count(model->on, quantity);
}

static bool needs_state(arkbolt_quantity quantity) {
  return quantity > ARKBOLT_V_WEIGHT && quantity != ARKBOLT_DOPING &&
         quantity != ARKBOLT_KINETIC_ENERGY && quantity != ARKBOLT_KINETIC_ENERGY_WEIGHT &&
         quantity != ARKBOLT_Y && quantity != ARKBOLT_Y_FACES;
}

arkbolt_status arkbolt_get(arkbolt_model *model, arkbolt_quantity quantity, double t,
                           N_Vector state, double *values, arkbolt_error *error) {
  if (!values || arkbolt_count(model, quantity) == 0)
    return REFUSE(error, "", "unknown quantity, or no array for it");
  N_Vector own = needs_state(quantity) ? state_view(model, state, &(View){0}) : NULL;
  if (needs_state(quantity) && !own)
    return refuse_vector(model, error);
  Discretisation *on = model->on;
  return model_reread(model) &&
                 (quantity == ARKBOLT_VOLTAGE ? circuit_voltages(on, t, own, values)
                                              : on->ops->get(on, quantity, t, own, values))
             ? ARKBOLT_OK
             : pass_fault(on, error);
}

static void note_new_state(arkbolt_model *model, N_Vector state, bool is_checkpoint) {
  model->run.checkpoint = is_checkpoint ? N_VL1Norm(state) : 0;
  if (!is_checkpoint && model->on->ops->note_start)
    model->on->ops->note_start(model->on, state, false);
}

arkbolt_status arkbolt_set(arkbolt_model *model, arkbolt_quantity quantity, const double *values,
                           N_Vector state, arkbolt_error *error) {
  N_Vector own = state_view(model, state, &(View){0});
  if (!own)
    return refuse_vector(model, error);
  if (!values || (quantity != ARKBOLT_CHECKPOINT && quantity != ARKBOLT_DISTRIBUTION &&
                  quantity != ARKBOLT_VOLTAGE))
    return REFUSE(error, "", "only a checkpoint, a distribution or a voltage sets a state");
  if (quantity == ARKBOLT_DISTRIBUTION && model->on->traits.has_hidden_momentum)
    return REFUSE(error, "grid.momentum",
                  "the velocity along x does not fix a state of the ordinates: set a checkpoint");
  for (size_t i = 0, count = arkbolt_count(model, quantity); i < count; i++)
    if (!isfinite(values[i]))
      return REFUSE(error, "", "value %zu of the new state is not finite", i);
  if (quantity == ARKBOLT_VOLTAGE && !model->on->device)
    return ARKBOLT_OK;
  model->on->ops->set(model->on, quantity, values, own);
  note_new_state(model, own, quantity != ARKBOLT_DISTRIBUTION);
  return ARKBOLT_OK;
}

static arkbolt_status copy_row(arkbolt_model *model, int row, N_Vector state, double *values,
                               bool to_state, arkbolt_error *error) {
  const size_t rows = arkbolt_count(model, ARKBOLT_Y);
  N_Vector own = state_view(model, state, &(View){0});
  if (!own)
    return refuse_vector(model, error);
  if (!values || (size_t)row >= rows)
    return REFUSE(error, "", "the model has no such row of cells, or there is no array for it");
  for (size_t i = 0, count = arkbolt_count(model, ARKBOLT_CHECKPOINT) / rows; to_state && i < count;
       i++)
    if (!isfinite(values[i]))
      return REFUSE(error, "", "value %zu of the new row is not finite", i);
  model->on->ops->copy_row(model->on, row, own, values, to_state);
  if (to_state && (size_t)row + 1 == rows)
    note_new_state(model, own, true);
  return ARKBOLT_OK;
}

arkbolt_status arkbolt_get_row(arkbolt_model *model, int row, N_Vector state, double *values,
                               arkbolt_error *error) {
  return copy_row(model, row, state, values, false, error);
}

arkbolt_status arkbolt_set_row(arkbolt_model *model, int row, const double *values, N_Vector state,
                               arkbolt_error *error) {
  return copy_row(model, row, state, (double *)values, true, error);
}

arkbolt_status arkbolt_transfer(const arkbolt_model *from, N_Vector old, arkbolt_model *to,
                                N_Vector state, arkbolt_error *error) {
  if (!from || !to)
    return REFUSE(error, "", "the models must not be NULL");
  N_Vector source = state_view(from, old, &(View){0}), target = state_view(to, state, &(View){0});
  if (!source || !target)
    return refuse_vector(source ? to : from, error);
  const arkbolt_problem *a = from->on->problem, *b = to->on->problem;
  if (device_of(from->on)->ops != device_of(to->on)->ops || !from->on->device != !to->on->device)
    return REFUSE(error, "",
                  "a state moves only between models of one discretisation, both with a circuit or "
                  "both without");
  if (a->x_min != b->x_min || a->x_max != b->x_max)
    return REFUSE(error, "", "a state moves only within one domain, not from (%g, %g) to (%g, %g)",
                  a->x_min, a->x_max, b->x_min, b->x_max);
  if (old == state)
    return from == to ? ARKBOLT_OK : REFUSE(error, "", "the two states must be different vectors");
  if (!isfinite(from->on->ops->steady->size(from->on, source)))
    return REFUSE(error, "", "the old state is not finite");
  if (!to->on->ops->transfer(from->on, source, to->on, target))
    return pass_fault(to->on, error);
  note_new_state(to, target, false);
  return ARKBOLT_OK;
}

arkbolt_status arkbolt_steady(arkbolt_model *model, double t, N_Vector state,
                              arkbolt_error *error) {
  Discretisation *on = model->on;
  N_Vector own = state_view(model, state, &(View){0});
  if (!own)
    return refuse_vector(model, error);
  if (on->traits.has_side[EXPLICIT])
    return REFUSE(error, "time.implicit",
                  "a steady state needs every term implicit: set the end to INFINITY");
  if (!model_reread(model))
    return pass_fault(on, error);
  on->is_disturbed = false; /* Newton's method finds every unknown anew */
  SteadyReport report;
  const bool found = steady_solve(on, &model->whole, t, own, &report);
  model->steady.iterations += report.iterations;
  model->steady.residual = report.residual;
  return found ? ARKBOLT_OK : pass_fault(on, error);
}

arkbolt_status arkbolt_diagnose(arkbolt_model *model, double t, N_Vector state,
                                arkbolt_error *error) {
  N_Vector own = state_view(model, state, &(View){0});
  if (!own)
    return refuse_vector(model, error);
  const Occasion occasion = t != 0 || model->steady.iterations > 0 ? AT_RECORD : AT_START;
  return diagnose(model->on, occasion, t, own) ? ARKBOLT_OK : pass_fault(model->on, error);
}
