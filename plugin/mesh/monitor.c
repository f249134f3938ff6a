#include "mesh/first_mesh.h"

#include "base/function.h"
#include "base/machine.h"
#include "mesh/average.h"
#include "mesh/drift_diffusion.h"
#include <math.h>

/* Cells for a current good to about 1e-3: across the domain, for each factor e of the density, for
 * each length over which the potential bends by 1, across the whole range of a function of the
 * data, and across a wall's kinetic layer. */
static const double PER_DOMAIN = 24, PER_FACTOR = 1.5, PER_BEND = 2, PER_RANGE = 5, PER_LAYER = 10;

/* A jump in the data is never resolved, so it gets no more than this many per domain. */
static const double MOST_FOR_DATA = 3000;

/* Of the domain. A thinner kinetic layer is left to the wall's Milne condition. */
static const double THINNEST_LAYER = 1e-3;

/* A density this far below the least that a contact emits carries no current. */
static const double NEGLIGIBLE = 1e-3;

/* The share of its cells that a depleted stretch keeps. */
static const double DEPLETED_SHARE = 0.1;

/* Where the potential falls by more than this over such a length, electrons only drift. The cells
 * then follow the relative change of the field. */
static const double STEEP = 8;

/* The data and the drift-diffusion guess on one trial mesh. */
typedef struct Trial {
  Monitor *monitor;
  const arkbolt_problem *problem;
  const Mesh *mesh;
  double horizon;
  const BreakpointSearch *search;
  double *doping, *potential, *density, *values;
} Trial;

static double gap(const Mesh *mesh, int face) {
  return mesh_centre(mesh, face) - mesh_centre(mesh, face - 1);
}

static void ask(const Trial *trial, int face, double cells) {
  trial->monitor->need[face] = fmax(trial->monitor->need[face], cells);
}

static double resting_rate(const arkbolt_problem *problem, double x, double field) {
  const double rate = function_at(&problem->rate, &(arkbolt_point){.x = x, .field = field});
  return rate > 0 && isfinite(rate) ? rate : 1;
}

static double sample_means(const Trial *trial, const arkbolt_function *function, arkbolt_point at,
                           double *means) {
  Extrema extrema = extrema_empty();
  double largest = 0;
  for (int i = 0; i < trial->mesh->cells; i++) {
    means[i] = cell_mean(function, trial->mesh, i, at, NULL, &extrema);
    largest = fmax(largest, fabs(means[i]));
  }
  return largest;
}

static void follow_data(const Trial *trial, const arkbolt_function *function, double t) {
  if (!function_uses(function, ARKBOLT_ARG_X))
    return;
  const Mesh *mesh = trial->mesh;
  const double *u = trial->values;
  const double size = sample_means(
      trial, function, (arkbolt_point){.v = 0.618, .t = t, .density = 0.707}, trial->values);
  for (int face = 1; face < mesh->cells && size > 0; face++) {
    double most = MOST_FOR_DATA / mesh->length;
    if (function == &trial->problem->rate)
      most = fmin(most, PER_FREE_PATH * fmax(u[face], u[face - 1]) / trial->problem->epsilon);
    ask(trial, face,
        fmin(PER_RANGE * fabs(u[face] - u[face - 1]) / (size * gap(mesh, face)), most));
  }
}

/* The potential is at the centres, and `ends` at the walls. */
static void note_field(const Trial *trial, const double ends[2]) {
  const Mesh *mesh = trial->mesh;
  const double *potential = trial->potential;
  Monitor *monitor = trial->monitor;
  double least = fmin(ends[LEFT], ends[RIGHT]), greatest = fmax(ends[LEFT], ends[RIGHT]);
  for (int face = 1; face < mesh->cells; face++) {
    const double field = fabs(potential[face] - potential[face - 1]) / gap(mesh, face);
    least = fmin(least, potential[face]);
    greatest = fmax(greatest, potential[face]);
    monitor->strongest = fmax(monitor->strongest, field);
    monitor->drift =
        fmax(monitor->drift, trial->problem->epsilon * field /
                                 resting_rate(trial->problem, mesh_face(mesh, face), field));
  }
  monitor->range = fmax(monitor->range, greatest - least);
  monitor->drop = fmax(monitor->drop, fabs(ends[RIGHT] - ends[LEFT]));
}

/* Where the field outruns the collisions, electrons that start at a wall or on a barrier speed up,
 * and the density falls as the root of the energy gained. Drift-diffusion does not show that. */
