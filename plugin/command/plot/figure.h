/* A picture of panels with curves, under one title and beside one legend. Only a figure's title and
 * the texts marked so may hold a user's words; the rest is gnuplot's markup. */
#ifndef ARKBOLT_COMMAND_PLOT_FIGURE_H
#define ARKBOLT_COMMAND_PLOT_FIGURE_H

#include "command/support/support.h"

typedef struct figure figure;

/* Refuses a path that does not end in .png, .svg or .pdf. */
arkbolt_status figure_create(const char *path, figure **made, arkbolt_error *error);

/* Draws it if `status` is ARKBOLT_OK, and frees it. */
arkbolt_status figure_finish(figure *self, arkbolt_status status, arkbolt_error *error);

typedef struct page_size {
  double width, height; /* 0: as the panels need */
  bool in_inches;       /* else in pixels */
} page_size;

/* The user's wishes. A `title` that is not NULL stands in the place of the layout's. */
void figure_choose(figure *self, const char *title, page_size size);

/* A line in red under the title; perhaps a user's words. */
void figure_notice(figure *self, const char *text);

/* Comes before the panels, which then fill the grid by rows. */
void figure_layout(figure *self, const char *title, int rows, int columns);

/* The figure copies the texts. All but the labels may be NULL. */
typedef struct axes {
  const char *x, *y; /* labels: x may be a user's, y is markup */
  bool log_x, log_y;
  const char *title;           /* above the panel; perhaps a user's */
  const char *x_unit, *y_unit; /* as UDUNITS reads them */
  double noise;                /* differences in y below it are not drawn */
} axes;

void figure_panel(figure *self, axes frame);

typedef struct pen {
  const char *label; /* in the legend, perhaps a user's; or NULL */
  unsigned colour;   /* 0xRRGGBB */
  int dash;          /* 0: solid; 1, 2, ...: patterns; -1: no line */
  int marker;        /* 0: none; 1, 2, ...: shapes */
} pen;

/* Adds to the last panel. A NaN, or a value that a logarithmic axis lacks, leaves a gap. */
void figure_curve(figure *self, pen style, size_t count, const double *x, const double *y);

/* The last curve may leave the panel, if to hold it would flatten the others. */
void figure_demote(figure *self);

/* Fills rectangles of the last panel, each the left, right, bottom and top edge. */
void figure_boxes(figure *self, pen style, size_t count, const double (*boxes)[4]);

typedef struct image {
  const char *label, *unit;
  double box[4]; /* the left, right, bottom and top edge */
  int rows, columns;
  const double *values; /* [rows][columns], at the centres of an even grid */
  double floor;         /* above 0: the colours are logarithmic, from here up */
} image;

/* Fills the last panel. */
void figure_image(figure *self, const image *shown);

/* For unordered series, and for series in order from 0 to 1. */
unsigned colour_of_series(int index);
unsigned colour_of_fraction(double fraction);

#endif
