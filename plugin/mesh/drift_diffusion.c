#include "mesh/drift_diffusion.h"

#include "base/function.h"
#include "base/lapack.h"
#include "base/machine.h"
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

typedef struct Newton {
  DriftDiffusion *guess;
  double bias;
  bool at_rest; /* the density is Boltzmann's, of this amplitude: */
  double amplitude;
  double *band, *change;
  int *pivots;
  double *saved; /* the last solution: its potentials, then its densities */
  int steps;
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

/* A contact gives (its density - that at the wall) / (sqrt(pi) eps), in series with the half cell.
 */
static Conductance conductance(const DriftDiffusion *guess, int face, double scale, double rise) {
  const Mesh *mesh = guess->mesh;
  const double least = scale * bernoulli(2 * fabs(rise));
  const Conductance inner = {least + scale * (fabs(rise) + rise),
                             least + scale * (fabs(rise) - rise)};
  if (face > 0 && face < mesh->cells)
    return inner;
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
  /* Where the velocity saturates the flux hardly answers the field, and Newton's method would
   * overshoot. So it takes the rate for fixed. */
  const double scale = face_scale(guess, face, distance, rise);
  const Conductance here = conductance(guess, face, scale, rise);
  const Conductance near = conductance(guess, face, scale, rise + step);
  const double flux = here.forward * left - here.backward * right;
  const double by_rise =
      ((near.forward - here.forward) * left - (near.backward - here.backward) * right) / step;
  add_crossing(newton, face, 1, flux, by_rise, here.forward * left, -here.backward * right);
  if (face == mesh->cells / 2)
    guess->flux = flux;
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
    add_entry(newton, 2 * i + 1, 2 * i + 1, newton->at_rest);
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
  for (int count = 1; count <= limit && find_change(newton); count++) {
    double worst = 0;
    for (ptrdiff_t i = 0; i < guess->mesh->cells; i++) {
      const double rise = newton->change[2 * i], growth = newton->change[2 * i + 1];
      const double before = guess->density[i];
      if (newton->at_rest) {
        const double empty = fmax(0, -0.5 * log(before / newton->amplitude));
        guess->potential[i] += rise > empty ? empty + 0.5 * log1p(2 * (rise - empty)) : rise;
        guess->density[i] = newton->amplitude * exp(2 * guess->potential[i]);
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

double drift_diffusion_rest_bias(const DriftDiffusion *guess, double bias) {
  return guess->inflow[LEFT] > 0 && guess->inflow[RIGHT] > 0
             ? 0.5 * log(guess->inflow[RIGHT] / guess->inflow[LEFT])
             : bias;
}

/* From neutrality, with the amplitude of whichever end emits. */
static bool come_to_rest(Newton *newton, double bias) {
  enum { MAX_ITERATIONS = 200 };
  const DriftDiffusion *guess = newton->guess;
  newton->at_rest = true;
  newton->bias = drift_diffusion_rest_bias(guess, bias);
  newton->amplitude =
      guess->inflow[LEFT] > 0 ? guess->inflow[LEFT] : guess->inflow[RIGHT] * exp(-2 * newton->bias);
  if (!(newton->amplitude > 0 && isfinite(newton->amplitude)))
    return false;
  for (int i = 0; i < guess->mesh->cells; i++) {
    guess->density[i] =
        fmax(guess->doping[i], UNDOPED * fmax(guess->inflow[LEFT], guess->inflow[RIGHT]));
    guess->potential[i] = 0.5 * log(guess->density[i] / newton->amplitude);
  }
  const bool converged = converge(newton, MAX_ITERATIONS) > 0;
  newton->at_rest = false;
  return converged;
}

static Effort solve_at_bias(void *data, double reached, double bias) {
  enum { MAX_STEPS = 150, STEP_ITERATIONS = 16, EASY = 6 };
  Newton *newton = data;
  const DriftDiffusion *guess = newton->guess;
  const ptrdiff_t cells = guess->mesh->cells;
  (void)reached;
  if (newton->steps++ == MAX_STEPS)
    return EFFORT_ABANDONED;
  array_copy(newton->saved, guess->potential, cells);
  array_copy(newton->saved + cells, guess->density, cells);
  newton->bias = bias;
  const int count = converge(newton, STEP_ITERATIONS);
  if (count > 0)
    return count <= EASY ? EFFORT_EASY : EFFORT_HARD;
  array_copy(guess->potential, newton->saved, cells);
  array_copy(guess->density, newton->saved + cells, cells);
  return EFFORT_FAILED;
}

/* No current passes an end that reflects, so the state of rest is then the solution. */
static bool continue_to(Newton *newton, double bias) {
  static const double FIRST_STEP = 4;
  const Mesh *mesh = newton->guess->mesh;
  if (mesh->end[LEFT] != mesh->end[RIGHT])
    return come_to_rest(newton, bias);
  return come_to_rest(newton, 0) &&
         continuation_follow(
             &(Continuation){newton->bias, bias, FIRST_STEP, 0, solve_at_bias, newton}) == bias;
}

bool drift_diffusion_solve(DriftDiffusion *guess, double bias) {
  const ptrdiff_t order = 2 * (ptrdiff_t)guess->mesh->cells;
  double *memory = array_reserve((BAND_HEIGHT + 2) * order);
  Newton newton = {.guess = guess, .band = memory, .pivots = calloc((size_t)order, sizeof(int))};
  guess->flux = 0;
  bool solved = memory && newton.pivots;
  if (solved) {
    newton.change = memory + BAND_HEIGHT * order;
    newton.saved = newton.change + order;
    solved = continue_to(&newton, bias);
  }
  free(memory);
  free(newton.pivots);
  return solved;
}
