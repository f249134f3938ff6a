/* The slab's only door. */
#ifndef ARKBOLT_SLAB_TABLE_TABLE_H
#define ARKBOLT_SLAB_TABLE_TABLE_H

#include "core/discretisation.h"

extern const Operations slab_operations;

#endif
