#include "mesh/drift_diffusion.h"

#include "base/function.h"
#include "base/lapack.h"
#include "base/machine.h"
#include "mesh/average.h"
#include "mesh/coarse_guess.h"
#include "mesh/drift_only.h"
#include "nonlinear/continuation.h"
#include <math.h>

/* Unknowns alternate: a cell's potential, then the relative change of its density. */
enum { SIDE_BANDS = 3, BAND_HEIGHT = 3 * SIDE_BANDS + 1 };

static const double LEAST_DENSITY = 1e-200;

/* Of x / expm1(x): where two terms of its series are exact, and where exp(x) still fits a double.
 */
static const double SERIES_RANGE = 1e-9, LARGEST_EXPONENT = 700;

/* The factors e by which a density may fall in one iteration. */
static const double LONGEST_FALL = 5;

enum { STEP_ITERATIONS = 16 };

/* In one cell. */
typedef struct Source {
  double mean, slope; /* by the density */
  double when_empty, centre_when_empty;
} Source;

typedef struct Newton {
  DriftDiffusion *guess;
  double bias, feed;                  /* the second is the share of the source */
  double first_bias, last_bias, span; /* of the continuation */
  bool at_rest;                       /* the density is Boltzmann's, and 1 at this potential: */
  double level;
  double *band, *change;
  int *pivots;
  Source *source;
  double *saved; /* the last solution: its potentials, then its densities */
  int steps;
  /* Where the velocity saturates, the flux hardly answers the field. Newton's method then
   * overshoots if it knows that, and creeps if it does not. So a failed step tries the other way.
   */
  bool follows_rate;
} Newton;

static double bernoulli(double x) {
  return fabs(x) < SERIES_RANGE ? 1 - x / 2 : x / expm1(fmin(x, LARGEST_EXPONENT));
}

/* The flux through a face is forward times the density on its left, less backward times that on its
 * right. */
typedef struct Conductance {
  double forward, backward;
} Conductance;

/* The diffusivity over the distance. */
static double face_scale(const DriftDiffusion *guess, int face, double distance, double rise) {
  const arkbolt_point at = {.x = mesh_face(guess->mesh, face), .field = fabs(rise) / distance};
  const double rate = function_at(&guess->problem->rate, &at);
  return guess->diffusivity / (distance * (rate > 0 && isfinite(rate) ? rate : 1));
}

/* With phonons: about the highest drift that a neutral contact can supply. */
static double supply(const DriftDiffusion *guess, int side) {
  enum { OCTAVES = 6 }; /* of the field, from 2 kT a free path to past the velocity's peak */
  static const double OVERSHOOT = 1.35;
  double fastest = 0;
  for (int k = 0; k < OCTAVES; k++) {
    const double field = ldexp(1 / guess->problem->epsilon, k);
    fastest = fmax(fastest,
                   2 * field * face_scale(guess, side == LEFT ? 0 : guess->mesh->cells, 1, field));
  }
  return OVERSHOOT * fastest;
}

/* What a field draws from a neutral contact saturates at that speed, and not at the bulk's. */
static Conductance supplied(const DriftDiffusion *guess, int face, double scale, double rise,
                            Conductance inner) {
  if (guess->problem->scattering != ARKBOLT_SCATTERING_PHONONS || (face == 0) != (rise > 0))
    return inner;
  const double cold = face_scale(guess, face, mesh_width(guess->mesh, face - (face > 0)) / 2, 0);
  const double share = 2 * cold * rise / supply(guess, face == 0 ? LEFT : RIGHT);
  *(face == 0 ? &inner.forward : &inner.backward) *= cold / (scale * hypot(1, share));
  return inner;
}

/* A reservoir gives (its density - that at the wall) / (sqrt(pi) eps), in series with the half
 * cell.
 */
