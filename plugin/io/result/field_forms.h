/* What a field is called and how it is shaped, in memory and in a file alike. */
#ifndef ARKBOLT_IO_RESULT_FIELD_FORMS_H
#define ARKBOLT_IO_RESULT_FIELD_FORMS_H

#include "io/result/record.h"

/* They are ratios to the density, and so have no value where that is 0. */
#define FIELDS_RATIOS                                                                              \
  (FIELDS(FIELD_VELOCITY, FIELD_TEMPERATURE) | FIELDS(FIELD_ENERGY, FIELD_UPPER_SHARE) |           \
   ONE_FIELD(FIELD_VELOCITY_Y))

enum { FIELD_AXES = 2 };

const char *field_meaning(field which);
arkbolt_unit field_unit(field which, const arkbolt_units *units);

/* Its own, which in two dimensions may follow the rows; AXIS_NONE past the last. */
const axis *field_axes(field which);
int field_has_rows(field which, const grid_size *grid);
size_t axis_length(grid_size grid, axis which);

snippet field_variable_name(field which, const grid_size *grid, int index);

#endif
