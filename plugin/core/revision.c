#include "core/revision.h"

#include "core/spacing.h"
#include <math.h>
#include <stdlib.h>

const arkbolt_choice *revision_find(const Revision *revision, const char *key) {
  for (int i = 0; i < revision->count; i++)
    if (strcmp(revision->choices[i].key, key) == 0)
      return &revision->choices[i];
  return NULL;
}

double revision_number(const Revision *revision, const char *key, double otherwise) {
  const arkbolt_choice *choice = revision_find(revision, key);
  return choice ? choice->number : otherwise;
}

static arkbolt_choice *choose(Revision *revision, arkbolt_choice choice) {
  const arkbolt_choice *earlier = revision_find(revision, choice.key);
  if (earlier)
    free(earlier->x);
  arkbolt_choice *slot =
      &revision->choices[earlier ? earlier - revision->choices : revision->count++];
  *slot = choice;
  return slot;
}

bool choose_word(Revision *revision, const char *key, const char *word) {
  return choose(revision, (arkbolt_choice){.key = key, .word = word});
}

bool choose_number(Revision *revision, const char *key, double number) {
  return choose(revision, (arkbolt_choice){.key = key, .number = number});
}

bool choose_size(Revision *revision, const char *key, double number) {
  const double shift = pow(10, 2 - floor(log10(number)));
  return choose_number(revision, key, round(number * shift) / shift);
}

arkbolt_choice *choose_table(Revision *revision, const char *key, int rows) {
  double *x = calloc(2 * (size_t)rows, sizeof *x);
  if (!x)
    return NULL;
  return choose(revision,
                (arkbolt_choice){.key = key, .count = (size_t)rows, .x = x, .values = x + rows});
}

static double table_at(const arkbolt_point *at, void *data) {
  const arkbolt_choice *table = data;
  return spacing_at(&(Spacing){.count = (int)table->count, .x = table->x, .width = table->values},
                    at->x);
}

arkbolt_function choice_function(const arkbolt_choice *table) {
  return (arkbolt_function){table_at, (void *)table, 0, ~(unsigned)ARKBOLT_ARG_X};
}

const arkbolt_choice *const *revision_list(Revision *revision) {
  for (int i = 0; i <= revision->count; i++)
    revision->list[i] = i < revision->count ? &revision->choices[i] : NULL;
  return revision->list;
}

bool revision_add(Revision *revision, const Revision *other) {
  for (int i = 0; i < other->count; i++) {
    const arkbolt_choice *choice = &other->choices[i];
    arkbolt_choice *copy = choice->count ? choose_table(revision, choice->key, (int)choice->count)
                                         : choose(revision, *choice);
    if (!copy)
      return false;
    if (choice->count)
      memcpy(copy->x, choice->x, 2 * choice->count * sizeof(double));
  }
  return true;
}

void revision_clear(Revision *revision) {
  for (int i = 0; i < revision->count; i++)
    free(revision->choices[i].x);
  revision->count = 0;
}