static void follow_fall(const Trial *trial, const double ends[2], int from) {
  static const double PER_ENERGY_FACTOR = 5, THERMAL_ENERGY = 0.3;
  const Mesh *mesh = trial->mesh;
  const int step = from == LEFT ? 1 : -1, first = from == LEFT ? 0 : mesh->cells - 1;
  double energy = 0, last = ends[from], last_x = from == LEFT ? mesh->x_min : mesh->x_max;
  for (int i = first; i >= 0 && i < mesh->cells; i += step) {
    const int face = i + (from == RIGHT);
    const double gain = trial->potential[i] - last;
    const double field = fmax(gain, 0) / fabs(mesh_centre(mesh, i) - last_x);
    const double drift = trial->problem->epsilon * field /
                         resting_rate(trial->problem, mesh_face(mesh, face), field);
    ask(trial, face,
        PER_ENERGY_FACTOR * fmin(drift, 1) * field / (THERMAL_ENERGY + energy + fmax(gain, 0) / 2));
    energy = fmax(energy + gain, 0);
    last = trial->potential[i];
    last_x = mesh_centre(mesh, i);
  }
}

/* A layer matters as far as the flow, 1 for a wall that only absorbs, disturbs the Maxwellian. */
static void follow_wall(const Trial *trial, int side, double flow) {
  const Mesh *mesh = trial->mesh;
  const int face = side == LEFT ? 0 : mesh->cells;
  const double path =
      trial->problem->epsilon / resting_rate(trial->problem, mesh_face(mesh, face), 0);
  if (mesh->end[side] == ARKBOLT_BOUNDARY_INFLOW && path > THINNEST_LAYER * mesh->length)
    ask(trial, face, PER_LAYER * sqrt(fmin(flow, 1)) / fmin(path, mesh->length / PER_LAYER));
}

static void follow_prescribed(const Trial *trial, double t) {
  const Mesh *mesh = trial->mesh;
  const arkbolt_function *function = &trial->search->potential;
  const double *u = trial->potential;
  sample_means(trial, function, (arkbolt_point){.t = t}, trial->potential);
  const double ends[2] = {function_at(function, &(arkbolt_point){.x = mesh->x_min, .t = t}),
                          function_at(function, &(arkbolt_point){.x = mesh->x_max, .t = t})};
  note_field(trial, ends);
  for (int i = 1; i + 1 < mesh->cells; i++) {
    const double behind = (u[i] - u[i - 1]) / gap(mesh, i),
                 ahead = (u[i + 1] - u[i]) / gap(mesh, i + 1);
    const double wanted =
        PER_FACTOR * 2 * fabs(ahead) + PER_BEND * sqrt(fabs(ahead - behind) / mesh_width(mesh, i));
    ask(trial, i, fmin(wanted, MOST_FOR_DATA / mesh->length));
  }
}

static double emitted(const Trial *trial, int side, double t) {
  const arkbolt_problem *problem = trial->problem;
  const double value = function_at(side == LEFT ? &problem->left_inflow : &problem->right_inflow,
                                   &(arkbolt_point){.v = 0.618, .t = t});
  return trial->mesh->end[side] == ARKBOLT_BOUNDARY_INFLOW && value > 0 && isfinite(value) ? value
                                                                                           : 0;
}

/* With no contact, the ends emit their doping. */
static DriftDiffusion guess_at(const Trial *trial, double t) {
  DriftDiffusion guess = {.problem = trial->problem,
                          .mesh = trial->mesh,
                          .doping = trial->doping,
                          .inflow = {emitted(trial, LEFT, t), emitted(trial, RIGHT, t)},
                          .diffusivity = 0.5 / (1 + trial->problem->floor),
                          .potential = trial->potential,
                          .density = trial->density,
                          .fluxes = trial->values,
                          .fed =
                              trial->horizon == 0 || trial->problem->start == ARKBOLT_START_STEADY};
  if (guess.inflow[LEFT] == 0 && guess.inflow[RIGHT] == 0)
    guess.inflow[LEFT] = fmax(trial->doping[0], UNDOPED);
  return guess;
}

/* Electrons that just clear a barrier give f a step, which the ordinates' cells must resolve. It is
 * as high as their flow, and lies where the potential is within a share of kT of the summit. */
static void follow_summit(const Trial *trial, int face, double flux, double field) {
  static const double PER_SUMMIT = 12, SHARPNESS = 3;
  const double density = (trial->density[face - 1] + trial->density[face]) / 2;
  const double charge = density - (trial->doping[face - 1] + trial->doping[face]) / 2;
  if (!(charge > 0) || trial->problem->scattering != ARKBOLT_SCATTERING_PHONONS)
    return;
  const double bend = sqrt(2 * charge / trial->problem->gamma), height = pow(field / bend, 2);
  const double flow = fmin(trial->problem->epsilon * fabs(flux) * sqrt(M_PI) / density, 1);
  ask(trial, face, PER_SUMMIT * bend * sqrt(flow) / (1 + SHARPNESS * height));
}

