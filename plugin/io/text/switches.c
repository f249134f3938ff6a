/* Bisection. Interval arithmetic rules out the parts in which nothing switches, and the branches
 * at the ends of each short part that is left then lead to the very place. */
#include "io/text/switches.h"

#include "base/sort.h"
#include <float.h>
#include <math.h>
#include <stdlib.h>

/* As shares of the span: the short parts, what cannot be told from an end, and a narrow layer. */
#define SHORT_PART 1e-12
#define NEGLIGIBLE 1e-15
#define NARROW 1e-3

/* Intervals rule out nothing where two sides stay equal, as in x - x < 0. After so many short parts
 * in a row without a switch, the parts become twice as long. */
enum { MOST_EMPTY_PARTS = 256 };

typedef struct search {
  const translation *plain;
  const transect *along;
  branch_kind kind;
  double negligible, short_part;
  int empty_parts;
  point_list found;
  arkbolt_status status;
} search;

arkbolt_status point_list_add(point_list *points, double at, arkbolt_error *error) {
  if (points->count == points->room) {
    const size_t room = 2 * points->room + 16;
    double *const larger = realloc(points->at, room * sizeof *larger);
    if (!larger)
      return NO_MEMORY(error);
    points->at = larger;
    points->room = room;
  }
  points->at[points->count++] = at;
  return ARKBOLT_OK;
}

void point_list_sort(point_list *points) {
  double *const at = points->at;
  size_t sorted = 1, distinct = 0;
  while (sorted < points->count && at[sorted - 1] <= at[sorted])
    sorted++;
  if (sorted < points->count)
    sort_ascending(at, points->count);
  for (size_t i = 0; i < points->count; i++)
    if (!distinct || at[i] - at[distinct - 1] > 8 * DBL_EPSILON * fabs(at[i]))
      at[distinct++] = at[i];
  points->count = distinct;
}

size_t point_list_beyond(const point_list *points, double place) {
  return first_beyond(points->at, points->count, place);
}

static uint64_t signature_at(const search *self, double at) {
  return interval_branching(self->plain, self->along, self->kind, at, at).signature;
}

static bool is_over(const search *self) {
  return self->status != ARKBOLT_OK || self->found.count > MOST_SWITCHES;
}

/* Of two neighbouring numbers, the one that a user may have typed. */
static double plainer(double low, double high) {
  char digits[32];
  snprintf(digits, sizeof digits, "%.15g", low);
  return strtod(digits, NULL) == low ? low : high;
}

static void pinpoint(search *self, double low, double high, uint64_t at_low, uint64_t at_high) {
  if (at_low == at_high || is_over(self))
    return;
  const double middle = low + (high - low) / 2;
  if (middle <= low || middle >= high || high - low < DBL_EPSILON * self->negligible) {
    self->status = point_list_add(&self->found, plainer(low, high), NULL);
    return;
  }
  const uint64_t at_middle = signature_at(self, middle);
  pinpoint(self, low, middle, at_low, at_middle);
  pinpoint(self, middle, high, at_middle, at_high);
}

static void bisect(search *self, double low, double high) {
  if (is_over(self) ||
      !interval_branching(self->plain, self->along, self->kind, low, high).may_change)
    return;
  const double middle = low + (high - low) / 2;
  if (high - low > self->short_part && middle > low && middle < high) {
    bisect(self, low, middle);
    bisect(self, middle, high);
    return;
  }
  const size_t before = self->found.count;
  pinpoint(self, low, high, signature_at(self, low), signature_at(self, high));
  self->empty_parts = self->found.count > before ? 0 : self->empty_parts + 1;
  if (self->empty_parts == MOST_EMPTY_PARTS) {
    self->short_part *= 2;
    self->empty_parts = 0;
  }
}

/* Whether a neighbour of point i is within `distance`. */
static bool is_crowded(const point_list *points, size_t i, double distance) {
  return (i > 0 && points->at[i] - points->at[i - 1] < distance) ||
         (i + 1 < points->count && points->at[i + 1] - points->at[i] < distance);
}

arkbolt_status switches_find(const expression *formula, const transect *along, place_kind kind,
                             point_list *points, arkbolt_error *error) {
  static const branch_kind branches[] = {
      [PLACE_SWITCH] = BRANCH_SWITCH, [PLACE_FLANK] = BRANCH_FLANK, [PLACE_LAYER] = BRANCH_LAYER};
  const double from = along->from, to = along->to, span = to - from;
  const unsigned uses = expression_uses(formula);
  if (!(uses & along->variable) || (along->held && !(uses & along->held)) || !(span > 0) ||
      isinf(span))
    return ARKBOLT_OK;
  search self = {expression_translation(formula), along, branches[kind],
                 .negligible = NEGLIGIBLE * span, .short_part = SHORT_PART * span};
  bisect(&self, from, to);
  arkbolt_status status = self.status == ARKBOLT_OK ? ARKBOLT_OK : NO_MEMORY(error);
  if (self.found.count > MOST_SWITCHES && kind == PLACE_SWITCH)
    status = REFUSE(error, "", "it switches more often than the limit of %d times", MOST_SWITCHES);
  if (self.found.count > MOST_SWITCHES) /* so many flanks make a ripple, which no sample misses */
    self.found.count = 0;
  point_list_sort(&self.found);
  for (size_t i = 0; status == ARKBOLT_OK && i < self.found.count; i++) {
    const double at = self.found.at[i];
    if (at > from + self.negligible && at < to - self.negligible &&
        (kind != PLACE_LAYER || is_crowded(&self.found, i, NARROW * span)))
      status = point_list_add(points, at, error);
  }
  free(self.found.at);
  return status;
}

arkbolt_status switches_find_all(const expression *formula, const transect *along,
                                 point_list *points, arkbolt_error *error) {
  TRY(switches_find(formula, along, PLACE_SWITCH, points, error));
  TRY(switches_find(formula, along, PLACE_LAYER, points, error));
  point_list_sort(points);
  return ARKBOLT_OK;
}
