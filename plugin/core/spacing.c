#include "core/spacing.h"

#include <math.h>

/* Of the domain: far above the round-off of x. */
static const double NARROWEST = 1e-9;

double spacing_at(const Spacing *spacing, double x) {
  int low = 0, high = spacing->count - 1;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    *(x < spacing->x[middle] ? &high : &low) = middle;
  }
  const double share = (x - spacing->x[low]) / (spacing->x[high] - spacing->x[low]);
  const double within = fmin(fmax(share, 0), 1);
  return (1 - within) * spacing->width[low] + within * spacing->width[high];
}

static void limit_growth(const Spacing *spacing) {
  const double *x = spacing->x;
  double *width = spacing->width;
  for (int i = 1; i < spacing->count; i++)
    width[i] = fmin(width[i], width[i - 1] + spacing->growth * (x[i] - x[i - 1]));
  for (int i = spacing->count - 1; i > 0; i--)
    width[i - 1] = fmin(width[i - 1], width[i] + spacing->growth * (x[i] - x[i - 1]));
}

/* The integral of 1 / width between two knots, with the widths between them times a factor. */
static double cells_between(const Spacing *spacing, int from, int to, double factor) {
  double cells = 0;
  for (int i = from; i < to; i++) {
    const double left = spacing->width[i] * (i > from ? factor : 1);
    const double growth = spacing->width[i + 1] * (i + 1 < to ? factor : 1) / left - 1;
    cells +=
        (spacing->x[i + 1] - spacing->x[i]) / left * (growth != 0 ? log1p(growth) / growth : 1);
  }
  return cells;
}

double spacing_fill(const Spacing *spacing, const double *demand, double scale) {
  const int last = spacing->count - 1;
  const double *x = spacing->x;
  double *width = spacing->width;
  for (int i = 0; i <= last; i++)
    width[i] = fmax(scale / demand[i], NARROWEST * (x[last] - x[0]));
  limit_growth(spacing);
  if (spacing->periodic) {
    width[0] = width[last] = fmin(width[0], width[last]);
    limit_growth(spacing);
  }
  return cells_between(spacing, 0, last, 1);
}

void spacing_fit(const Spacing *spacing, const double *demand, int cells) {
  enum { HALVINGS = 24 };
  double low = -20, high = 25; /* logarithms of the scale */
  for (int i = 0; i < HALVINGS; i++) {
    const double middle = (low + high) / 2;
    *(spacing_fill(spacing, demand, exp(middle)) > cells ? &low : &high) = middle;
  }
  spacing_fill(spacing, demand, exp(low));
}

/* Scales the widths between two knots to give that integral. False if it would take too much. */
static bool stretch(const Spacing *spacing, int from, int to, double cells) {
  enum { ITERATIONS = 40 };
  static const double MOST = 1.4, SETTLED = 1e-13;
  double factor = 1, miss = INFINITY;
  for (int i = 0; i < ITERATIONS && fabs(miss) > SETTLED; i++) {
    miss = cells_between(spacing, from, to, factor) / cells - 1;
    factor *= 1 + miss;
  }
  if (!(factor < MOST && factor > 1 / MOST))
    return false;
  for (int i = from + 1; i < to; i++)
    spacing->width[i] *= factor;
  return true;
}

void spacing_pin(const Spacing *spacing, int cells, const Features *features) {
  enum { FEWEST_BETWEEN = 3 };
  const int last = spacing->count - 1;
  const double per_cell = cells_between(spacing, 0, last, 1) / cells;
  double *x = spacing->x, place = 0; /* in cells, of the last pinned knot as it was */
  int pinned = 0, face = 0;
  for (int k = 0, knot = 0; features && k < features->count; k++) {
    const Feature *jump = &features->list[k];
    while (knot < last && x[knot] + x[knot + 1] < 2 * jump->x)
      knot++;
    if (!jump->is_jump || knot <= pinned + 1 || knot >= last - 1)
      continue;
    x[knot] = jump->x;
    const double here = place + cells_between(spacing, pinned, knot, 1) / per_cell;
    const int own = (int)lround(here);
    if (own < face + FEWEST_BETWEEN || own > cells - FEWEST_BETWEEN ||
        !stretch(spacing, pinned, knot, (own - face) * per_cell))
      continue;
    pinned = knot;
    face = own;
    place = here;
  }
  if (pinned > 0)
    (void)stretch(spacing, pinned, last, (cells - face) * per_cell);
}
