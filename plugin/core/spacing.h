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

/* A place where the data change abruptly. */
typedef struct Feature {
  double x;
  double width;  /* of the cells that it needs; may be INFINITY */
  double extent; /* a cell this wide hides it */
  bool is_jump;
} Feature;

typedef struct Features {
  int count;
  Feature *list; /* by ascending x */
} Features;

double spacing_at(const Spacing *spacing, double x);

/* Sets the widths to scale / demand at each knot, and narrows those that grow too fast. Returns how
 * many cells they make. */
double spacing_fill(const Spacing *spacing, const double *demand, double scale);

/* The same at the scale that makes so many cells. */
void spacing_fit(const Spacing *spacing, const double *demand, int cells);

/* Adjusts the knots and the widths, so that each jump lies on a face of a mesh of so many cells, or
 * of any multiple. It leaves out a jump within a few cells of the last. `features` may be NULL. */
void spacing_pin(const Spacing *spacing, int cells, const Features *features);

#endif
