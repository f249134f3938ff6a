/* What a table's header and titles say of one column: its quantity and its unit. */
#ifndef ARKBOLT_IO_TEXT_LABELS_H
#define ARKBOLT_IO_TEXT_LABELS_H

#include "io/text/units.h"

#include <limits.h>

enum { NO_RANK = INT_MAX };

typedef struct column_label {
  snippet words;      /* before any bracket, with "DonorConcentration" taken apart */
  snippet name;       /* the same in lower case */
  snippet unit;       /* in brackets, or in a row under the header */
  int unit_is_stated; /* it is surely meant as one */
  int unit_is_remote; /* it is from a title, which may speak of something else */
} column_label;

/* A capital between two small letters starts a word. */
snippet label_words(const char *text);

column_label label_read(const char *cell);

/* Takes the unit from a cell under the header, unless the label has one. */
void label_read_unit(column_label *label, const char *cell);

/* The names of a quantity, such as "doping" or "t", the most telling first. */
const char *const *names_of(const char *quantity);

/* The place of a lower-case name among these, behind all whole names if it only has one among its
 * words; else NO_RANK. */
int name_rank(const char *name, const char *const *names);

/* An index, an error or a note. */
int label_is_bystander(const column_label *label);
int label_names_holes(const column_label *label);

/* "log N", "1/mu", or "N x 1e16 (cm-3)". */
int label_is_formula(const column_label *label);

/* Whether it is named for a quantity other than this one. A single letter counts `with_symbols`,
 * but for those of a current and a voltage. */
int label_names_other(const column_label *label, const char *quantity, int with_symbols);

/* Whether a title says that the table is against this quantity. `titles` ends with NULL. */
int titles_name_argument(const char *const *titles, const char *quantity);

/* The conversion to `wanted` from the unit in the label, at the end of its name, or after the
 * quantity's name in a title. Only a stated unit must fit; one that does fit is then stated. */
arkbolt_status label_conversion(column_label *label, const char *quantity,
                                const char *const *titles, const char *wanted, unit_reader *reader,
                                conversion *change, arkbolt_error *error);

#endif
