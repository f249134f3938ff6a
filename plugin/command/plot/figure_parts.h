/* What figure.c collects and page.c lays out. */
#ifndef ARKBOLT_COMMAND_PLOT_FIGURE_PARTS_H
#define ARKBOLT_COMMAND_PLOT_FIGURE_PARTS_H

#include "command/plot/axis.h"
#include "command/plot/figure.h"

typedef enum format { FORMAT_PNG, FORMAT_SVG, FORMAT_PDF, FORMAT_COUNT } format;

/* Block i has its data in the script, as $di. */
typedef struct block {
  enum { BLOCK_CURVE, BLOCK_BOXES, BLOCK_IMAGE } kind;
  pen style;
  char *label; /* in the legend, or NULL */
  bool demoted;
  span x, y;
} block;

/* One direction of a panel. */
typedef struct caption {
  char *name, *unit; /* the unit may be NULL */
  bool logarithmic;
} caption;

typedef struct panel {
  caption x, y, colour; /* only an image has a name for its colours */
  char *title;          /* or NULL */
  double noise;
  span values;      /* of an image */
  int first, count; /* of its blocks */
} panel;

typedef struct drawing {
  format format;
  page_size size;
  char *title, *notice; /* either may be NULL */
  int rows, columns;
  int panel_count, block_count;
  panel *panels;
  block *blocks;
} drawing;

enum { SHADE_COUNT = 5 };

/* The palette, from dark to light. */
static inline unsigned shade_at(int index) {
  static const unsigned shades[SHADE_COUNT] = {0x440154, 0x3b528b, 0x21918c, 0x5ec962, 0xfde725};
  return shades[index];
}

/* Adds the commands to a script that holds the data. Refuses a size that leaves no room. */
arkbolt_status page_write(FILE *script, const drawing *parts, arkbolt_error *error);

#endif
