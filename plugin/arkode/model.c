/* What a model reports about itself. */
#include "arkode/model.h"

#include "base/report.h"

const char *arkbolt_model_reason(const arkbolt_model *model, const char *key) {
  for (int i = 0; i < model->reason_count; i++)
    if (strcmp(model->reasons[i].key, key) == 0)
      return model->reasons[i].text;
  return NULL;
}

void *arkbolt_user_data(const arkbolt_model *model) {
  return model->system.problem.user_data;
}

const arkbolt_warning *arkbolt_model_warning(const arkbolt_model *model, int index) {
  return index >= 0 && index < model->warnings.count ? &model->warnings.list[index] : NULL;
}

arkbolt_status model_failure(const arkbolt_model *model, arkbolt_error *error) {
  if (error)
    *error = model->system.fault;
  return ARKBOLT_FAILED;
}

Factors *model_whole_factors(arkbolt_model *model) {
  return factors_keep_whole(&model->whole, &model->solve) ? &model->whole : NULL;
}

void arkbolt_model_statistics(arkbolt_model *model, arkbolt_statistics *statistics) {
  const Tally *tally = &model->run.tally;
  const long steps = tally->steps - tally->taken_back;
  const arkbolt_statistics totals = {.size = sizeof totals,
                                     .steps = steps + model->steady.iterations,
                                     .rejected_steps = tally->attempts - steps,
                                     .explicit_evals = model->system.explicit_evals,
                                     .implicit_evals = model->system.implicit_evals,
                                     .factorizations = model->solve.factorizations,
                                     .last_step = tally_last_step(tally)->step,
                                     .last_error = tally_last_step(tally)->error,
                                     .residual = model->steady.residual};
  sized_copy(statistics, &totals);
}

const arkbolt_attempt *arkbolt_model_attempt(const arkbolt_model *model, int index) {
  const Tally *tally = &model->run.tally;
  return index >= 0 && index < tally->logged ? &tally->log[index] : NULL;
}
