/* A function along one axis, and its values on another mesh. */
#ifndef ARKBOLT_CORE_PROFILE_H
#define ARKBOLT_CORE_PROFILE_H

#include <stdbool.h>

/* Zero is no profile. */
typedef struct Profile {
  int count;
  bool points; /* values at x[count]; otherwise means between the faces x[count + 1] */
  double *x, *values;
} Profile;

/* Sets the values of `to`. Means come from either kind, and point values from point values. The
 * outer intervals of `from` reach as far as is needed. */
void profile_resample(const Profile *from, const Profile *to);

#endif
