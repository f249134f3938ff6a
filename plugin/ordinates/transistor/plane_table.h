/* Discrete ordinates in two space dimensions. */
#ifndef ARKBOLT_ORDINATES_TRANSISTOR_PLANE_TABLE_H
#define ARKBOLT_ORDINATES_TRANSISTOR_PLANE_TABLE_H

#include "core/discretisation.h"

extern const Operations plane_operations;

#endif
