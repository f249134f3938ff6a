/* States: their creation, and the calls that judge or replace one. */
#include "arkode/model.h"

#include "base/report.h"
#include "slab/model/transfer.h"
#include <math.h>

/* A state with more of a negative part is meant to have both signs; less is a ripple. */
static const double SIGNED_SHARE = 0.01;

/* An atol of this share of the density lets errors through that a plot would show. */
static const double LOOSE_SHARE = 1e-3;

double *state_data(const arkbolt_model *model, N_Vector vector) {
  if (!vector || !vector->ops->nvgetarraypointer || !vector->ops->nvgetlength ||
      N_VGetLength(vector) != model->system.size)
    return NULL;
  sunindextype reals = 0, integers = 0; /* a parallel vector counts two integers for each rank */
  if (vector_kind(vector) == SUNDIALS_NVEC_PARALLEL)
    N_VSpace(vector, &reals, &integers);
  return integers > 2 ? NULL : N_VGetArrayPointer(vector);
}

arkbolt_status refuse_vector(const arkbolt_model *model, arkbolt_error *error) {
  return REFUSE(error, "", "the state must be a vector of %td contiguous values",
                model->system.size);
}

N_Vector arkbolt_state_create(arkbolt_model *model) {
  N_Vector state = vector_create(&model->solve.arrays, model->context);
  if (state)
    system_initial_state(&model->system, N_VGetArrayPointer(state));
  return state;
}

static void set_distribution(const System *system, const double *values, double *state) {
  const int speeds = system->rule.speeds;
  const double *maxwellian = system->rule.maxwellian;
  Row forward, backward;
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size) {
    for (int k = 0; k < speeds; k++) {
      forward[k] = values[i + speeds + k] / maxwellian[k];
      backward[k] = values[i + speeds - 1 - k] / maxwellian[k];
    }
    system_pack(system, forward, backward, state + i);
  }
}

void count_as_initial_data(System *system, const double *state) {
  Survey *survey = &system->initial_survey;
  const bool signed_data = negative_share(system, state) > SIGNED_SHARE;
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size) {
    survey->greatest = fmax(survey->greatest, state[i]);
    survey->size = survey->size > 0 ? fmax(survey->size, fabs(state[i])) : 0;
    survey->least = signed_data ? fmin(survey->least, -fabs(state[i])) : survey->least;
  }
}

arkbolt_status arkbolt_set(arkbolt_model *model, arkbolt_quantity quantity, const double *values,
                           N_Vector state, arkbolt_error *error) {
  System *system = &model->system;
  double *data = state_data(model, state);
  if (!data)
    return refuse_vector(model, error);
  if (!values || (quantity != ARKBOLT_CHECKPOINT && quantity != ARKBOLT_DISTRIBUTION))
    return REFUSE(error, "", "only a checkpoint or a distribution sets a state");
  for (ptrdiff_t i = 0; i < system->size; i++)
    if (!isfinite(values[i]))
      return REFUSE(error, "", "value %td of the new state is not finite", i);
  run_note_checkpoint(model, quantity == ARKBOLT_CHECKPOINT ? values : NULL);
  if (quantity == ARKBOLT_CHECKPOINT) {
    memmove(data, values, (size_t)system->size * sizeof *data);
  } else {
    set_distribution(system, values, data);
    count_as_initial_data(system, data);
  }
  return ARKBOLT_OK;
}

arkbolt_status arkbolt_transfer(const arkbolt_model *from, N_Vector old, arkbolt_model *to,
                                N_Vector state, arkbolt_error *error) {
  if (!from || !to)
    return REFUSE(error, "", "the models must not be NULL");
  const double *source = state_data(from, old);
  double *target = state_data(to, state);
  if (!source || !target)
    return refuse_vector(source ? to : from, error);
  const arkbolt_problem *a = &from->system.problem, *b = &to->system.problem;
  if (a->x_min != b->x_min || a->x_max != b->x_max)
    return REFUSE(error, "", "a state moves only within one domain, not from (%g, %g) to (%g, %g)",
                  a->x_min, a->x_max, b->x_min, b->x_max);
  if (source == target)
    return from == to ? ARKBOLT_OK : REFUSE(error, "", "the two states must be different vectors");
  if (!isfinite(system_largest(&from->system, source)))
    return REFUSE(error, "", "the old state is not finite");
  if (!system_transfer(&from->system, source, &to->system, target))
    return NO_MEMORY(error);
  run_note_checkpoint(to, NULL);
  count_as_initial_data(&to->system, target);
  return ARKBOLT_OK;
}

arkbolt_status arkbolt_steady(arkbolt_model *model, double t, N_Vector state,
                              arkbolt_error *error) {
  double *data = state_data(model, state);
  if (!data)
    return refuse_vector(model, error);
  if (model->system.explicit_terms)
    return REFUSE(error, "time.implicit",
                  "a steady state needs every term implicit: set the end to INFINITY");
  bool matrix_changed = false;
  if (!system_reread(&model->system, t, &matrix_changed))
    return model_failure(model, error);
  SteadyReport report = {0};
  const bool found = two_grid_or_dense_solve(&model->two_grid, &model->whole, &model->solve, t,
                                             model_progress(model), data, &report);
  model->steady.iterations += report.iterations;
  model->steady.residual = report.residual;
  return found ? ARKBOLT_OK : model_failure(model, error);
}

static void check_tolerance(arkbolt_model *model, const double *state) {
  const arkbolt_settings *settings = &model->settings;
  double largest = 0;
  for (ptrdiff_t i = 0; i < model->system.size; i += model->system.cell_size)
    largest = fmax(largest, fabs(state[i]));
  largest = fmax(largest, data_scale(&model->system));
  if (settings->step == 0 && settings->end != INFINITY && largest > 0 &&
      settings->atol > fmax(LOOSE_SHARE, settings->rtol) * largest)
    warn(&model->warnings, "loose-atol",
         "the density is at most %.2g, so time.atol = %.2g hardly controls its error. Lower atol",
         largest, settings->atol);
}

arkbolt_status arkbolt_diagnose(arkbolt_model *model, double t, N_Vector state,
                                arkbolt_error *error) {
  const double *data = state_data(model, state);
  if (!data)
    return refuse_vector(model, error);
  if (!diagnose_state(&model->system, &model->warnings, t, data,
                      t != 0 || model->steady.iterations > 0))
    return model_failure(model, error);
  check_tolerance(model, data);
  return ARKBOLT_OK;
}
