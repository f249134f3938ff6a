#include "mesh/drift_newton.h"

#include "base/function.h"
#include "base/lapack.h"
#include "mesh/average.h"

/* Unknowns alternate: a cell's potential, then the relative change of its density. */
enum { SIDE_BANDS = 3, BAND_HEIGHT = 3 * SIDE_BANDS + 1 };

static const double LEAST_DENSITY = 1e-200;

/* Of x / expm1(x): where two terms of its series are exact, and where exp(x) fits a double. */
static const double SERIES_RANGE = 1e-9, LARGEST_EXPONENT = 700;

/* The factors e by which a density may fall in one iteration. */
static const double LONGEST_FALL = 5;

/* In one cell. */
struct DriftSource {
  double mean, slope; /* by the density */
  double when_empty, centre_when_empty;
};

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

/* Electrons overshoot the bulk's peak, by the logarithm of their gain along a free path. */
static const double OVERSHOOT = 0.28, ONSET = 3;

/* The highest drift that a field draws from a neutral contact. */
static double top_drift(const DriftDiffusion *guess, int side, double field) {
  enum { OCTAVES = 6 }; /* of the field, from 2 kT a free path to past the velocity's peak */
  double fastest = 0;
  for (int k = 0; k < OCTAVES; k++) {
    const double tried = ldexp(1 / guess->problem->epsilon, k);
    fastest = fmax(fastest,
                   2 * tried * face_scale(guess, side == LEFT ? 0 : guess->mesh->cells, 1, tried));
  }
  return fastest * (1 + OVERSHOOT * log1p(guess->problem->epsilon * field / ONSET));
}

double drift_supplying_field(const DriftDiffusion *guess, int side, double flux) {
  const double excess = flux / (guess->inflow[side] * top_drift(guess, side, 0)) - 1;
  return ONSET * expm1(fmax(excess, 0) / OVERSHOOT) / guess->problem->epsilon;
}

/* What a field draws from a neutral contact saturates at that speed, and not at the bulk's. */
static Conductance supplied(const DriftDiffusion *guess, int face, double scale, double rise,
                            Conductance inner) {
  if (guess->problem->scattering != ARKBOLT_SCATTERING_PHONONS || (face == 0) != (rise > 0))
    return inner;
  const double distance = mesh_width(guess->mesh, face - (face > 0)) / 2;
  const double cold = face_scale(guess, face, distance, 0);
  const double share =
      2 * cold * rise / top_drift(guess, face == 0 ? LEFT : RIGHT, fabs(rise) / distance);
  *(face == 0 ? &inner.forward : &inner.backward) *= cold / (scale * hypot(1, share));
  return inner;
}

/* A reservoir gives (its density - that at the wall) / (sqrt(pi) eps), in series with the half
 * cell. */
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

static void add_entry(const DriftNewton *newton, int row, int column, double value) {
  const int order = 2 * newton->guess->mesh->cells;
  if (row >= 0 && row < order && column >= 0 && column < order)
    newton->band[(ptrdiff_t)column * BAND_HEIGHT + 2 * SIDE_BANDS + row - column] += value;
}

