/* The current that an outer circuit sees. */
#include "slab/model/system.h"

#include "core/slope.h"
#include <math.h>

/* A flux keeps its own value where round-off is under this share of it. */
static const double VISIBLE_NOISE = 1e-6;

int system_quietest_face(const System *system, const double *state) {
  const Mesh *mesh = &system->scheme.mesh;
  int quietest = mesh->cells;
  double least = INFINITY;
  for (int i = mesh->cells - 1; i >= 0; i--) {
    const double noise = fabs(state[(ptrdiff_t)i * system->cell_size]) / mesh_width(mesh, i);
    if (noise < least / 2) {
      least = noise;
      quietest = i + 1;
    }
  }
  return quietest;
}

/* The terms that cancel in a face's flux are as large as the density over eps plus the width. */
static double flux_round_off(const System *system, const double *state, int face) {
  static const double ROUND_OFF = 1e-13;
  const Mesh *mesh = &system->scheme.mesh;
  double terms = 0;
  for (int i = face > 0 ? face - 1 : 0; i <= face && i < mesh->cells; i++)
    terms = fmax(terms, fabs(state[(ptrdiff_t)i * system->cell_size]) /
                            (mesh_width(mesh, i) + system->problem.epsilon));
  return ROUND_OFF * terms;
}

static bool has_source(const System *system) {
  return (system->implicit_terms | system->explicit_terms) & TERM_SOURCE;
}

/* Then any face of a steady state can speak for the others. */
static bool one_flux_passes_through(const System *system) {
  const Mesh *mesh = &system->scheme.mesh;
  return !has_source(system) && mesh->end[LEFT] != ARKBOLT_BOUNDARY_REFLECT &&
         mesh->end[RIGHT] != ARKBOLT_BOUNDARY_REFLECT;
}

bool system_steady_flux(System *system, double t, const double *state, double *flux) {
  const Mesh *mesh = &system->scheme.mesh;
  if (!system_face_flux(system, t, state, flux))
    return false;
  if (!one_flux_passes_through(system))
    return true;
  const double clearest = flux[system_quietest_face(system, state)];
  for (int face = 0; face <= mesh->cells; face++) {
    const double noise = flux_round_off(system, state, face);
    if (noise > VISIBLE_NOISE * fabs(clearest) && fabs(flux[face] - clearest) <= noise)
      flux[face] = clearest;
  }
  return true;
}

/* Poisson's equation is linear, so the density's rate and the bias's give the field's. */
static double displacement(System *system, double t, const double *flux) {
  const Mesh *mesh = &system->scheme.mesh;
  const bool fed = has_source(system);
  for (int i = 0; i < mesh->cells; i++)
    system->density[i] = (flux[i] - flux[i + 1]) / mesh_width(mesh, i) +
                         (fed ? system->source[(ptrdiff_t)i * system->scheme.source_stride] : 0);
  field_solve(&system->varied, mesh, system->problem.gamma, system->density, 1, NULL,
              function_slope(&system->problem.bias, t, system_transit_time(system)));
  return -system->problem.gamma * system->varied.at_face[mesh->cells];
}

bool system_current(System *system, double t, const double *state, bool steady, double *current) {
  const int cells = system->problem.cells;
  double *flux = system->face_flux;
  if (!system_face_flux(system, t, state, flux))
    return false;
  const bool flat = steady && one_flux_passes_through(system);
  *current = flux[flat ? system_quietest_face(system, state) : cells];
  if (!steady && system_has_poisson(system))
    *current += displacement(system, t, flux);
  return true;
}
