/* The distance between two profiles on different meshes. */
#ifndef ARKBOLT_COMMAND_STUDY_DISTANCE_H
#define ARKBOLT_COMMAND_STUDY_DISTANCE_H

#include "core/profile.h"

void profile_clear(Profile *shape);

/* The largest size of a value; 0 for no profile. */
double profile_largest(const Profile *shape);

/* The largest distance of point values from others, which are interpolated, over the largest of
 * those. */
double profile_worst_distance(const Profile *points, const Profile *reference);

/* A run of cells, and the share of the L1 distance that lies in it. */
typedef struct hotspot {
  int first, last;
  double share;
} hotspot;

/* The run of `cells` cells in which means differ most from a reference. */
hotspot profile_hotspot(const Profile *means, const Profile *reference, int cells);

/* The relative L1 distance of cell means from a reference, which is averaged over their cells. It
 * is the mean distance if the reference is zero throughout. */
double profile_distance(const Profile *means, const Profile *reference);

#endif
