/* A neutral contact continues the material: it emits the distribution of a uniform bar of its
 * density, whose drift u carries the flux through the wall. */
#ifndef ARKBOLT_SLAB_MODEL_CONTACT_H
#define ARKBOLT_SLAB_MODEL_CONTACT_H

#include "slab/model/scheme.h"

static inline bool contact_emits(const Scheme *scheme, int side) {
  return scheme->neutral[side] && scheme->wall[side].density > 0;
}

/* What it adds to the misfit of the inflow condition, given the flux that a reservoir would leave.
 */
void contact_excess(const Scheme *scheme, int side, double reservoir_flux, double *excess);

/* How that excess follows the state: the wall cell's rates change by `rates` times the change of
 * the reservoir's flux. Both vectors are laid out as a cell. */
typedef struct ContactSlope {
  double rates[2 * MAX_SPEEDS];
  double weights[2 * MAX_SPEEDS]; /* of the state at the wall in that flux, over the density's */
  double by_density;              /* the density's own */
} ContactSlope;

/* From the flux through the wall. */
void contact_slope(const Scheme *scheme, int side, double flux, ContactSlope *slope);

#endif
