#include "slab/diagnose/diagnostics.h"

#include "base/wording.h"
#include <math.h>

/* A mean free path under this share of the domain leaves drift-diffusion right to a few percent. */
static const double DIFFUSIVE = 0.05;

/* An inflow this near a Maxwellian, beside the data's size, makes no layer that matters. */
static const double MAXWELLIAN_SPREAD = 2e-3;

static double largest_value(const Extrema *extrema) {
  return extrema->least <= extrema->greatest ? fmax(fabs(extrema->least), fabs(extrema->greatest))
                                             : 0;
}

static double largest_size(const Extrema *extrema) {
  return extrema->size > 0 ? extrema->size : largest_value(extrema);
}

static double largest_of_data(const System *system, double (*measure)(const Extrema *)) {
  return fmax(measure(&system->doping_extrema),
              fmax(measure(&system->initial_extrema), measure(&system->inflow_extrema)));
}

double data_scale(const System *system) {
  return largest_of_data(system, largest_size);
}

double data_extreme(const System *system) {
  return largest_of_data(system, largest_value);
}

bool is_diffusive(const System *system) {
  return system_free_path(system) <= DIFFUSIVE * system->scheme.mesh.length;
}

static void check_inflow_layer(const System *system, Warnings *warnings, int side) {
  const Rule *rule = &system->rule;
  const Mesh *mesh = &system->scheme.mesh;
  const double *inflow = system->scheme.wall[side].inflow;
  const double mean = rule_mean(rule, inflow);
  double spread = 0;
  for (int k = 0; k < rule->speeds; k++)
    spread += rule->weight[k] * fabs(inflow[k] - mean);
  const int cell = side == LEFT ? 0 : mesh->cells - 1;
  const double path = system_free_path_in(system, cell), width = mesh_width(mesh, cell);
  if (spread > MAXWELLIAN_SPREAD * data_scale(system) && width > path / 2)
    warn(warnings, "inflow-layer",
         "the %s inflow is not a multiple of the Maxwellian, and its layer, %s thick, is not "
         "resolved by cells of %s. Raise grid.cells to %.0f, or give an inflow without v",
         side == LEFT ? "left" : "right", X_TEXT(&system->problem, path),
         X_TEXT(&system->problem, width), ceil(2 * mesh->cells * width / path));
}

void diagnose_data(const System *system, Warnings *warnings) {
  for (int side = LEFT; side <= RIGHT; side++)
    if (system->scheme.mesh.end[side] == ARKBOLT_BOUNDARY_INFLOW)
      check_inflow_layer(system, warnings, side);
}
