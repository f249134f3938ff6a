/* Which side each term is on, and the flux that goes with it. */
#include "slab/model/system.h"

#include "base/function.h"
#include <math.h>

/* A field at a wall that would drop less across the domain is the error of its difference. */
static const double PUSHING_DROP = 1e-5;

/* See collisions_damp_reflections(): the 20 there, and a margin. */
static const double DAMPED_PATHS = 50;

/* Of the bias: about the most that drops across one cell. */
static const double CELL_DROP_SHARE = 0.05;

/* More damping than this upsets the neutrality of a long, coarsely meshed bulk. */
static const double MOST_CELL_DROP = 10;

/* Two rates that differ by this share are one but for round-off. */
static const double SAME_RATE = 1e-14;

/* See system_expect_step(). The least rate keeps the cap finite without collisions. */
static const double SHORTEST_RELAXATION = 1e-11, LONGEST_TRANSITS = 100, LEAST_RATE = 1e-10;

static unsigned present_terms(const System *system) {
  const arkbolt_problem *problem = &system->problem;
  unsigned terms = TERM_UPWIND_FLUX | TERM_EVEN_COLLISION | TERM_ODD_FLUX | TERM_ODD_COLLISION;
  if (system_has_field(system))
    terms |= TERMS_FORCE;
  if (!function_is_zero(&problem->source))
    terms |= TERM_SOURCE;
  return terms;
}

/* The narrower of the cells beside a face, and the lesser of their rates over the typical one. */
typedef struct Place {
  double width, rate;
} Place;

/* Damping beside a jump of the rate would smooth away the kink of the density, and with it some of
 * the resistance. So a stencil that crosses one takes the higher rate. */
static double rate_around(const System *system, int face) {
  static const double JUMP = 30;
  const Mesh *mesh = &system->scheme.mesh;
  const double *rate = system->rate.resting;
  const double least = fmin(rate[mesh_image(mesh, face - 1)], rate[mesh_image(mesh, face)]);
  double most = least;
  for (int i = face - 3; i < face + 3 && system->search->features.count > 0; i++)
    most = fmax(most, rate[mesh_image(mesh, i)]);
  return most > JUMP * least ? most : least;
}

static Place place_of(const System *system, int face) {
  const Mesh *mesh = &system->scheme.mesh;
  const int left = mesh_image(mesh, face - 1), right = mesh_image(mesh, face);
  return (Place){fmin(mesh_width(mesh, left), mesh_width(mesh, right)),
                 system->rate.resting ? rate_around(system, face) : 1};
}

/* Upwinding, 1/eps, would swamp the diffusion on a mesh that is coarser than the free path. But
 * beside a junction or a layer, a zigzag from cell to cell must be damped as fast as diffusion or
 * the drift would do it. That leaves the fourth order of the force term. */
static double viscosity(const System *system, arkbolt_splitting splitting, Place place) {
  const double epsilon = system->problem.epsilon, rate = system->collision.mean_rate * place.rate;
  const double diffusive = 1 / (rate * system->scheme.mesh.length);
  if (splitting == ARKBOLT_SPLITTING_DIFFUSION)
    return fmin(1 / epsilon, diffusive);
  if (splitting != ARKBOLT_SPLITTING_TRANSPORT)
    return 1 / epsilon;
  const Scheme *scheme = &system->scheme;
  const double bias = fmax(-system->search->least_bias, system->search->most_bias);
  const double drop = fmin(fmax(1, CELL_DROP_SHARE * bias), MOST_CELL_DROP);
  const bool is_steep = system_has_poisson(system) || system->search->features.count > 0;
  if (scheme->viscosity_stride && scheme->stencil->order == 5 && is_steep)
    return fmin(1 / epsilon, drop / (rate * place.width));
  return fmin(1 / epsilon, fmax(diffusive, epsilon / pow(rate * place.width, 2)));
}

static double flight(const System *system, Place place, int k) {
  return 0.5 * system->problem.epsilon * system->collision.free_path[k] / place.rate;
}

/* A speed that flies over several cells, as under the epi kernel, needs upwinding. */
static void set_viscosities(System *system) {
  Scheme *scheme = &system->scheme;
  scheme->viscosity = INFINITY;
  for (int face = 0; face <= (scheme->viscosity_stride ? scheme->mesh.cells : 0); face++) {
    const Place place = place_of(system, face);
    const double least = viscosity(system, system->splitting, place);
    scheme->viscosity = fmin(scheme->viscosity, least);
    for (int k = 0; k < system->rule.speeds; k++) {
      const double cells = flight(system, place, k) / place.width;
      system->face_viscosity[face * scheme->viscosity_stride + k] =
          fmax(least, fmin(1, cells * cells) / scheme->epsilon);
    }
  }
}

/* The wall layer is about a mean free path thick. A speed that flies farther needs its own inflow
 * condition, or the walls are unstable. */
static void set_wall_layers(System *system) {
  static const double LAYER_PATHS = 1.2;
  for (int side = LEFT; side <= RIGHT; side++) {
    const Place place = place_of(system, side == LEFT ? 0 : system->problem.cells);
    const double layer = LAYER_PATHS * system_free_path(system) / place.rate;
    for (int k = 0; k < system->rule.speeds; k++)
      system->resolved[side][k] =
          1 / (1 + pow(place.width / fmax(layer, flight(system, place, k)), 4));
  }
}

