/* A table of x, y and a value on a rectangular grid, in any order of rows; or one of y alone. */
#ifndef ARKBOLT_IO_TEXT_SURFACE_H
#define ARKBOLT_IO_TEXT_SURFACE_H

#include "io/text/columns.h"
#include "io/text/switches.h"

/* Zero is none. */
typedef struct surface {
  point_list axes[2]; /* ascending; a table of y alone has one x */
  double *values;     /* x changes fastest */
} surface;

/* Reads decoded text, and converts its units. It leaves a table with no y as none. Clear it
 * whatever the status. */
arkbolt_status surface_read(const char *text, const table_request *request, surface *found,
                            arkbolt_error *error);
void surface_clear(surface *grid);

/* Refuses one that ends more than a step of its own short of the device. */
arkbolt_status surface_cover(const surface *grid, const char *name, const double sides[2],
                             arkbolt_error *error);

/* Bilinear within the grid, and constant beyond it. */
double surface_at(const surface *grid, double x, double y);

#endif
