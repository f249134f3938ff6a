/* Anderson's acceleration of state += step, for states that are too large for the cache. It fits
 * its shares to a random sketch of each step, and keeps the deviations' moves in single precision.
 * See Nakatsukasa and Tropp, "Fast and accurate randomized algorithms for linear systems and
 * eigenvalue problems". */
#ifndef ARKBOLT_ORDINATES_PLANE_MIXER_H
#define ARKBOLT_ORDINATES_PLANE_MIXER_H

#include "nonlinear/least_squares.h"
#include "ordinates/plane/plane_equations.h"

enum { MIXER_DEPTH = 8, SKETCH_PATTERNS = 61 };

typedef struct Mixer {
  Pool pool;
  const PlaneEquations *equations;
  double *scale;                                    /* [node]: one over its size */
  double patterns[SKETCH_PATTERNS][MAX_DIRECTIONS]; /* the shares' roots, with random signs */

  NodeSums *sums; /* [node]: of the last step's deviation */

  /* The sketches have WIDEST_LANES sums for each node, and then the densities. */
  double *sketch, *turn[MIXER_DEPTH]; /* of the last step, and differences of successive ones */
  Products products;                  /* of the turns */

  /* Differences of state + step, times the scale. The next one holds what was added last. */
  double *density_move[MIXER_DEPTH];
  float *move[MIXER_DEPTH];

  int seen;  /* steps since the last restart */
  int count; /* of the moves in the last step */
  double share[MAX_MIXED];
} Mixer;

typedef struct MixerKernels {
  void (*sketch)(const Mixer *mixer, int node, const double *deviation, double *sums);
  void (*advance)(const Mixer *mixer, int node, double length, const double *step, double *state);
} MixerKernels;

KERNEL_DECLARE(MixerKernels, mixer_kernels);

/* False if memory runs out; destroy it in any case. */
bool mixer_create(Mixer *mixer, const PlaneEquations *equations);
void mixer_destroy(Mixer *mixer);

/* From here on an unknown counts as a share of its node's electrons in a state, plus `floor`. */
void mixer_restart(Mixer *mixer, Fields state, double floor);

/* Each step comes here first. Returns the root of the mean square of the nodes' shares of change.
 */
double mixer_sketch(Mixer *mixer, Fields step);

/* Finds a better step, and writes its densities. */
void mixer_improve(Mixer *mixer, Fields step);

/* Then takes it; or a share of it, and forgets all before. */
void mixer_advance(Mixer *mixer, double length, Fields step, Fields state);

#endif
