#include "ordinates/phase/phase_lanes.h"

typedef struct Means {
  Lanes value, size, along[MAX_AXES_OF_SPACE];
} Means;

INLINE Means means_of(const PhaseSpace *space, const double *values) {
  const Directions *directions = space->directions;
  Means means = {splat(0), splat(0), {splat(0), splat(0)}};
#pragma GCC unroll 4
  for (int a = 0; a < directions->count; a++, values += space->spectrum->width) {
    const Lanes part = directions->share[a] * load_ahead(values, 2 * phase_node_size(space));
    means.value += part;
    means.size += absolute(part);
    means.along[0] += directions->cosine[0][a] * part;
    means.along[1] += directions->cosine[1][a] * part;
  }
  return means;
}

static NodeSums sums(const PhaseSpace *space, const double *values) {
  Lanes density = splat(0), size = density, along = density, down = density;
  FOR_ENERGIES(i, space->spectrum) {
    const Means means = means_of(space, values + i);
    const Lanes weight = load(space->spectrum->weight + i);
    const Lanes carried = weight * load(space->spectrum->speed + i);
    density += weight * means.value;
    size += weight * means.size;
    along += carried * means.along[0];
    down += carried * means.along[1];
  }
  return (NodeSums){total(density), total(size), {total(along), total(down)}};
}

static double density_of(const PhaseSpace *space, const double *values) {
  Lanes density = splat(0);
  FOR_ENERGIES(i, space->spectrum) {
    density += load(space->spectrum->weight + i) * means_of(space, values + i).value;
  }
  return total(density);
}

static void add_moments(const PhaseSpace *space, const double *values, double *moments) {
  const ptrdiff_t width = space->spectrum->width;
  FOR_ENERGIES(i, space->spectrum) {
    const Means means = means_of(space, values + i);
    accumulate(moments + i, means.value);
    accumulate(moments + width + i, means.along[0]);
    accumulate(moments + 2 * width + i, means.along[1]);
  }
}

static void add_maxwellian(const PhaseSpace *space, double density, double *values) {
  FOR_ENERGIES(i, space->spectrum) {
    add_to_all_directions(space, density * load(space->spectrum->maxwellian + i), values + i);
  }
}

const PhaseKernels KERNEL_NAME(phase_kernels) = {sums, density_of, add_moments, add_maxwellian};
