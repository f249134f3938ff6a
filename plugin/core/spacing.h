/* The widths of a mesh along one axis, from a demand for cells per length. */
#ifndef ARKBOLT_CORE_SPACING_H
#define ARKBOLT_CORE_SPACING_H

#include <stdbool.h>

/* Linear between knots, of which the outer ones are the ends of the domain. */
typedef struct Spacing {
  int count;
  double *x, *width;
  bool periodic;
  double growth; /* of the width from one cell to the next, at most, as a logarithm */
} Spacing;

double spacing_at(const Spacing *spacing, double x);

/* Sets the widths to scale / demand at each knot, and narrows those that grow too fast. Returns how
 * many cells they make. */
double spacing_fill(const Spacing *spacing, const double *demand, double scale);

/* The same at the scale that makes so many cells. */
void spacing_fit(const Spacing *spacing, const double *demand, int cells);

#endif