static Conductance conductance(const DriftDiffusion *guess, int face, double scale, double rise) {
  const Mesh *mesh = guess->mesh;
  const double least = scale * bernoulli(2 * fabs(rise));
  const Conductance inner = {least + scale * (fabs(rise) + rise),
                             least + scale * (fabs(rise) - rise)};
  if (face > 0 && face < mesh->cells)
    return inner;
  if (guess->problem->contacts[face > 0] == ARKBOLT_CONTACT_NEUTRAL)
    return supplied(guess, face, scale, rise, inner);
  const double contact =
      mesh->end[face > 0] == ARKBOLT_BOUNDARY_INFLOW ? M_2_SQRTPI / 2 / guess->problem->epsilon : 0;
  const double share = contact / (contact + (face == 0 ? inner.forward : inner.backward));
  return (Conductance){share * inner.forward, share * inner.backward};
}

static void add_entry(const Newton *newton, int row, int column, double value) {
  const int order = 2 * newton->guess->mesh->cells;
  if (row >= 0 && row < order && column >= 0 && column < order)
    newton->band[(ptrdiff_t)column * BAND_HEIGHT + 2 * SIDE_BANDS + row - column] += value;
}

/* What crosses a face leaves the left cell's equation and enters the right one's. */
static void add_crossing(const Newton *newton, int face, int equation, double value, double by_rise,
                         double by_left, double by_right) {
  for (int cell = face - 1; cell <= face; cell++) {
    const double sign = cell < face ? 1 : -1;
    const int row = 2 * cell + equation;
    if (cell < 0 || cell >= newton->guess->mesh->cells)
      continue;
    newton->change[row] -= sign * value;
    add_entry(newton, row, 2 * face - 2, -sign * by_rise);
    add_entry(newton, row, 2 * face, sign * by_rise);
    add_entry(newton, row, 2 * face - 1, sign * by_left);
    add_entry(newton, row, 2 * face + 1, sign * by_right);
  }
}

static void add_face(const Newton *newton, int face) {
  DriftDiffusion *guess = newton->guess;
  const Mesh *mesh = guess->mesh;
  const bool first = face == 0, last = face == mesh->cells;
  const double distance = (last ? mesh->x_max : mesh_centre(mesh, face)) -
                          (first ? mesh->x_min : mesh_centre(mesh, face - 1));
  const double rise =
      (last ? newton->bias : guess->potential[face]) - (first ? 0 : guess->potential[face - 1]);
  const double gamma = guess->problem->gamma;
  add_crossing(newton, face, 0, -gamma * rise / distance, -gamma / distance, 0, 0);
  if (newton->at_rest)
    return;
  const double left = first ? guess->inflow[LEFT] : guess->density[face - 1];
  const double right = last ? guess->inflow[RIGHT] : guess->density[face];
  const double step = 1e-6 * (fabs(rise) + distance / mesh->length);
  const double scale = face_scale(guess, face, distance, rise);
  const double near_scale =
      newton->follows_rate ? face_scale(guess, face, distance, rise + step) : scale;
  const Conductance here = conductance(guess, face, scale, rise);
  const Conductance near = conductance(guess, face, near_scale, rise + step);
  const double flux = here.forward * left - here.backward * right;
  const double by_rise =
      ((near.forward - here.forward) * left - (near.backward - here.backward) * right) / step;
  add_crossing(newton, face, 1, flux, by_rise, here.forward * left, -here.backward * right);
  if (face == mesh->cells / 2)
    guess->flux = flux;
  if (guess->fluxes)
    guess->fluxes[face] = flux;
}

/* How the source follows the density is taken at a cell's centre. One that grows with the density
 * may have several states, among which a guess must not choose. So that growth is left out. */
