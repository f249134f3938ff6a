#include "ordinates/phase/phase_lanes.h"
#include "ordinates/plane/low_order.h"

INLINE Lanes tested(const LowOrder *low, Test test, ptrdiff_t j, const double *values) {
  return rows_times(low->modes.test[test] + j, low->modes.count, values,
                    low->equations->space.spectrum->width);
}

/* The residual's odd part drives a flux, which enters the amplitudes' equations as theirs does.
 * Writes the residual's density. */
INLINE void restrict_node(const LowOrder *low, int cell, int k, const double *widths,
                          double *density) {
  const PlaneEquations *equations = low->equations;
  const ptrdiff_t width = equations->space.spectrum->width, count = low->modes.count;
  const int node = cell * MAX_CELL_NODES + k;
  const double *moments = low->moments + node * width * MOMENTS;
  const double volume =
      widths[0] * widths[1] * NODE_WEIGHT[k % LINE_NODES] * NODE_WEIGHT[k / LINE_NODES];
  _Alignas(64) double flux[MAX_AXES_OF_SPACE][MAX_ENERGIES], power[MAX_ENERGIES];
  FOR_ENERGIES(i, equations->space.spectrum) {
    const Lanes time = volume * load(low->time + node * width + i);
    const Lanes along = time * load(moments + width + i);
    const Lanes down = time * load(moments + 2 * width + i);
    store(flux[0] + i, along / widths[0]);
    store(flux[1] + i, down / widths[1]);
    store(power + i,
          equations->medium.force[0][cell] * along + equations->medium.force[1][cell] * down);
  }
  for (ptrdiff_t j = 0; j < count; j += LANES) {
    const Lanes mean = tested(low, OF_MEAN, j, moments);
    if (j == 0)
      *density = first_lane(mean);
    accumulate(low->side + low->point[node] * count + j,
               volume * mean + tested(low, OF_HEATING, j, power));
#pragma GCC unroll 2
    for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++) {
      const Lanes passing = tested(low, OF_FLUX, j, flux[axis]);
      const int place = nodal_node_place(axis, k);
      for (int m = 0; m < LINE_NODES; m++)
        accumulate(low->side + low->point[node + (m - place) * nodal_node_step(axis)] * count + j,
                   NODE_SLOPE[place][m] * passing);
    }
  }
}

static void restrict_cell(const LowOrder *low, int x, int y, Fields change) {
  const PlaneEquations *equations = low->equations;
  const PhaseSpace *space = &equations->space;
  const int cell = y * space->mesh.along[0] + x;
  const ptrdiff_t whole = (ptrdiff_t)whole_cell(&equations->block, cell) * MAX_CELL_NODES;
  const double widths[] = {nodal_width(&space->mesh, 0, cell), nodal_width(&space->mesh, 1, cell)};
  for (int k = 0; k < MAX_CELL_NODES; k++) {
    const int node = cell * MAX_CELL_NODES + k;
    restrict_node(low, cell, k, widths, face_jumps_at(&low->jumps, x, y, k));
    if (equations->sheet->conductor[equations->sheet->point[whole + k]] == NO_ELECTRODE)
      low->side[(low->point[node] + 1) * low->modes.count - 1] -=
          equations->sheet->volume[whole + k] * change.density[node];
  }
}

static void prolong_cell(const LowOrder *low, int x, int y, Fields change) {
  const PhaseSpace *space = &low->equations->space;
  const ptrdiff_t count = low->modes.count;
  for (int k = 0; k < MAX_CELL_NODES; k++) {
    const int node = (y * space->mesh.along[0] + x) * MAX_CELL_NODES + k;
    const double *continuous = low->matrix.x + low->point[node] * count;
    _Alignas(64) double amplitudes[MAX_MODES];
    for (ptrdiff_t j = 0; j < count; j += LANES)
      store(amplitudes + j, load(continuous + j));
    amplitudes[0] = -change.density[node];
    change.density[node] += continuous[0] + *face_jumps_at(&low->jumps, x, y, k);
    FOR_ENERGIES(i, space->spectrum) {
      add_to_all_directions(
          space, rows_times(low->modes.trial + i, space->spectrum->width, amplitudes, count - 1),
          change.deviation + node * phase_node_size(space) + i);
    }
  }
}

const LowOrderKernels KERNEL_NAME(low_order_kernels) = {restrict_cell, prolong_cell};
