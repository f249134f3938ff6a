#include "command/study/ranking.h"

#include <stdlib.h>

/* The rows of one pair, splitting and controller. Fixed steps have no controller. */
typedef struct entrant {
  int first, end;
  double least_error, work; /* the second to the goal; both may be INFINITY */
} entrant;

static const char *const NAMES[] = {"method", "implicit", "halves", "controller"};

static double error_of(const table *rows, int row) {
  const double density = table_cell(rows, row, "error")->number;
  return isnan(density) ? INFINITY : fmax(density, table_cell(rows, row, "error_flux")->number);
}

static double work_of(const table *rows, int row) {
  return table_cell(rows, row, "work")->number;
}

static bool is_alike(const table *rows, int first, int row) {
  bool alike = isnan(table_cell(rows, first, "step")->number) ==
               isnan(table_cell(rows, row, "step")->number);
  for (int i = 0; i < LENGTH(NAMES); i++)
    alike = alike &&
            !strcmp(table_cell(rows, first, NAMES[i])->text, table_cell(rows, row, NAMES[i])->text);
  return alike;
}

/* The cheapest row within the goal, or less: along the straight line, on logarithmic scales, to the
 * dearest one that is cheaper. */
static double work_to(const table *rows, const entrant *of, double goal) {
  int within = -1, before = -1;
  for (int row = of->first; row < of->end; row++)
    if (error_of(rows, row) <= goal && (within < 0 || work_of(rows, row) < work_of(rows, within)))
      within = row;
  if (within < 0)
    return INFINITY;
  const double work = work_of(rows, within), error = error_of(rows, within);
  for (int row = of->first; row < of->end; row++)
    if (work_of(rows, row) < work && (before < 0 || work_of(rows, row) > work_of(rows, before)))
      before = row;
  if (before < 0 || error == 0)
    return work;
  return work *
         pow(work_of(rows, before) / work, log(goal / error) / log(error_of(rows, before) / error));
}

static int by_merit(const void *first, const void *second) {
  const entrant *a = first, *b = second;
  if (a->work != b->work)
    return a->work < b->work ? -1 : 1;
  if (a->least_error != b->least_error)
    return a->least_error < b->least_error ? -1 : 1;
  return a->first - b->first;
}

/* Returns their number. */
static int find_entrants(const table *rows, entrant *found) {
  int count = 0;
  for (int row = 0; row < table_height(rows); row++) {
    if (count == 0 || !is_alike(rows, found[count - 1].first, row))
      found[count++] = (entrant){row, row, INFINITY, 0};
    found[count - 1].end++;
    found[count - 1].least_error = fmin(found[count - 1].least_error, error_of(rows, row));
  }
  return count;
}

static void print_ranks(study *base, const entrant *entrants, int count, double goal) {
  char *heading = text_format("work to %.0e", goal);
  table ranks = {0};
  table_column(&ranks, (column){"rank", COLUMN_COUNT, NULL}, NULL);
  for (int i = 0; i < LENGTH(NAMES); i++)
    table_column(&ranks, (column){NAMES[i], COLUMN_TEXT, NULL}, NULL);
  table_column(&ranks, (column){heading, COLUMN_SMALL, NULL}, NULL);
  table_column(&ranks, (column){"least error", COLUMN_SMALL, NULL}, NULL);
  for (const entrant *one = entrants; one < entrants + count; one++) {
    table_number(&ranks, table_cell(&base->rows, one->first, "rank")->number);
    for (int i = 0; i < LENGTH(NAMES); i++)
      table_text(&ranks, table_cell(&base->rows, one->first, NAMES[i])->text);
    table_number(&ranks, isinf(one->work) ? NAN : one->work);
    table_number(&ranks, isinf(one->least_error) ? NAN : one->least_error);
  }
  study_print(base, &ranks);
  list_add(&base->notes, text_format("The rank is by the work to reach %.0e in both the density "
                                     "and the flux. Fixed steps have no controller.",
                                     goal));
  table_clear(&ranks);
  free(heading);
}

void ranking_report(study *base, double least_goal) {
  const table *rows = &base->rows;
  entrant *entrants = allocate((size_t)table_height(rows), sizeof *entrants);
  const int count = find_entrants(rows, entrants);
  qsort(entrants, (size_t)count, sizeof *entrants, by_merit);
  const double median = fmin(1, fmax(least_goal, entrants[(count - 1) / 2].least_error));
  const double goal = pow(10, ceil(log10(median) - 1e-9));
  for (int i = 0; i < count; i++)
    entrants[i].work = work_to(rows, &entrants[i], goal);
  qsort(entrants, (size_t)count, sizeof *entrants, by_merit);
  for (int i = 0; i < count; i++)
    for (int row = entrants[i].first; row < entrants[i].end; row++)
      table_cell(rows, row, "rank")->number = isinf(entrants[i].least_error) ? NAN : i + 1.;
  if (count > 1)
    print_ranks(base, entrants, count, goal);
  free(entrants);
}
