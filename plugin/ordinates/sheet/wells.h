/* Electrons that barriers part from every contact. */
#ifndef ARKBOLT_ORDINATES_SHEET_WELLS_H
#define ARKBOLT_ORDINATES_SHEET_WELLS_H

#include "ordinates/sheet/sheet.h"

typedef struct Well {
  int node;
  double depth; /* of the potential, from the lowest pass that leads to a contact; 0: no well */
} Well;

/* The deepest, among the places whose potential is at least `filled`. `passes` is room for a value
 * at each point. */
Well wells_find_deepest(const Sheet *sheet, const double *potential, double filled, double *passes);

#endif
