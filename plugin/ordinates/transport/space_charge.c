#include "ordinates/transport/space_charge.h"

/* A bulge of 1 on a cell of width 1 takes this charge at its middle, for a gamma of 1. */
static const double BULGE_CHARGE = -16. / 3;

void charge_gather(const NodalMesh *mesh, double factor, const double *values, double *charge) {
  const ptrdiff_t last = charge_points(mesh) - 1;
  for (int cell = 0; cell < nodal_cells(mesh) && mesh->axes > 0; cell++) {
    for (int node = 0; node < LINE_NODES; node++) {
      const ptrdiff_t point = charge_point(cell, node);
      if (point >= 0 && point < last)
        charge[point] += factor * NODE_WEIGHT[node] * nodal_width(mesh, 0, cell) *
                         values[(ptrdiff_t)cell * LINE_NODES + node];
    }
  }
}

/* From one cell's mean slope to the next lies the charge between their middles. */
void charge_to_ramps(const NodalMesh *mesh, double gamma, const double *charge, double bias,
                     Ramp *ramps) {
  const int cells = nodal_cells(mesh);
  double slope = 0, total = 0;
  for (int cell = 0; cell < cells; cell++) {
    const double width = nodal_width(mesh, 0, cell), *middle = charge + charge_point(cell, 1);
    if (cell > 0)
      slope += (middle[-2] / 2 + middle[-1] + middle[0] / 2) / gamma;
    ramps[cell] = (Ramp){slope * width, *middle * width / (BULGE_CHARGE * gamma)};
    total += ramps[cell].rise;
  }
  const double missing = (bias - total) / (mesh->face[0][cells] - mesh->face[0][0]);
  for (int cell = 0; cell < cells; cell++)
    ramps[cell].rise += missing * nodal_width(mesh, 0, cell);
}

void charge_from_ramps(const NodalMesh *mesh, double gamma, const Ramp *ramps, double *charge) {
  double last_slope = 0;
  for (int cell = 0; cell < nodal_cells(mesh); cell++) {
    const double width = nodal_width(mesh, 0, cell), slope = ramps[cell].rise / width;
    double *middle = charge + charge_point(cell, 1);
    middle[0] = BULGE_CHARGE * gamma * ramps[cell].bulge / width;
    middle[1] = 0;
    if (cell > 0)
      middle[-1] = gamma * (slope - last_slope) - (middle[-2] + middle[0]) / 2;
    last_slope = slope;
  }
}

void ramps_to_points(const NodalMesh *mesh, const Ramp *ramps, double *potential) {
  double left = 0;
  for (int cell = 0; cell < nodal_cells(mesh); cell++) {
    potential[charge_point(cell, 1)] = left + ramps[cell].rise / 2 + ramps[cell].bulge;
    left += ramps[cell].rise;
    potential[charge_point(cell, LAST_NODE)] = left;
  }
}

void ramps_from_points(const NodalMesh *mesh, const double *potential, Ramp *ramps) {
  for (int cell = 0; cell < nodal_cells(mesh); cell++) {
    const double *middle = potential + charge_point(cell, 1), left = cell > 0 ? middle[-1] : 0;
    ramps[cell] = (Ramp){middle[1] - left, ((middle[0] - left) - (middle[1] - middle[0])) / 2};
  }
}