void system_follow_free_path(System *system) {
  set_viscosities(system);
  set_wall_layers(system);
}

/* The paper's splittings keep the paper's scheme. */
static void set_balance(System *system, bool balanced) {
  system->scheme.balance = balanced ? system->balance.corrections : (Corrections){0};
  system->field.uses_offset = balanced;
  if (balanced)
    system->balancer->shape(&system->balance, &system->scheme, system->scheme.field);
}

/* An extrapolated reflection amplifies a wave by about 20/cells^2, which collisions must undo. */
static bool collisions_damp_reflections(const System *system) {
  const Mesh *mesh = &system->scheme.mesh;
  for (int k = 0; k < system->rule.speeds; k++)
    if (DAMPED_PATHS * system->problem.epsilon * system->collision.free_path[k] >
        mesh->length * mesh->cells * mesh->cells)
      return false;
  return true;
}

/* A mirror image is smooth only if nothing pushes against the wall. */
static bool needs_one_sided_stencils(const System *system, int side) {
  const arkbolt_problem *problem = &system->problem;
  const Scheme *scheme = &system->scheme;
  if (scheme->mesh.end[side] != ARKBOLT_BOUNDARY_REFLECT)
    return scheme->mesh.end[side] == ARKBOLT_BOUNDARY_INFLOW;
  if (!collisions_damp_reflections(system))
    return false;
  return system_has_poisson(system) || function_uses(&problem->potential, ARKBOLT_ARG_T) ||
         function_uses(&problem->source, ARKBOLT_ARG_V) ||
         fabs(scheme->wall[side].field) * scheme->mesh.length > PUSHING_DROP;
}

void system_choose_walls(System *system) {
  for (int side = LEFT; side <= RIGHT; side++)
    system->scheme.one_sided[side] = needs_one_sided_stencils(system, side);
}

void system_split(System *system, arkbolt_splitting splitting, arkbolt_treatment treatment,
                  double beta) {
  Scheme *scheme = &system->scheme;
  unsigned terms = present_terms(system), implicit = TERM_EVEN_COLLISION | TERMS_ODD;
  scheme->form = FLUX_WENO;
  if (splitting == ARKBOLT_SPLITTING_NONE) {
    implicit = 0;
  } else if (splitting == ARKBOLT_SPLITTING_DIFFUSION) {
    terms |= TERM_DIFFUSION;
    implicit |= TERM_DIFFUSION;
    scheme->form = FLUX_DRIFT;
  } else if (splitting == ARKBOLT_SPLITTING_TRANSPORT) {
    implicit = terms;
    scheme->form = FLUX_LINEAR;
  }
  if (implicit && treatment == ARKBOLT_TREATMENT_PENALIZED) {
    /* Where the penalty is the operator itself, nothing is left for the explicit side. */
    const bool exact = system->collision.uniform && !scheme->collide &&
                       fabs(beta - system->collision.frequency[0]) <= SAME_RATE * beta;
    if (!exact) {
      terms |= TERM_PENALTY | TERM_MINUS_PENALTY;
      implicit = (implicit & ~(unsigned)TERM_EVEN_COLLISION) | TERM_PENALTY;
    }
  }
  system->implicit_terms = terms & implicit;
  system->explicit_terms = terms & ~implicit;
  scheme->beta = beta;
  system->splitting = splitting;
  system_follow_free_path(system);
  set_balance(system, splitting == ARKBOLT_SPLITTING_TRANSPORT && system_has_field(system));
}

/* The rate that the cap goes by. A thin layer may collide far faster than the mean. */
static double capped_rate(const System *system) {
  static const double MARGIN = 10;
  return fmax(fmax(system->collision.mean_rate, system_fastest_rate(system) / MARGIN), LEAST_RATE);
}

/* ARKODE's sum of stage rates amplifies round-off by step / eps^2. Relaxing no faster than in about
 * 1e-11 steps keeps that harmless, and changes the solution by as little; a step far beyond the
 * transit time counts as that long. The cap moves in powers of 256, so that a Jacobian outlives a
 * change of step; 1/pi keeps round steps off the edges. */
void system_expect_step(System *system, double step) {
  const double epsilon = system->problem.epsilon;
  const double collisions =
      fmin(step, LONGEST_TRANSITS * system_transit_time(system)) * capped_rate(system);
  const double shortest = SHORTEST_RELAXATION * exp2(8 * floor((log2(collisions) + M_1_PI) / 8));
  system->scheme.stiffness = 1 / fmax(epsilon * epsilon, shortest);
}

/* A flux that is out of equilibrium moves the density for as long as it takes to relax. */
double system_step_for_flux(const System *system, double flux, double error) {
  const double slowest = fmax(system_slowest_rate(system), LEAST_RATE);
  const double relaxation = error * system->scheme.mesh.dx / flux * slowest;
  return fmax(pow(system->problem.epsilon, 2), relaxation) /
         (exp2(M_1_PI) * SHORTEST_RELAXATION * capped_rate(system));
}
