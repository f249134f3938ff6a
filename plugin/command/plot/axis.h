/* The range, the tics and the label of an axis. */
#ifndef ARKBOLT_COMMAND_PLOT_AXIS_H
#define ARKBOLT_COMMAND_PLOT_AXIS_H

#include "command/support/support.h"

typedef struct span {
  double low, high;
} span;

span span_empty(void);
span span_with(span range, double value);

typedef struct axis {
  span range;
  bool logarithmic;
  double step; /* between the labelled tics of a linear axis */
  int power;   /* they are in units of 10^power, which the label states */
} axis;

/* The data's span with `margin` times its width on each side. Data that differ by less than
 * `noise`, or by round-off, are drawn as level. */
span axis_range(span data, bool logarithmic, double margin, double noise);

/* `room` is the most tics that may have a label. */
axis axis_over(span range, bool logarithmic, double room);

/* The width of its widest tic label, in letters. */
int axis_letters(const axis *self);

/* "name (10⁷ unit)", with what there is of the power and the unit. The caller frees it. */
char *axis_label(const axis *self, const char *name, const char *unit);

/* `name` is gnuplot's: x, y or cb. */
void axis_write(FILE *script, const char *name, const axis *self, double room);

/* A unit of UDUNITS as it is printed, "cm-3" as "cm⁻³", with nothing that gnuplot takes for markup.
 * The caller frees it. */
char *unit_typeset(const char *unit);

#endif