static void sample_source(const Newton *newton, bool is_first) {
  static const double STEP = 1e-3, TYPICAL_SPEED = 0.618;
  const DriftDiffusion *guess = newton->guess;
  const arkbolt_function *source = &guess->problem->source;
  for (int i = 0; i < guess->mesh->cells; i++) {
    Source *own = &newton->source[i];
    arkbolt_point at = {.x = mesh_centre(guess->mesh, i), .v = TYPICAL_SPEED, .t = guess->t};
    if (is_first) {
      Extrema extrema = extrema_empty();
      own->mean = own->when_empty = cell_mean(source, guess->mesh, i, at, NULL, &extrema);
      own->centre_when_empty = function_at(source, &at);
      continue;
    }
    at.density = guess->density[i];
    const double here = function_at(source, &at), step = STEP * (at.density + UNDOPED);
    at.density += step;
    own->slope = fmin((function_at(source, &at) - here) / step, 0);
    own->mean = own->when_empty + (own->slope < 0 ? here - own->centre_when_empty : 0);
  }
}

/* Densities span many decades, and pivoting needs rows of one size. */
static void equilibrate(const Newton *newton, int order) {
  for (int row = 0; row < order; row++) {
    const int from = row > SIDE_BANDS ? row - SIDE_BANDS : 0;
    const int to = row + SIDE_BANDS < order ? row + SIDE_BANDS : order - 1;
    double *entry = newton->band + 2 * SIDE_BANDS + row, sum = 1e-300;
    for (ptrdiff_t column = from; column <= to; column++)
      sum += fabs(entry[column * (BAND_HEIGHT - 1)]);
    for (ptrdiff_t column = from; column <= to; column++)
      entry[column * (BAND_HEIGHT - 1)] *= 1 / sum;
    newton->change[row] /= sum;
  }
}

static bool find_change(const Newton *newton) {
  const DriftDiffusion *guess = newton->guess;
  const int cells = guess->mesh->cells, order = 2 * cells;
  array_zero(newton->band, (ptrdiff_t)order * BAND_HEIGHT);
  array_zero(newton->change, order);
  for (int face = 0; face <= cells; face++)
    add_face(newton, face);
  for (int i = 0; i < cells; i++) {
    const double width = mesh_width(guess->mesh, i);
    newton->change[2 * (ptrdiff_t)i] -= width * (guess->density[i] - guess->doping[i]);
    add_entry(newton, 2 * i, 2 * i + 1, width * guess->density[i]);
    const Source *source = &newton->source[i];
    const double fed = newton->feed * width;
    newton->change[2 * (ptrdiff_t)i + 1] += fed * source->mean;
    add_entry(newton, 2 * i + 1, 2 * i + 1,
              newton->at_rest - fed * source->slope * guess->density[i]);
    add_entry(newton, 2 * i + 1, 2 * i, -2 * newton->at_rest);
  }
  equilibrate(newton, order);
  const int bands = SIDE_BANDS, height = BAND_HEIGHT, one = 1;
  int info = 0;
  dgbsv_(&order, &bands, &bands, &one, newton->band, &height, newton->pivots, newton->change,
         &order, &info);
  return info == 0;
}

/* Returns the iterations, or 0. A density falls exponentially, so it stays positive; at rest the
 * potential rises only logarithmically, since the density follows it. */
static int converge(const Newton *newton, int limit) {
  static const double TOLERANCE = 0.03;
  const DriftDiffusion *guess = newton->guess;
  const bool reacts = function_uses(&guess->problem->source, ARKBOLT_ARG_DENSITY);
  for (int count = 1; count <= limit; count++) {
    if (newton->feed > 0 && reacts)
      sample_source(newton, false);
    if (!find_change(newton))
      return 0;
    double worst = 0;
    for (ptrdiff_t i = 0; i < guess->mesh->cells; i++) {
      const double rise = newton->change[2 * i], growth = newton->change[2 * i + 1];
      if (newton->at_rest) {
        const double empty = fmax(0, newton->level - guess->potential[i]);
        guess->potential[i] += rise > empty ? empty + 0.5 * log1p(2 * (rise - empty)) : rise;
        guess->density[i] = exp(2 * (guess->potential[i] - newton->level));
      } else {
        guess->potential[i] += rise;
        guess->density[i] *= growth > 0 ? 1 + growth : exp(fmax(growth, -LONGEST_FALL));
      }
      guess->density[i] = fmax(guess->density[i], LEAST_DENSITY);
      worst = fabs(rise) + fabs(growth) <= worst ? worst : fabs(rise) + fabs(growth);
    }
    if (!isfinite(worst))
      return 0;
    if (worst < TOLERANCE)
      return count;
  }
  return 0;
}

