#include "command/support/cases.h"

double cases_value(const cases *self, int index, int key) {
  const int stride = key ? self->varied[0].count : 1;
  return self->varied[key].values[index / stride % self->varied[key].count];
}

arkbolt_status cases_read(const job *task, cases *self, arkbolt_error *error) {
  const arguments *given = task->arguments;
  const list *texts = &given->values[OPTION_VARY];
  if (texts->count == 0)
    return REFUSE(error, "", "--vary KEY=FROM:TO:COUNT is missing; see 'arkbolt sweep --help'");
  if (texts->count > ARKBOLT_SWEEP_KEYS)
    return REFUSE(error, "", "--vary is given %d times; a sweep varies one or two keys",
                  texts->count);
  bool all_lists = true;
  self->count = 1;
  for (int key = 0; key < texts->count; key++) {
    TRY(range_read(task, texts->items[key], &self->varied[key], error));
    self->count *= self->varied[key].count;
    all_lists = all_lists && self->varied[key].is_list;
  }
  self->key_count = texts->count;
  if (self->key_count > 1 && !strcmp(self->varied[0].key, self->varied[1].key))
    return REFUSE(error, "", "--vary names %s twice; give all its values in one list",
                  self->varied[0].key);
  if (self->count > ARKBOLT_SWEEP_CASES)
    return REFUSE(error, "", "--vary: the two keys make %d cases, and a sweep has at most %d",
                  self->count, ARKBOLT_SWEEP_CASES);
  if (all_lists && given->value[OPTION_LOG])
    return REFUSE(error, "", "--log spaces a range FROM:TO:COUNT, and --vary gives a list");
  return ARKBOLT_OK;
}

void cases_clear(cases *self) {
  for (int key = 0; key < ARKBOLT_SWEEP_KEYS; key++)
    range_clear(&self->varied[key]);
}
