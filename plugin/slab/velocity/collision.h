/* The collision operator on a rule: Q(f)/M = integral of sigma(v, w) M(w) (f/M (w) - f/M (v)). */
#ifndef ARKBOLT_SLAB_VELOCITY_COLLISION_H
#define ARKBOLT_SLAB_VELOCITY_COLLISION_H

#include "slab/velocity/rule.h"
#include <arkbolt/status.h>

typedef struct Collision {
  double *on_even; /* from the differences of the even part to their rates */
  double *on_odd;
  double *mobility;  /* minus the inverse of on_odd */
  bool uniform;      /* sigma is constant: on_even is minus the frequency */
  bool may_grow;     /* a host's do not damp the initial data, so no step may pass over the layer */
  bool has_odd_gain; /* otherwise on_odd is minus the frequency */
  Row frequency;     /* lambda(v) */
  Row free_path;     /* mobility v, in units of eps */
  double diffusivity; /* D: the mean of v free_path */
  double factor;      /* on the kernel, or on the host's collisions */
  double mean_rate, slowest_rate, fastest_rate;
} Collision;

typedef struct Densities {
  double mean, peak;
} Densities;

/* The relative step of a difference quotient of a host's callback. */
static const double CALLBACK_STEP = 0x1p-26;

/* The operator of `factor` times the kernel, or times the host's collisions as they act near the
 * Maxwellian of the mean density. Refuses a kernel that is negative, not finite or not symmetric.
 */
arkbolt_status collision_create(Collision *collision, const Rule *rule,
                                const arkbolt_problem *problem, double factor, Densities initial,
                                arkbolt_error *error);
void collision_destroy(Collision *collision);

/* In milne.c. The weights with which an inflow's nodal values give the density far from the wall.
 * They sum to 1. False if memory runs out. */
bool milne_weights(const Rule *rule, const Collision *collision, double *weights);

#endif
