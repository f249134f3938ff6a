/* The fluxes that a result shows. In a dense region a flux is a tiny difference of drift and
 * diffusion, and drowns in the errors of both. So it is read where the density is least, and
 * carried from there by the continuity equation. */
#include "slab/model/system.h"

#include "core/slope.h"
#include <math.h>

/* A flux keeps its own value unless that misses by this share of the largest. */
static const double VISIBLE_NOISE = 1e-7;

/* Shares of the mass, and of t and the step, within which a state is the trend's. */
static const double SAME_STATE = 1e-7, SAME_TIME = 1e-12, SAME_STEP = 1e-6;

/* Noise in the flux goes as the density over the cell's width. None passes a mirror. */
int system_quietest_face(const System *system, const double *state) {
  const Mesh *mesh = &system->scheme.mesh;
  if (mesh->end[LEFT] == ARKBOLT_BOUNDARY_REFLECT || mesh->end[RIGHT] == ARKBOLT_BOUNDARY_REFLECT)
    return mesh->end[LEFT] == ARKBOLT_BOUNDARY_REFLECT ? 0 : mesh->cells;
  int quietest = mesh->cells;
  double least = INFINITY;
  for (int i = mesh->cells - 1; i >= 0; i--) {
    const double noise = fabs(state[(ptrdiff_t)i * system->cell_size]) /
                         (mesh_width(mesh, i) + system->problem.epsilon);
    if (noise < least / 2) {
      least = noise;
      quietest = i + 1;
    }
  }
  return quietest;
}

void system_note_rest(System *system, const double *state) {
  system->trend.t = system->trend.span = 0;
  for (ptrdiff_t i = 0; i < system->problem.cells; i++) {
    system->trend.density[i] = state[i * system->cell_size];
    system->trend.rate[i] = 0;
  }
}

static bool is_on_trend(const System *system, double t, const double *state) {
  const Trend *trend = &system->trend;
  double distance = 0;
  for (int i = 0; i < system->problem.cells; i++)
    distance += mesh_width(&system->scheme.mesh, i) *
                fabs(state[(ptrdiff_t)i * system->cell_size] - trend->density[i]);
  return fabs(t - trend->t) <= SAME_TIME * fabs(t) + SAME_STEP * trend->span &&
         distance <= SAME_STATE * system_absolute_mass(system, state);
}

static double source_in(const System *system, int cell) {
  const bool is_fed = (system->implicit_terms | system->explicit_terms) & TERM_SOURCE;
  return is_fed ? system->source[(ptrdiff_t)cell * system->scheme.source_stride] : 0;
}

/* Writes the flux through every face from that through one, and from its slope in each cell. */
static void carry(const Mesh *mesh, int from, const double *slope, double *flux) {
  for (int i = from; i < mesh->cells; i++)
    flux[i + 1] = flux[i] + mesh_width(mesh, i) * slope[i];
  for (int i = from - 1; i >= 0; i--)
    flux[i] = flux[i + 1] - mesh_width(mesh, i) * slope[i];
}

/* A cell beside a noisy face takes its mean flux from the faces too, to fourth order. So does one
 * whose moment of f strays from that, in a device or a steady state. */
bool system_clear_fluxes(System *system, double t, const double *state, bool steady,
                         double *cell_flux) {
  static const double STRAY = 5e-5;
  const Mesh *mesh = &system->scheme.mesh;
  double *flux = system->face_flux, *slope = system->density, *clear = system->varied.at_face;
  if (!system_face_flux(system, t, state, flux))
    return false;
  for (int i = 0; i < mesh->cells && cell_flux; i++)
    cell_flux[i] = system_cell_flux(system, state + (ptrdiff_t)i * system->cell_size);
  if (!system_has_field(system) || !(steady || is_on_trend(system, t, state)))
    return true;
  for (int i = 0; i < mesh->cells; i++)
    slope[i] = source_in(system, i) - (steady ? 0 : system->trend.rate[i]);
  const int quietest = system_quietest_face(system, state);
  clear[quietest] = flux[quietest];
  carry(mesh, quietest, slope, clear);
  double largest = 0;
  for (int face = 0; face <= mesh->cells; face++)
    largest = fmax(largest, fabs(clear[face]));
  for (int i = 0; i < mesh->cells && cell_flux; i++) {
    const Fit fit = mesh_fit(mesh, i);
    const double mean = (clear[i] + clear[i + 1]) / 2 -
                        mesh_width(mesh, i) * slope_of(fit.slope, slope + fit.middle, 1) / 12;
    const bool strays =
        (steady || system_has_poisson(system)) && fabs(cell_flux[i] - mean) > STRAY * largest;
    if (strays ||
        fabs(flux[i] - clear[i]) + fabs(flux[i + 1] - clear[i + 1]) > VISIBLE_NOISE * largest)
      cell_flux[i] = mean;
  }
  array_copy(flux, clear, mesh->cells + 1);
  return true;
}

/* Poisson's equation is linear, so the density's rate and the bias's give the field's. */
double system_current(System *system, double t, bool steady) {
  const Mesh *mesh = &system->scheme.mesh;
  const double *flux = system->face_flux;
  if (steady || !system_has_poisson(system))
    return flux[mesh->cells];
  for (int i = 0; i < mesh->cells; i++)
    system->density[i] = (flux[i] - flux[i + 1]) / mesh_width(mesh, i) + source_in(system, i);
  field_solve(&system->varied, mesh, system->problem.gamma, system->density, 1, NULL,
              function_slope(&system->problem.bias, t, system_transit_time(system)));
  return flux[mesh->cells] - system->problem.gamma * system->varied.at_face[mesh->cells];
}
