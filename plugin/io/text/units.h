/* Units as people write them, converted by UDUNITS-2. */
#ifndef ARKBOLT_IO_TEXT_UNITS_H
#define ARKBOLT_IO_TEXT_UNITS_H

#include "io/text/text.h"

/* Loads UDUNITS' database, which takes milliseconds, when it is first needed. It starts as zero. */
typedef struct unit_reader {
  struct ut_system *system;
} unit_reader;

void unit_reader_clear(unit_reader *reader);

/* A number in the one unit is scale * number + offset in the other. */
typedef struct conversion {
  double scale, offset;
} conversion;

/* Rounds off the error of the product, so that 600 nm is the very number 0.6 um. */
double conversion_apply(conversion change, double number);

/* Refuses an unknown unit, and one of another dimension than `wanted`. */
arkbolt_status unit_convert(unit_reader *reader, const char *typed, const char *wanted,
                            conversion *change, arkbolt_error *error);

int unit_is_known(unit_reader *reader, const char *typed);

/* Reads a number, also as 5 x 10^17, and what has the form of a unit. Returns that unit, "" if
 * there is none, or NULL if the text is something else. */
const char *quantity_read(const char *text, double *number);

#endif
