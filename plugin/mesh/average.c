#include "mesh/average.h"

#include "base/function.h"
#include <math.h>

/* Of a cell's mean, relative to the function's size there: below any tolerance of a run. */
static const double CELL_ERROR = 1e-9;

enum { MAX_DEPTH = 32, MAX_SPLITS = 200 };

typedef struct Integral {
  const arkbolt_function *function;
  const Parabola *density;
  arkbolt_point at;
  double left, right;
  double tolerance;
  int splits;
  bool moment; /* weigh with the distance from the centre */
  Extrema extrema;
} Integral;

Extrema extrema_empty(void) {
  return (Extrema){.least = INFINITY, .greatest = -INFINITY};
}

double sampled_value(Extrema *extrema, const arkbolt_function *function, const arkbolt_point *at) {
  const double value = function_at(function, at);
  if (!isfinite(value)) {
    if (!extrema->not_finite)
      extrema->culprit = *at;
    extrema->not_finite = true;
    return 0;
  }
  extrema->least = value < extrema->least ? value : extrema->least;
  extrema->greatest = value > extrema->greatest ? value : extrema->greatest;
  return value;
}

/* The position runs from 0 to 1 across the cell. */
static double integrand(Integral *integral, double position) {
  integral->at.x = (1 - position) * integral->left + position * integral->right;
  if (integral->density) {
    const Parabola *density = integral->density;
    const double s = position - 0.5;
    integral->at.density =
        density->mean + density->slope * s + density->curvature * (s * s - 1. / 12);
  }
  return sampled_value(&integral->extrema, integral->function, &integral->at) *
         (integral->moment ? position - 0.5 : 1);
}

/* Lobatto's rule of 4 points checks its Kronrod extension of 7. Both see the ends, so no jump
 * hides beside a face. */
static double integrate(Integral *integral, double a, double b, double at_a, double at_b,
                        int depth) {
  const double middle = (a + b) / 2, half = (b - a) / 2;
  const double outer = half * sqrt(2. / 3), inner = half * sqrt(1. / 5);
  const double at_middle = integrand(integral, middle);
  const double at_outer = integrand(integral, middle - outer) + integrand(integral, middle + outer);
  const double at_inner = integrand(integral, middle - inner) + integrand(integral, middle + inner);
  const double coarse = half * (at_a + at_b + 5 * at_inner) / 6;
  const double fine =
      half * (77 * (at_a + at_b) + 432 * at_outer + 625 * at_inner + 672 * at_middle) / 1470;
  const double size = fmax(fabs(integral->extrema.least), fabs(integral->extrema.greatest));
  if (fabs(fine - coarse) <= fmax(integral->tolerance, CELL_ERROR * size) || depth == MAX_DEPTH ||
      integral->extrema.not_finite || ++integral->splits > MAX_SPLITS)
    return fine;
  const double first = integrate(integral, a, middle, at_a, at_middle, depth + 1);
  return first + integrate(integral, middle, b, at_middle, at_b, depth + 1);
}

static double next_breakpoint(const Integral *integral, const Breakpoints *breakpoints, double x) {
  const double fixed = breakpoints_next(breakpoints, x, integral->right);
  if (!breakpoints || !breakpoints->moving.evaluate ||
      !function_uses(integral->function, ARKBOLT_ARG_T))
    return fixed;
  const double moving =
      function_at(&breakpoints->moving, &(arkbolt_point){.x = x, .t = integral->at.t});
  return moving > x ? fmin(moving, fixed) : fixed;
}

/* One panel from each breakpoint in the cell to the next. */
static double integrate_cell(Integral *integral, const Breakpoints *breakpoints) {
  double sum = 0, from = 0, at_from = integrand(integral, 0);
  for (double x = integral->left; x < integral->right;) {
    x = next_breakpoint(integral, breakpoints, x);
    const double to = (x - integral->left) / (integral->right - integral->left);
    const double at_to = integrand(integral, to);
    integral->splits = 0;
    sum += integrate(integral, from, to, at_from, at_to, 0);
    from = to;
    at_from = at_to;
  }
  return sum;
}

double cell_moment(const arkbolt_function *function, const Mesh *mesh, int cell) {
  Integral integral = {.function = function,
                       .left = mesh_face(mesh, cell),
                       .right = mesh_face(mesh, cell + 1),
                       .moment = true,
                       .extrema = extrema_empty()};
  const double moment = integrate_cell(&integral, mesh->breakpoints);
  return integral.extrema.least == integral.extrema.greatest ? 0 : moment;
}

static void merge(Extrema *extrema, const Extrema *cell) {
  if (cell->not_finite && !extrema->not_finite) {
    extrema->not_finite = true;
    extrema->culprit = cell->culprit;
  }
  extrema->least = fmin(extrema->least, cell->least);
  extrema->greatest = fmax(extrema->greatest, cell->greatest);
}

double cell_mean(const arkbolt_function *function, const Mesh *mesh, int cell, arkbolt_point at,
                 const Parabola *density, Extrema *extrema) {
  Integral integral = {.function = function,
                       .density = density,
                       .at = at,
                       .left = mesh_face(mesh, cell),
                       .right = mesh_face(mesh, cell + 1),
                       .tolerance = 1e-30,
                       .extrema = extrema_empty()};
  double mean = 0;
  if (function_uses(function, ARKBOLT_ARG_X)) {
    mean = integrate_cell(&integral, mesh->breakpoints);
  } else if (density) {
    mean =
        (integrand(&integral, 0.5 - sqrt(1. / 12)) + integrand(&integral, 0.5 + sqrt(1. / 12))) / 2;
  } else {
    mean = integrand(&integral, 0.5);
  }
  merge(extrema, &integral.extrema);
  return integral.extrema.least == integral.extrema.greatest ? integral.extrema.least : mean;
}

Parabola parabola_of_one_sign(Parabola parabola) {
  const double swing = fabs(parabola.slope) / 2 + fabs(parabola.curvature) / 6;
  const double room = 0.999 * fabs(parabola.mean);
  if (swing > room) {
    parabola.slope *= room / swing;
    parabola.curvature *= room / swing;
  }
  return parabola;
}

Parabola density_parabola(const Mesh *mesh, const double *density, ptrdiff_t stride, int cell) {
  const Fit fit = mesh_fit(mesh, cell);
  const double *u = density + fit.middle * stride;
  return parabola_of_one_sign((Parabola){density[cell * stride], slope_of(fit.slope, u, stride),
                                         slope_of(fit.curvature, u, stride)});
}
