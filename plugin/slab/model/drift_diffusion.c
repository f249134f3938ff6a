#include "slab/model/drift_diffusion.h"

#include "base/function.h"
#include "base/lapack.h"
#include "base/machine.h"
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
  DriftDiffusion *sketch;
  double bias;
  bool at_rest; /* the density is Boltzmann's, of this amplitude: */
  double amplitude;
  double *band, *change;
  int *pivots;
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
static double face_scale(const DriftDiffusion *sketch, int face, double distance, double rise) {
  const arkbolt_point at = {.x = mesh_face(sketch->mesh, face), .field = fabs(rise) / distance};
  const double rate = function_at(&sketch->problem->rate, &at);
  return sketch->diffusivity / (distance * (rate > 0 && isfinite(rate) ? rate : 1));
}

/* A contact gives (its density - that at the wall) / (sqrt(pi) eps), in series with the half cell.
 */
static Conductance conductance(const DriftDiffusion *sketch, int face, double scale, double rise) {
  const Mesh *mesh = sketch->mesh;
  const double least = scale * bernoulli(2 * fabs(rise));
  const Conductance inner = {least + scale * (fabs(rise) + rise),
                             least + scale * (fabs(rise) - rise)};
  if (face > 0 && face < mesh->cells)
    return inner;
  const double contact = mesh->end[face > 0] == ARKBOLT_BOUNDARY_INFLOW
                             ? M_2_SQRTPI / 2 / sketch->problem->epsilon
                             : 0;
  const double share = contact / (contact + (face == 0 ? inner.forward : inner.backward));
  return (Conductance){share * inner.forward, share * inner.backward};
}

static void add_entry(const Newton *newton, int row, int column, double value) {
  const int order = 2 * newton->sketch->mesh->cells;
  if (row >= 0 && row < order && column >= 0 && column < order)
    newton->band[(ptrdiff_t)column * BAND_HEIGHT + 2 * SIDE_BANDS + row - column] += value;
}

/* What crosses a face leaves the left cell's equation and enters the right one's. */
static void add_crossing(const Newton *newton, int face, int equation, double value, double by_rise,
                         double by_left, double by_right) {
  for (int cell = face - 1; cell <= face; cell++) {
    const double sign = cell < face ? 1 : -1;
    const int row = 2 * cell + equation;
    if (cell < 0 || cell >= newton->sketch->mesh->cells)
      continue;
    newton->change[row] -= sign * value;
    add_entry(newton, row, 2 * face - 2, -sign * by_rise);
    add_entry(newton, row, 2 * face, sign * by_rise);
    add_entry(newton, row, 2 * face - 1, sign * by_left);
    add_entry(newton, row, 2 * face + 1, sign * by_right);
  }
}

