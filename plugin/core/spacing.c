#include "core/spacing.h"

#include <math.h>

/* Of the domain: far above the round-off of x. */
static const double NARROWEST = 1e-8;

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

double spacing_fill(const Spacing *spacing, const double *demand, double scale) {
  const int last = spacing->count - 1;
  const double *x = spacing->x;
  double *width = spacing->width, cells = 0;
  for (int i = 0; i <= last; i++)
    width[i] = fmax(scale / demand[i], NARROWEST * (x[last] - x[0]));
  limit_growth(spacing);
  if (spacing->periodic) {
    width[0] = width[last] = fmin(width[0], width[last]);
    limit_growth(spacing);
  }
  for (int i = 0; i < last; i++) {
    const double growth = width[i + 1] / width[i] - 1;
    cells += (x[i + 1] - x[i]) / width[i] * (growth != 0 ? log1p(growth) / growth : 1);
  }
  return cells;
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