/* The depletion approximation: bares the donors beside a wall until they hold this potential. */
static void deplete(const Newton *newton, int side, double drop) {
  const DriftDiffusion *guess = newton->guess;
  const Mesh *mesh = guess->mesh;
  for (int depth = 0; depth < mesh->cells; depth++) {
    const int i = side == LEFT ? depth : mesh->cells - 1 - depth;
    drop -= guess->doping[i] * mesh_width(mesh, i) *
            fabs(mesh_centre(mesh, i) - (side == LEFT ? mesh->x_min : mesh->x_max)) /
            guess->problem->gamma;
    if (drop < 0)
      return;
    guess->density[i] *= UNDOPED;
  }
}

/* Boltzmann's density at a bias, in equilibrium with one end. It starts from neutrality. */
static bool come_to_rest(Newton *newton, double bias, int side) {
  enum { MAX_ITERATIONS = 200 };
  const DriftDiffusion *guess = newton->guess;
  const double emitted = fmax(guess->inflow[LEFT], guess->inflow[RIGHT]);
  newton->bias = bias;
  newton->level = (side == LEFT ? 0 : bias) - 0.5 * log(guess->inflow[side]);
  if (!isfinite(newton->level))
    return false;
  for (int i = 0; i < guess->mesh->cells; i++)
    guess->density[i] = fmax(guess->doping[i], UNDOPED * emitted);
  deplete(newton, !side, newton->level - (side == LEFT ? bias : 0));
  for (int i = 0; i < guess->mesh->cells; i++)
    guess->potential[i] = newton->level + 0.5 * log(guess->density[i]);
  newton->at_rest = true;
  const bool converged = converge(newton, MAX_ITERATIONS) > 0;
  newton->at_rest = false;
  return converged;
}

static bool is_fed(const DriftDiffusion *guess) {
  return guess->fed && !function_is_zero(&guess->problem->source);
}

static Effort solve_at(void *data, double reached, double next) {
  enum { MAX_STEPS = 150, EASY = 6 };
  Newton *newton = data;
  const DriftDiffusion *guess = newton->guess;
  const ptrdiff_t cells = guess->mesh->cells;
  (void)reached;
  if (newton->steps++ == MAX_STEPS)
    return EFFORT_ABANDONED;
  array_copy(newton->saved, guess->potential, cells);
  array_copy(newton->saved + cells, guess->density, cells);
  const double share = next / newton->span;
  newton->bias = (1 - share) * newton->first_bias + share * newton->last_bias;
  newton->feed = is_fed(guess) ? share : 0;
  const int count = converge(newton, STEP_ITERATIONS);
  if (count > 0)
    return count <= EASY ? EFFORT_EASY : EFFORT_HARD;
  array_copy(guess->potential, newton->saved, cells);
  array_copy(guess->density, newton->saved + cells, cells);
  newton->follows_rate = !newton->follows_rate;
  return EFFORT_FAILED;
}

/* A barrier in reverse bias lets so little pass that the rest is in equilibrium with the other end.
 */
static bool is_blocking(const DriftDiffusion *guess, int side, double bias) {
  static const double BARRIER = 1e-3; /* what it emits, over the doping beside it */
  const double beyond_rest = bias - drift_diffusion_rest_bias(guess, bias);
  return guess->inflow[side] < BARRIER * guess->doping[side == LEFT ? 0 : guess->mesh->cells - 1] &&
         (side == LEFT ? beyond_rest > 0 : beyond_rest < 0);
}