static void follow_guess(const Trial *trial, double t, double bias) {
  const Mesh *mesh = trial->mesh;
  const double *density = trial->density, gamma = trial->problem->gamma;
  DriftDiffusion guess = guess_at(trial, t);
  trial->monitor->fell_short |= !drift_diffusion_solve(&guess, bias);
  note_field(trial, (double[]){0, bias});
  const double least = fmin(guess.inflow[LEFT], guess.inflow[RIGHT]);
  const double floor =
      least > 0 ? NEGLIGIBLE * least
                : NEGLIGIBLE * NEGLIGIBLE * fmax(guess.inflow[LEFT], guess.inflow[RIGHT]);
  for (int face = 0; face <= mesh->cells; face++) {
    const int inner = face == 0 ? 1 : face == mesh->cells ? face - 1 : face;
    const double factors = fabs(log((density[inner] + floor) / (density[inner - 1] + floor)));
    double charge = 0;
    for (int i = face > 0 ? face - 1 : 0; i <= face && i < mesh->cells; i++) {
      /* A depleted parabola needs no cells, but its edges do. */
      const double depletion =
          fmin(1, sqrt(sqrt(density[i] / fmax(trial->doping[i], floor))) + DEPLETED_SHARE);
      charge = fmax(charge, depletion * depletion * fabs(density[i] - trial->doping[i]));
    }
    const double bend = sqrt(2 * charge / gamma);
    const double field =
        fabs(trial->potential[inner] - trial->potential[inner - 1]) / gap(mesh, inner);
    ask(trial, face,
        PER_FACTOR * factors / gap(mesh, inner) + PER_BEND * bend * fmin(1, STEEP * bend / field));
    follow_summit(trial, inner, guess.fluxes[inner], field);
  }
  for (int side = LEFT; side <= RIGHT; side++) {
    follow_fall(trial, (double[]){0, bias}, side);
    /* A current that changes charges the last Debye length before a contact. */
    if (trial->horizon > 0 && guess.inflow[side] > 0)
      ask(trial, side == LEFT ? 0 : mesh->cells, PER_BEND * sqrt(2 * guess.inflow[side] / gamma));
    const double flow =
        trial->problem->epsilon * fabs(guess.fluxes[side == LEFT ? 0 : mesh->cells]);
    follow_wall(trial, side, flow * sqrt(M_PI) / density[side == LEFT ? 0 : mesh->cells - 1]);
    if (trial->problem->contacts[side] == ARKBOLT_CONTACT_NEUTRAL && guess.inflow[side] > 0)
      trial->monitor->emitted_drift =
          fmax(trial->monitor->emitted_drift, flow / guess.inflow[side]);
  }
}

/* The edge of a depletion layer moves with the bias, so a run in time sees several. */
static void follow_poisson(const Trial *trial) {
  const arkbolt_problem *problem = trial->problem;
  sample_means(trial, &problem->doping, (arkbolt_point){0}, trial->doping);
  double least = trial->search->least_bias, greatest = trial->search->most_bias;
  if (least > greatest)
    return;
  if (trial->horizon > 0 && problem->start != ARKBOLT_START_STEADY) {
    const DriftDiffusion guess = guess_at(trial, 0);
    greatest = fmax(greatest, drift_diffusion_rest_bias(&guess, least));
    least = fmin(least, drift_diffusion_rest_bias(&guess, least));
  }
  const int steps = greatest > least ? 3 : 0;
  for (int i = 0; i <= steps; i++)
    follow_guess(trial, 0, i == 0 ? least : least + (greatest - least) * i / steps);
}

static void follow_all(const Trial *trial, bool steady) {
  static const double SHARES[] = {0, 0.146, 0.382, 0.618, 0.854, 1};
  const arkbolt_problem *problem = trial->problem;
  for (size_t i = 0; i < (trial->horizon > 0 ? sizeof SHARES / sizeof *SHARES : 1); i++) {
    if (i == 0 || function_uses(&problem->source, ARKBOLT_ARG_T))
      follow_data(trial, &problem->source, SHARES[i] * trial->horizon);
    if (function_uses(&problem->potential, ARKBOLT_ARG_X) &&
        (i == 0 || function_uses(&problem->potential, ARKBOLT_ARG_T)))
      follow_prescribed(trial, SHARES[i] * trial->horizon);
  }
  follow_data(trial, &problem->rate, 0);
  if (!steady && problem->start == ARKBOLT_START_INITIAL)
    follow_data(trial, &problem->initial, 0);
  if (problem->gamma > 0)
    follow_poisson(trial);
  for (int side = LEFT; side <= RIGHT; side++)
    if (problem->gamma == 0 ||
        function_uses(side == LEFT ? &problem->left_inflow : &problem->right_inflow, ARKBOLT_ARG_V))
      follow_wall(trial, side, 1);
}

bool monitor_sample(Monitor *monitor, const arkbolt_problem *problem,
                    const BreakpointSearch *search, const Mesh *mesh) {
  const ptrdiff_t cells = mesh->cells;
  double *memory = array_create(4 * cells + 1);
  if (!memory)
    return false;
  *monitor = (Monitor){.need = monitor->need};
  array_zero(monitor->need, cells + 1);
  follow_all(&(Trial){monitor, problem, mesh, search->horizon, search, memory, memory + cells,
                      memory + 2 * cells, memory + 3 * cells},
             search->steady);
  for (int face = 0; face <= cells; face++)
    monitor->need[face] += PER_DOMAIN / mesh->length;
  free(memory);
  return true;
}
