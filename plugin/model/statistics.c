/* What a model reports about itself. */
#include "integrate/model.h"

const char *arkbolt_model_reason(const arkbolt_model *model, const char *key) {
  for (int i = 0; i < model->choices.reason_count; i++)
    if (strcmp(model->choices.reasons[i].key, key) == 0)
      return model->choices.reasons[i].text;
  return NULL;
}

void *arkbolt_user_data(const arkbolt_model *model) {
  return model->on->problem->user_data;
}

const arkbolt_warning *arkbolt_model_warning(const arkbolt_model *model, int index) {
  return index >= 0 && index < model->on->warnings.count ? &model->on->warnings.list[index] : NULL;
}

void arkbolt_model_statistics(arkbolt_model *model, arkbolt_statistics *statistics) {
  const Tally *tally = &model->run.tally;
  const Counts *counts = &model->on->counts;
  const arkbolt_statistics totals = {.size = sizeof totals,
                                     .steps = tally->steps + model->steady.iterations,
                                     .rejected_steps = tally->attempts - tally->steps,
                                     .explicit_evals = counts->evaluations[EXPLICIT],
                                     .implicit_evals = counts->evaluations[IMPLICIT],
                                     .factorizations = counts->factorizations,
                                     .last_step = tally_last_step(tally)->step,
                                     .last_error = tally_last_step(tally)->error,
                                     .residual = model->steady.residual};
  sized_copy(statistics, &totals);
}

const arkbolt_attempt *arkbolt_model_attempt(const arkbolt_model *model, int index) {
  const Tally *tally = &model->run.tally;
  return index >= 0 && index < tally->logged ? &tally->log[index] : NULL;
}
