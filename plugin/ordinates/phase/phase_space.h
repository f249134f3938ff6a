/* The grids of f[node][direction][energy]. It is held as its density at each node, and as its
 * deviation f - density M, so that a faint flux is not lost in the Maxwellian's round-off. */
#ifndef ARKBOLT_ORDINATES_PHASE_PHASE_SPACE_H
#define ARKBOLT_ORDINATES_PHASE_PHASE_SPACE_H

#include "base/machine.h"
#include "ordinates/phase/nodal_mesh.h"
#include "ordinates/phase/spectrum.h"

/* It owns nothing, so a copy may be varied. */
typedef struct PhaseSpace {
  NodalMesh mesh;
  const Directions *directions;
  const Spectrum *spectrum;
  arkbolt_simd simd;
  int threads;
} PhaseSpace;

/* At one node, or at the first of many. */
typedef struct Distribution {
  const double *density, *deviation;
} Distribution;

static inline ptrdiff_t phase_node_size(const PhaseSpace *space) {
  return space->directions->count * space->spectrum->width;
}

static inline ptrdiff_t phase_size(const PhaseSpace *space) {
  return nodal_nodes(&space->mesh) * phase_node_size(space);
}

static inline Distribution phase_at(const PhaseSpace *space, Distribution f, ptrdiff_t node) {
  return (Distribution){f.density + node, f.deviation + node * phase_node_size(space)};
}

/* A sum of terms that cancel to within their round-off is zero. Else the noise of a dense region
 * would leak over a barrier, and drown what few electrons cross it. */
static inline double beyond_noise(double sum, double sizes) {
  static const double NOISE = 2e-14;
  return fabs(sum) <= NOISE * sizes ? 0 : sum;
}

/* Of the values at one node: their density, that of their sizes, and their flux along each axis. */
typedef struct NodeSums {
  double density, size, flux[MAX_AXES_OF_SPACE];
} NodeSums;

/* A node's moments are [MOMENTS][width]: the mean over directions, and the means of each cosine
 * times the values. */
enum { MOMENTS = 1 + MAX_AXES_OF_SPACE };

typedef struct PhaseKernels {
  NodeSums (*sums)(const PhaseSpace *space, const double *values);
  double (*density)(const PhaseSpace *space, const double *values);
  void (*add_moments)(const PhaseSpace *space, const double *values, double *moments);
  void (*add_maxwellian)(const PhaseSpace *space, double density, double *values);
} PhaseKernels;

KERNEL_DECLARE(PhaseKernels, phase_kernels);

static inline NodeSums phase_sums(const PhaseSpace *space, const double *values) {
  return KERNEL_SELECT(phase_kernels, space->simd)->sums(space, values);
}

static inline double phase_density(const PhaseSpace *space, const double *values) {
  return KERNEL_SELECT(phase_kernels, space->simd)->density(space, values);
}

static inline double phase_size_of(const PhaseSpace *space, const double *values) {
  return phase_sums(space, values).size;
}

static inline double phase_flux(const PhaseSpace *space, int axis, const double *values) {
  return phase_sums(space, values).flux[axis];
}

static inline void phase_add_moments(const PhaseSpace *space, const double *values,
                                     double *moments) {
  KERNEL_SELECT(phase_kernels, space->simd)->add_moments(space, values, moments);
}

/* The mean of that flux over a cell, from the values at all nodes. */
double phase_cell_flux(const PhaseSpace *space, int axis, const double *values, int cell);

/* n of f = n M + r. */
double phase_amplitude(const PhaseSpace *space, Distribution f);

/* Adds a Maxwellian of this density to the values at one node. */
static inline void phase_add_maxwellian(const PhaseSpace *space, double density, double *values) {
  KERNEL_SELECT(phase_kernels, space->simd)->add_maxwellian(space, density, values);
}

/* Turns f into its deviation at every node, and writes the densities. */
void phase_split(const PhaseSpace *space, double *f, double *density);

/* The flux along an axis through a face, from the upwind side of each direction. */
double phase_face_flux(const PhaseSpace *space, int axis, Distribution before, Distribution after);

#endif
