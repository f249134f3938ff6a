#include "ordinates/transport/fluxes_of_state.h"

/* Of the thermal flux: round-off, and what a steady solve leaves of its error. */
static const double NOISE = 1e-9;

static Distribution beside(const Equations *equations, Fields state, int face, int side) {
  const PhaseSpace *space = &equations->space;
  if (face == side * nodal_cells(&space->mesh))
    return equations_ghost(equations, side);
  return phase_at(space, distribution_of(state), (ptrdiff_t)face * LINE_NODES - 1 + side);
}

static double flux_in_cell(const Equations *equations, Fields state, int cell) {
  return phase_cell_flux(&equations->space, 0, state.deviation, cell) / equations->problem->epsilon;
}

double flux_at_face(const Equations *equations, Fields state, int face) {
  if (!has_ends(&equations->space))
    return flux_in_cell(equations, state, 0);
  return phase_face_flux(&equations->space, 0, beside(equations, state, face, 0),
                         beside(equations, state, face, 1)) /
         equations->problem->epsilon;
}

static double thermal_flux(const Equations *equations, Fields state, int face) {
  const double density = has_ends(&equations->space)
                             ? fabs(*beside(equations, state, face, 0).density) +
                                   fabs(*beside(equations, state, face, 1).density)
                             : fabs(*state.density);
  return density / equations->problem->epsilon;
}

int flux_quietest_face(const Equations *equations, Fields state) {
  int quietest = nodal_cells(&equations->space.mesh);
  for (int face = quietest - 1; face >= 0; face--)
    if (thermal_flux(equations, state, face) < thermal_flux(equations, state, quietest) / 2)
      quietest = face;
  return quietest;
}

/* The integral of values over a cell, times 1 + slope s, with s from 0 to 1 across it. */
static double integral(const Equations *equations, const double *values, int cell, double slope) {
  double sum = 0;
  for (int node = 0; node < LINE_NODES && values; node++)
    sum += NODE_WEIGHT[node] * (1 + slope * node / LAST_NODE) * values[cell * LINE_NODES + node];
  return sum * nodal_width(&equations->space.mesh, 0, cell);
}

static double generated(const Equations *equations, int cell, double slope) {
  return integral(equations, equations->source, cell, slope) / equations->problem->epsilon;
}

static bool is_on_trend(const Equations *equations, double t, Fields state) {
  static const double SAME_STATE = 1e-7, SAME_TIME = 1e-12, SAME_STEP = 1e-6;
  const DensityTrend *trend = &equations->trend;
  double distance = 0, size = 0;
  for (ptrdiff_t node = 0; node < nodal_nodes(&equations->space.mesh); node++) {
    distance += fabs(state.density[node] - trend->density[node]);
    size += fabs(state.density[node]);
  }
  return fabs(t - trend->t) <= SAME_TIME * fabs(t) + SAME_STEP * trend->span &&
         distance <= SAME_STATE * size;
}

/* Replaces each by what conservation asks for, at these rates of the density. With none, it does so
 * where noise can explain the difference. */
static void mend(const Equations *equations, Fields state, const double *rate, bool at_faces,
                 double *flux) {
  const int cells = nodal_cells(&equations->space.mesh);
  const int quietest = flux_quietest_face(equations, state);
  for (int step = -1; step <= 1; step += 2) {
    double passing = flux_at_face(equations, state, quietest);
    for (int face = quietest + step; face >= 0 && face <= cells; face += step) {
      const int cell = step > 0 ? face - 1 : face;
      const double next =
          passing + step * (generated(equations, cell, 0) - integral(equations, rate, cell, 0));
      const double mean = (step > 0 ? passing : next) + generated(equations, cell, -1) -
                          integral(equations, rate, cell, -1);
      const double noise =
          fmax(NOISE, equations->slack) *
          (thermal_flux(equations, state, cell) + thermal_flux(equations, state, cell + 1));
      double *own = flux + (at_faces ? face : cell);
      if (rate || fabs(*own - (at_faces ? next : mean)) <= noise)
        *own = at_faces ? next : mean;
      passing = next;
    }
  }
}

void flux_profile(const Equations *equations, Fields state, double t, bool steady, bool at_faces,
                  double *flux) {
  for (int i = 0; i < nodal_cells(&equations->space.mesh) + at_faces; i++)
    flux[i] = (at_faces ? flux_at_face : flux_in_cell)(equations, state, i);
  if (has_ends(&equations->space) && (steady || is_on_trend(equations, t, state)))
    mend(equations, state, steady ? NULL : equations->trend.rate, at_faces, flux);
}

double flux_with_displacement(const Equations *equations, Fields state, double t, double bias_slope,
                              double *work) {
  const NodalMesh *mesh = &equations->space.mesh;
  if (!has_ends(&equations->space))
    return flux_in_cell(equations, state, 0);
  flux_profile(equations, state, t, false, false, work);
  const double *face = mesh->face[0];
  double sum = equations->problem->gamma * bias_slope;
  for (int cell = 0; cell < nodal_cells(mesh); cell++) {
    const double width = nodal_width(mesh, 0, cell);
    sum += width * work[cell] + (face[cell + 1] - face[0]) * generated(equations, cell, 0) -
           width * generated(equations, cell, -1);
  }
  return sum / (face[nodal_cells(mesh)] - face[0]);
}
