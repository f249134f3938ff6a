/* The rough steady state, and what it tells of a deep barrier.
 *
 * On the way up a barrier the density falls with the lattice's temperature. The rule's own errors
 * fall more slowly, so the round-off of the bulk can outweigh all that reaches the top. But where
 * the electrons are in equilibrium their collision rate has no effect, and so it is raised there
 * until those errors fall faster than the density. */
#include "slab/model/system.h"

#include "base/function.h"
#include <math.h>

/* The raised stretch keeps this factor from the densest place, and from the density at the
 * weaker contact. */
static const double MARGIN = 1e-6;

static const double COLLISIONS = 4; /* of the fastest electron, while the potential changes by 1 */

DriftDiffusion system_drift_diffusion(const System *system, double t) {
  DriftDiffusion rough = {.problem = &system->problem,
                          .mesh = &system->scheme.mesh,
                          .doping = system->doping,
                          .diffusivity = system->collision.diffusivity * system->rate.typical,
                          .potential = system->varied.potential,
                          .density = system->varied.mean,
                          .fluxes = system->varied.at_face,
                          .fed = true,
                          .t = t};
  for (int side = LEFT; side <= RIGHT; side++)
    if (rough.mesh->end[side] == ARKBOLT_BOUNDARY_INFLOW)
      rough.inflow[side] = fmax(system->wall[side].density, 0);
  return rough;
}

bool system_calm_barrier(System *system, double t) {
  if (!system->rate.varies || !problem_has_deep_barrier(&system->problem))
    return true;
  const Mesh *mesh = &system->scheme.mesh;
  const double epsilon = system->problem.epsilon;
  Rate *rate = &system->rate;
  DriftDiffusion rough = system_drift_diffusion(system, t);
  const bool solved =
      drift_diffusion_solve(&rough, function_at(&system->problem.bias, &(arkbolt_point){.t = t}));
  const double *n = rough.density;
  double disturbing = fmin(rough.inflow[LEFT], rough.inflow[RIGHT]);
  disturbing = fmax(disturbing, n[rough.inflow[LEFT] == disturbing ? 0 : mesh->cells - 1]);
  for (int i = 1; i + 1 < mesh->cells; i++) {
    const double rise = rough.potential[i + 1] - rough.potential[i - 1];
    const double field = fabs(rise) / (mesh_centre(mesh, i + 1) - mesh_centre(mesh, i - 1));
    const double wanted =
        COLLISIONS * epsilon * field * system->problem.v_max / system->collision.mean_rate;
    const bool is_at_rest = fabs(log(n[i + 1] / n[i - 1]) - 2 * rise) < 0.1 * fabs(rise);
    const bool is_calm = solved && is_at_rest && MARGIN * n[i] > disturbing &&
                         n[i] < MARGIN * system->doping_extrema.greatest;
    rate->raised[i] = is_calm && wanted > rate->resting[i] ? wanted : 0;
  }
  system->version++;
  return rate_sample(rate, mesh, system->scheme.field, rate->mean, rate->tilt, &system->fault);
}

void system_stir_barrier(System *system) {
  Rate *rate = &system->rate;
  if (!rate->varies || !problem_has_deep_barrier(&system->problem))
    return;
  array_zero(rate->raised, system->problem.cells);
  system->version++;
  (void)rate_sample(rate, &system->scheme.mesh, system->scheme.field, rate->mean, rate->tilt,
                    &system->fault); /* a failure shows again in the step */
}
