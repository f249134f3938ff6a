#include "slab/diagnose/diagnostics.h"

#include "base/wording.h"
#include <math.h>

/* Each of these marks where the density or the flux is about 1% off, on equal cells. */
static const double MEAN_ROUGHNESS = 0.08, PEAK_ROUGHNESS = 0.5; /* fourth differences over f */
static const double CELL_DROP = 0.75;                            /* of the potential */
static const double WALL_MISFIT = 0.15; /* of the rise over the first half cell */

/* A misfit under these shares of the slip and of the inflow is the wall layer's own. */
static const double SLIP_MISFIT = 0.3, LEAST_MISFIT = 3e-3;

/* Fourth differences of the density estimate what the mesh misses. */
static void check_resolution(const System *system, const Norms *norms, const double *state,
                             Warnings *warnings) {
  const Mesh *mesh = &system->scheme.mesh;
  const ptrdiff_t step = system->cell_size;
  double sum = 0, worst = 0;
  int worst_cell = 0;
  for (int i = 2; i + 2 < mesh->cells; i++) {
    const double *u = state + i * step;
    const double rough = fabs(u[-2 * step] - 4 * u[-step] + 6 * u[0] - 4 * u[step] + u[2 * step]);
    sum += relative_width(mesh, i) * rough;
    worst_cell = rough > worst ? i : worst_cell;
    worst = rough > worst ? rough : worst;
  }
  if ((sum > MEAN_ROUGHNESS * norms->total || worst > PEAK_ROUGHNESS * norms->largest) &&
      norms->largest > NEGLIGIBLE * data_scale(system))
    warn(warnings, "unresolved-density",
         "the density varies from cell to cell near x = %s, so the mesh does not resolve it. "
         "Raise grid.cells",
         X_TEXT(&system->problem, mesh_centre(mesh, worst_cell)));
}

/* Where electrons drift down a field, the density does not follow exp(2 potential). The piecewise
 * rule serves such fields, so there only the fall that the density does follow counts. */
static void check_field_resolution(const System *system, const double *state, Warnings *warnings) {
  const Mesh *mesh = &system->scheme.mesh;
  double drop = 0;
  for (int i = 0; i < mesh->cells; i++) {
    const int next = i + 1 < mesh->cells ? i + 1 : i - 1;
    const double followed = rule_is_piecewise(&system->rule)
                                ? fabs(log(fabs(state[(ptrdiff_t)next * system->cell_size] /
                                                state[(ptrdiff_t)i * system->cell_size]))) /
                                      2
                                : INFINITY;
    drop = fmax(drop, fmin(fabs(system->field.mean[i]) * mesh_width(mesh, i), followed));
  }
  if (drop > CELL_DROP)
    warn(warnings, "unresolved-field",
         "the potential changes by %.2g kT/q across one cell, so the density may change by a "
         "factor of "
         "%.2g there. Raise grid.cells",
         2 * drop, exp(2 * drop));
}

/* The inflow condition holds weakly, so a layer that the mesh misses shows as its misfit. The
 * extrapolation to the wall takes equal cells. */
static void check_wall(const System *system, const Norms *norms, const double *state, int side,
                       double t, Warnings *warnings) {
  static const double to_wall[] = {25. / 12, -23. / 12, 13. / 12, -3. / 12};
  const Scheme *scheme = &system->scheme;
  const ptrdiff_t inward = side == LEFT ? system->cell_size : -system->cell_size;
  const double *first = side == LEFT ? state : state + system->size + inward;
  double inflow = 0, at_wall = 0, slip = 0;
  for (int k = 0; k < system->rule.speeds; k++)
    inflow += scheme->milne[k] * scheme->wall[side].inflow[k];
  for (int j = 0; j < 4; j++) {
    const double *cell = first + j * inward;
    Row even, odd;
    rule_nodal_even(&system->rule, cell, even);
    rule_nodal_odd(&system->rule, cell, odd);
    for (int k = 0; k < system->rule.speeds; k++) {
      at_wall += to_wall[j] * scheme->milne[k] * even[k];
      slip += to_wall[j] * scheme->milne[k] * scheme->epsilon * odd[k];
    }
  }
  const double misfit = fabs(inflow - at_wall - (side == LEFT ? slip : -slip));
  const double rise = fabs(first[0] - inflow);
  const double scale = data_scale(system) > 0 ? data_scale(system) : norms->largest;
  if (scheme->stencil->order > 1 && !scheme->grading && !scheme->neutral[side] &&
      misfit > WALL_MISFIT * rise + SLIP_MISFIT * fabs(slip) &&
      misfit > LEAST_MISFIT * fmax(fabs(inflow), fabs(first[0])) && rise > NEGLIGIBLE * scale)
    warn(warnings, "unresolved-wall",
         "at t = %s the density has a layer at the %s wall that the mesh does not resolve, so that "
         "record's flux is in doubt. Raise grid.cells",
         T_TEXT(&system->problem, t), side == LEFT ? "left" : "right");
}

void diagnose_mesh(const System *system, const Norms *norms, const double *state, double t,
                   bool evolved, Warnings *warnings) {
  check_resolution(system, norms, state, warnings);
  /* The field of the initial charge is gone within a dielectric time. */
  if (evolved || !system_has_poisson(system))
    check_field_resolution(system, state, warnings);
  for (int side = LEFT; side <= RIGHT; side++)
    if (evolved && is_diffusive(system) && system->scheme.mesh.end[side] == ARKBOLT_BOUNDARY_INFLOW)
      check_wall(system, norms, state, side, t, warnings);
}
