/* For kernels that have the energies in the lanes. */
#ifndef ARKBOLT_ORDINATES_PHASE_PHASE_LANES_H
#define ARKBOLT_ORDINATES_PHASE_PHASE_LANES_H

#include "base/lanes.h"
#include "ordinates/phase/phase_space.h"

#define FOR_ENERGIES(i, spectrum)                                                                  \
  for (ptrdiff_t i = 0, i##_end = (spectrum)->width; (i) < i##_end; (i) += LANES)

#define UNROLLED(k, count) _Pragma("GCC unroll 8") for (ptrdiff_t k = 0; (k) < (count); (k)++)

/* A walk across the directions has a stride, which the processor does not foresee. So each load
 * asks for the one that lies a node or a cell ahead. */
INLINE Lanes load_ahead(const double *from, ptrdiff_t ahead) {
  __builtin_prefetch(from + ahead);
  return load(from);
}

/* Of the values at one node, from some energy on. */
INLINE Lanes mean_over_directions(const PhaseSpace *space, const double *values) {
  return rows_times(values, space->spectrum->width, space->directions->share,
                    space->directions->count);
}

INLINE void add_to_all_directions(const PhaseSpace *space, Lanes added, double *values) {
  const ptrdiff_t width = space->spectrum->width, size = phase_node_size(space);
  for (ptrdiff_t at = 0; at < size; at += width)
    store(values + at, load_ahead(values + at, 2 * size) + added);
}

#endif
