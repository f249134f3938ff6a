/* The counts that every discretisation of one dimension of space shares. */
#ifndef ARKBOLT_CORE_LINE_COUNTS_H
#define ARKBOLT_CORE_LINE_COUNTS_H

#include <arkbolt/model.h>

/* As arkbolt_count(); 0 for a quantity that is a discretisation's own. */
static inline size_t line_count(arkbolt_quantity quantity, size_t cells, size_t velocities) {
  switch (quantity) {
  case ARKBOLT_X:
  case ARKBOLT_DENSITY:
  case ARKBOLT_FLUX:
  case ARKBOLT_POTENTIAL:
  case ARKBOLT_FIELD:
  case ARKBOLT_VELOCITY:
  case ARKBOLT_TEMPERATURE:
  case ARKBOLT_DOPING:
  case ARKBOLT_ENERGY:
    return cells;
  case ARKBOLT_X_FACES:
  case ARKBOLT_FACE_FLUX:
    return cells + 1;
  case ARKBOLT_V:
  case ARKBOLT_V_WEIGHT:
    return velocities;
  case ARKBOLT_DISTRIBUTION:
    return cells * velocities;
  case ARKBOLT_MASS:
  case ARKBOLT_FLUX_LEFT:
  case ARKBOLT_FLUX_RIGHT:
  case ARKBOLT_CURRENT:
    return 1;
  default:
    return 0;
  }
}

#endif