/* What crosses a face leaves the left cell's equation and enters the right one's. */
static void add_crossing(const DriftNewton *newton, int face, int equation, double value,
                         double by_rise, double by_left, double by_right) {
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

static void add_face(const DriftNewton *newton, int face) {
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
static void sample_source(const DriftNewton *newton, bool is_first) {
  static const double STEP = 1e-3, TYPICAL_SPEED = 0.618;
  const DriftDiffusion *guess = newton->guess;
  const arkbolt_function *source = &guess->problem->source;
  for (int i = 0; i < guess->mesh->cells; i++) {
    DriftSource *own = &newton->source[i];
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
static void equilibrate(const DriftNewton *newton, int order) {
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

/* Newton's change, for a step in time of 1 / shift. */
static bool find_change(const DriftNewton *newton, double shift) {
  const DriftDiffusion *guess = newton->guess;
  const int cells = guess->mesh->cells, order = 2 * cells;
  if (newton->feed > 0 && function_uses(&guess->problem->source, ARKBOLT_ARG_DENSITY))
    sample_source(newton, false);
  array_zero(newton->band, (ptrdiff_t)order * BAND_HEIGHT);
  array_zero(newton->change, order);
  for (int face = 0; face <= cells; face++)
    add_face(newton, face);
  for (int i = 0; i < cells; i++) {
    const double width = mesh_width(guess->mesh, i);
    newton->change[2 * (ptrdiff_t)i] -= width * (guess->density[i] - guess->doping[i]);
    add_entry(newton, 2 * i, 2 * i + 1, width * guess->density[i]);
    const DriftSource *source = &newton->source[i];
    const double fed = newton->feed * width;
    newton->change[2 * (ptrdiff_t)i + 1] += fed * source->mean;
    add_entry(newton, 2 * i + 1, 2 * i + 1,
              newton->at_rest + (shift * width - fed * source->slope) * guess->density[i]);
    add_entry(newton, 2 * i + 1, 2 * i, -2 * newton->at_rest);
  }
  equilibrate(newton, order);
  const int bands = SIDE_BANDS, height = BAND_HEIGHT, one = 1;
  int info = 0;
  dgbsv_(&order, &bands, &bands, &one, newton->band, &height, newton->pivots, newton->change,
         &order, &info);
  return info == 0;
}

/* Returns its size. A density falls exponentially, so it stays positive; at rest the potential
 * rises only logarithmically, since the density follows it. */
static double take_step(const DriftNewton *newton) {
  const DriftDiffusion *guess = newton->guess;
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
  return worst;
}

int drift_newton_converge(const DriftNewton *newton, int limit) {
  static const double TOLERANCE = 0.03;
  for (int count = 1; count <= limit; count++) {
    const double step = find_change(newton, 0) ? take_step(newton) : NAN;
    if (!isfinite(step))
      return 0;
    if (step < TOLERANCE)
      return count;
  }
  return 0;
}

/* The largest relative change of a density. A nearly depleted cell may empty at any pace. */
static double largest_growth(const DriftNewton *newton) {
  static const double DEPLETED = 0.03;
  const DriftDiffusion *guess = newton->guess;
  double largest = 0;
  for (ptrdiff_t i = 0; i < guess->mesh->cells; i++) {
    const double share = guess->density[i] / (guess->density[i] + DEPLETED * guess->doping[i]);
    largest = fmax(largest, share * fabs(newton->change[2 * i + 1]));
  }
  return largest;
}

bool drift_newton_creep(DriftNewton *newton) {
  enum { MOST_STEPS = 400, LAST_ITERATIONS = 10 };
  static const double AIM = 0.4, TOO_FAR = 1, FACTOR = 4;
  const double length = newton->guess->mesh->length, epsilon = newton->guess->problem->epsilon;
  const double least_shift = 1 / (length * (length + epsilon));
  double shift = 1 / (epsilon * epsilon);
  newton->follows_rate = true;
  for (int count = 0; count < MOST_STEPS && shift > least_shift; count++) {
    if (!find_change(newton, shift))
      return false;
    const double step = largest_growth(newton);
    if (step < TOO_FAR)
      (void)take_step(newton);
    shift *= fmin(fmax(step / AIM, 1 / FACTOR), FACTOR);
  }
  return drift_newton_converge(newton, LAST_ITERATIONS);
}

bool drift_newton_create(DriftNewton *newton, Pool *pool, DriftDiffusion *guess) {
  const ptrdiff_t cells = guess->mesh->cells, order = 2 * cells;
  *newton = (DriftNewton){.guess = guess,
                          .band = pool_reserve(pool, BAND_HEIGHT * order),
                          .change = pool_reserve(pool, order),
                          .pivots = pool_items(pool, order, sizeof(int)),
                          .source = pool_items(pool, cells, sizeof(DriftSource))};
  if (!pool->failed && drift_is_fed(guess))
    sample_source(newton, true);
  return !pool->failed;
}
