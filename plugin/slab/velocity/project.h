/* Nodal values that keep the mass and the flux of data which the nodes alone would miss. */
#ifndef ARKBOLT_SLAB_VELOCITY_PROJECT_H
#define ARKBOLT_SLAB_VELOCITY_PROJECT_H

#include "slab/velocity/rule.h"

/* f/M as a function of v: of both signs, or of the speeds that enter through a wall. */
typedef struct Profile {
  double (*at)(double v, void *context);
  void *context;
  bool entering;
} Profile;

/* Whether its values at the nodes have its mass and its flux. */
bool profile_is_resolved(const Rule *rule, const Profile *profile);

/* Takes its values at +speed and at -speed, and changes them so that they do. An entering profile
 * has no backward ones. */
void profile_project(const Rule *rule, const Profile *profile, double *forward, double *backward);

/* The speed beyond which this share of its mass lies. */
double profile_reach(const Profile *profile, double share);

#endif