static bool continue_to(Newton *newton, double bias) {
  static const double FIRST_STEP = 4;
  const DriftDiffusion *guess = newton->guess;
  const int emitting = guess->inflow[LEFT] > 0 ? LEFT : RIGHT;
  if (guess->mesh->end[LEFT] != guess->mesh->end[RIGHT]) /* no current passes a mirror */
    return come_to_rest(newton, bias, emitting);
  const int barrier = is_blocking(guess, LEFT, bias) ? LEFT : RIGHT;
  bool begun = is_blocking(guess, barrier, bias) && come_to_rest(newton, bias, !barrier);
  for (int i = 0; i < guess->mesh->cells && begun; i++)
    guess->density[i] = fmax(guess->density[i], guess->inflow[barrier]);
  begun = begun && converge(newton, STEP_ITERATIONS);
  if (!begun && !come_to_rest(newton, drift_diffusion_rest_bias(guess, 0), emitting))
    return false;
  newton->first_bias = newton->bias;
  newton->last_bias = bias;
  newton->span = fmax(fabs(bias - newton->bias), FIRST_STEP);
  return continuation_follow(&(Continuation){0, newton->span, FIRST_STEP, 0, solve_at, newton}) ==
         newton->span;
}

/* An iteration moves the edge of a depleted stretch by about a cell, so a coarser mesh finds it. */
static bool refine_coarser(Newton *newton, double bias) {
  enum { FEWEST_CELLS = 48, ITERATIONS = 40 };
  const DriftDiffusion *guess = newton->guess;
  const ptrdiff_t room = guess->mesh->cells / 2 + 2;
  double *memory =
      guess->mesh->cells >= FEWEST_CELLS && guess->mesh->end[LEFT] == guess->mesh->end[RIGHT]
          ? array_create(5 * room)
          : NULL;
  if (!memory)
    return false;
  Mesh mesh;
  DriftDiffusion coarse = guess_coarsened(guess, &mesh, memory, room);
  const bool begun = drift_diffusion_solve(&coarse, bias);
  bool solved = false;
  newton->bias = bias;
  newton->feed = is_fed(guess);
  for (int attempt = 0; begun && !solved && attempt < 2; attempt++) {
    guess_interpolate(&coarse, guess);
    newton->follows_rate = attempt == 0;
    solved = converge(newton, ITERATIONS);
  }
  free(memory);
  newton->feed = 0;
  newton->follows_rate = false;
  return solved;
}

bool drift_diffusion_solve(DriftDiffusion *guess, double bias) {
  const int from = bias > 0 ? LEFT : RIGHT;
  if (guess->problem->scattering == ARKBOLT_SCATTERING_PHONONS && !is_fed(guess) &&
      !is_blocking(guess, from, bias) && drift_only_solve(guess, bias, supply(guess, from)))
    return true;
  const ptrdiff_t order = 2 * (ptrdiff_t)guess->mesh->cells;
  double *memory = array_create((BAND_HEIGHT + 2) * order);
  Newton newton = {.guess = guess,
                   .band = memory,
                   .source = calloc((size_t)guess->mesh->cells, sizeof(Source)),
                   .pivots = calloc((size_t)order, sizeof(int))};
  guess->flux = 0;
  array_zero(guess->density, guess->mesh->cells);
  if (guess->fluxes)
    array_zero(guess->fluxes, guess->mesh->cells + 1);
  bool solved = memory && newton.pivots && newton.source;
  if (solved) {
    newton.change = memory + BAND_HEIGHT * order;
    newton.saved = newton.change + order;
    if (is_fed(guess))
      sample_source(&newton, true);
    solved = refine_coarser(&newton, bias) || continue_to(&newton, bias);
  }
  free(memory);
  free(newton.source);
  free(newton.pivots);
  return solved;
}