static void add_face(const Newton *newton, int face) {
  DriftDiffusion *sketch = newton->sketch;
  const Mesh *mesh = sketch->mesh;
  const bool first = face == 0, last = face == mesh->cells;
  const double distance = (last ? mesh->x_max : mesh_centre(mesh, face)) -
                          (first ? mesh->x_min : mesh_centre(mesh, face - 1));
  const double rise =
      (last ? newton->bias : sketch->potential[face]) - (first ? 0 : sketch->potential[face - 1]);
  const double gamma = sketch->problem->gamma;
  add_crossing(newton, face, 0, -gamma * rise / distance, -gamma / distance, 0, 0);
  if (newton->at_rest)
    return;
  const double left = first ? sketch->inflow[LEFT] : sketch->density[face - 1];
  const double right = last ? sketch->inflow[RIGHT] : sketch->density[face];
  const double step = 1e-6 * (fabs(rise) + distance / mesh->length);
  /* Where the velocity saturates the flux hardly answers the field, and Newton's method would
   * overshoot. So it takes the rate for fixed. */
  const double scale = face_scale(sketch, face, distance, rise);
  const Conductance here = conductance(sketch, face, scale, rise);
  const Conductance near = conductance(sketch, face, scale, rise + step);
  const double flux = here.forward * left - here.backward * right;
  const double by_rise =
      ((near.forward - here.forward) * left - (near.backward - here.backward) * right) / step;
  add_crossing(newton, face, 1, flux, by_rise, here.forward * left, -here.backward * right);
  if (face == mesh->cells / 2)
    sketch->flux = flux;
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
  const DriftDiffusion *sketch = newton->sketch;
  const int cells = sketch->mesh->cells, order = 2 * cells;
  array_zero(newton->band, (ptrdiff_t)order * BAND_HEIGHT);
  array_zero(newton->change, order);
  for (int face = 0; face <= cells; face++)
    add_face(newton, face);
  for (int i = 0; i < cells; i++) {
    const double width = mesh_width(sketch->mesh, i);
    newton->change[2 * (ptrdiff_t)i] -= width * (sketch->density[i] - sketch->doping[i]);
    add_entry(newton, 2 * i, 2 * i + 1, width * sketch->density[i]);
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
  const DriftDiffusion *sketch = newton->sketch;
  for (int count = 1; count <= limit && find_change(newton); count++) {
    double worst = 0;
    for (ptrdiff_t i = 0; i < sketch->mesh->cells; i++) {
      const double rise = newton->change[2 * i], growth = newton->change[2 * i + 1];
      const double before = sketch->density[i];
      if (newton->at_rest) {
        const double empty = fmax(0, -0.5 * log(before / newton->amplitude));
        sketch->potential[i] += rise > empty ? empty + 0.5 * log1p(2 * (rise - empty)) : rise;
        sketch->density[i] = newton->amplitude * exp(2 * sketch->potential[i]);
      } else {
        sketch->potential[i] += rise;
        sketch->density[i] *= growth > 0 ? 1 + growth : exp(fmax(growth, -LONGEST_FALL));
      }
      sketch->density[i] = fmax(sketch->density[i], LEAST_DENSITY);
      worst = fabs(rise) + fabs(growth) <= worst ? worst : fabs(rise) + fabs(growth);
    }
    if (!isfinite(worst))
      return 0;
    if (worst < TOLERANCE)
      return count;
  }
  return 0;
}

double drift_diffusion_rest_bias(const DriftDiffusion *sketch, double bias) {
  return sketch->inflow[LEFT] > 0 && sketch->inflow[RIGHT] > 0
             ? 0.5 * log(sketch->inflow[RIGHT] / sketch->inflow[LEFT])
             : bias;
}

/* From neutrality, with the amplitude of whichever end emits. */
static bool come_to_rest(Newton *newton, double bias) {
  enum { MAX_ITERATIONS = 200 };
  const DriftDiffusion *sketch = newton->sketch;
  newton->at_rest = true;
  newton->bias = drift_diffusion_rest_bias(sketch, bias);
  newton->amplitude = sketch->inflow[LEFT] > 0 ? sketch->inflow[LEFT]
                                               : sketch->inflow[RIGHT] * exp(-2 * newton->bias);
  if (!(newton->amplitude > 0 && isfinite(newton->amplitude)))
    return false;
  for (int i = 0; i < sketch->mesh->cells; i++) {
    sketch->density[i] =
        fmax(sketch->doping[i], UNDOPED * fmax(sketch->inflow[LEFT], sketch->inflow[RIGHT]));
    sketch->potential[i] = 0.5 * log(sketch->density[i] / newton->amplitude);
  }
  const bool converged = converge(newton, MAX_ITERATIONS) > 0;
  newton->at_rest = false;
  return converged;
}

static bool walk(Newton *newton, double bias, double *saved) {
  enum { MAX_STEPS = 150, STEP_ITERATIONS = 16, EASY = 6 };
  const DriftDiffusion *sketch = newton->sketch;
  const ptrdiff_t cells = sketch->mesh->cells;
  const bool open = sketch->mesh->end[LEFT] == sketch->mesh->end[RIGHT];
  if (!come_to_rest(newton, open ? 0 : bias))
    return false;
  double reached = newton->bias, step = 4;
  for (int steps = 0; steps < MAX_STEPS && open; steps++) {
    array_copy(saved, sketch->potential, cells);
    array_copy(saved + cells, sketch->density, cells);
    newton->bias =
        fabs(bias - reached) <= 1.3 * step ? bias : reached + copysign(step, bias - reached);
    const int count = converge(newton, STEP_ITERATIONS);
    if (count > 0 && newton->bias == bias)
      return true;
    step *= count == 0 ? 0.25 : count <= EASY ? 3 : 1.5;
    reached = count > 0 ? newton->bias : reached;
    if (count == 0) {
      array_copy(sketch->potential, saved, cells);
      array_copy(sketch->density, saved + cells, cells);
    }
  }
  return !open;
}

bool drift_diffusion_solve(DriftDiffusion *sketch, double bias) {
  const ptrdiff_t order = 2 * (ptrdiff_t)sketch->mesh->cells;
  double *memory = array_reserve((BAND_HEIGHT + 2) * order);
  Newton newton = {.sketch = sketch, .band = memory, .pivots = calloc((size_t)order, sizeof(int))};
  sketch->flux = 0;
  bool solved = memory && newton.pivots;
  if (solved) {
    newton.change = memory + BAND_HEIGHT * order;
    solved = walk(&newton, bias, newton.change + order);
  }
  free(memory);
  free(newton.pivots);
  return solved;
}
