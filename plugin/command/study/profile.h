/* Profiles on different meshes, and the distance between two. */
#ifndef ARKBOLT_COMMAND_STUDY_PROFILE_H
#define ARKBOLT_COMMAND_STUDY_PROFILE_H

#include <stdbool.h>

/* Zero is no profile. */
typedef struct profile {
  int count;
  bool points; /* values at x[count]; otherwise means between the faces x[count + 1] */
  double *x, *values;
} profile;

void profile_clear(profile *shape);

/* The largest size of a value; 0 for no profile. */
double profile_largest(const profile *shape);

/* The largest distance of point values from others, which are interpolated, over the largest of
 * those. */
double profile_worst_distance(const profile *points, const profile *reference);

/* A run of cells, and the share of the L1 distance that lies in it. */
typedef struct hotspot {
  int first, last;
  double share;
} hotspot;

/* The run of `cells` cells in which means differ most from a reference. */
hotspot profile_hotspot(const profile *means, const profile *reference, int cells);

/* The relative L1 distance of cell means from a reference, which is averaged over their cells. It
 * is the mean distance if the reference is zero throughout. */
double profile_distance(const profile *means, const profile *reference);

#endif
