/* Discrete ordinates: a device or a uniform material, with momentum in three dimensions. */
#ifndef ARKBOLT_ORDINATES_TABLE_ORDINATES_H
#define ARKBOLT_ORDINATES_TABLE_ORDINATES_H

#include "core/discretisation.h"

/* They differ only in their axes of refinement. */
extern const Operations ordinate_operations, uniform_operations;

/* Whether a problem asks for them, or has what only they can solve. */
bool ordinates_are_wanted(const arkbolt_problem *problem);

#endif
