#include "mesh/drift_only.h"

#include "base/function.h"
#include "base/machine.h"
#include "mesh/drift_newton.h"
#include <math.h>

/* In units of 2 kT/q: beyond this bias, diffusion only rounds the corners. */
static const double LARGE_BIAS = 20;

/* Of the mean field: the least at the contact which emits. */
static const double FIRST_FIELD = 1e-5;

typedef struct March {
  const DriftDiffusion *guess;
  int from; /* the side that emits */
  double drop, flux;
} March;

static bool is_neutral(const March *march) {
  return march->guess->problem->contacts[march->from] == ARKBOLT_CONTACT_NEUTRAL;
}

static double charge_at(const March *march, int cell, double field) {
  const DriftDiffusion *guess = march->guess;
  const arkbolt_point at = {.x = mesh_centre(guess->mesh, cell), .field = field};
  const double velocity = 2 * guess->diffusivity * field / function_at(&guess->problem->rate, &at);
  return march->flux / velocity - guess->doping[cell];
}

/* gamma field' = flux / velocity - doping, by linearly implicit steps. Returns the drop. */
static double cross_cell(const March *march, int cell, double *field) {
  static const double NUDGE = 1e-4, MOST_CHANGE = 0.3;
  const double gamma = march->guess->problem->gamma;
  double drop = 0;
  for (double left = mesh_width(march->guess->mesh, cell); left > 0 && drop < 2 * march->drop;) {
    const double slope = charge_at(march, cell, *field) / gamma;
    const double nearby = charge_at(march, cell, (1 + NUDGE) * *field) / gamma;
    const double decay = fmax((slope - nearby) / (NUDGE * *field), 0);
    const double excess = fabs(slope) / (MOST_CHANGE * *field) - decay;
    const double step = excess * left > 1 ? 1 / excess : left;
    *field += step * slope / (1 + step * decay);
    drop += step * *field;
    left -= step;
  }
  return drop;
}

/* Returns the drop that the flux takes, or more than is given. The potential counts from the side
 * that emits, and has the steps by which diffusion holds the density. */
static double march_through(const March *march) {
  const DriftDiffusion *guess = march->guess;
  const Mesh *mesh = guess->mesh;
  double field = FIRST_FIELD * march->drop / mesh->length, drop = 0, built_in = 0;
  if (is_neutral(march))
    field = fmin(field + drift_supplying_field(guess, march->from, march->flux),
                 march->drop / (FIRST_FIELD * mesh->length));
  for (int step = 0; step < mesh->cells && drop < 2 * march->drop; step++) {
    const int cell = march->from == LEFT ? step : mesh->cells - 1 - step;
    const double before = field, width = mesh_width(mesh, cell);
    const double own = cross_cell(march, cell, &field);
    const double charge = guess->problem->gamma * (field - before) / width;
    guess->density[cell] = fmax(guess->doping[cell] + charge, UNDOPED * guess->doping[cell]);
    built_in = log(guess->density[cell] / guess->inflow[march->from]) / 2;
    guess->potential[cell] = drop + own / 2 - (field - before) * width / 8 + built_in;
    drop += own;
  }
  return drop + built_in;
}

/* The drop rises with the flux. Returns by how much it misses. */
static double find_flux(March *march) {
  enum { HALVINGS = 60 };
  static const double CLOSE = 1e-3, WIDEST = 1e30;
  double low = 1 / WIDEST, high = WIDEST, miss = INFINITY;
  for (int count = 0; count < HALVINGS && !(fabs(miss) < CLOSE * march->drop); count++) {
    march->flux = sqrt(low * high);
    miss = march_through(march) - march->drop;
    *(miss < 0 ? &low : &high) = march->flux;
  }
  if (fabs(miss) < CLOSE * march->drop)
    return miss;
  march->flux = low;
  return march_through(march) - march->drop;
}

/* One Newton step on Poisson's equation, with a density that follows Boltzmann's factor. Returns
 * its size. `pivot` and `change` are work space. */
static double screen(const DriftDiffusion *guess, double bias, double *pivot, double *change) {
  const Mesh *mesh = guess->mesh;
  const double *potential = guess->potential, gamma = guess->problem->gamma;
  const int last = mesh->cells - 1;
  for (int i = 0; i <= last; i++) {
    const double width = mesh_width(mesh, i);
    const double behind = 2 * gamma / (width + (i > 0 ? mesh_width(mesh, i - 1) : 0));
    const double ahead = 2 * gamma / (width + (i < last ? mesh_width(mesh, i + 1) : 0));
    const double diagonal =
        behind + ahead + 2 * width * guess->density[i] - (i > 0 ? behind * pivot[i - 1] : 0);
    pivot[i] = ahead / diagonal;
    change[i] = (ahead * ((i < last ? potential[i + 1] : bias) - potential[i]) +
                 behind * ((i > 0 ? potential[i - 1] + change[i - 1] : 0) - potential[i]) -
                 width * (guess->density[i] - guess->doping[i])) /
                diagonal;
  }
  double largest = 0;
  for (int i = last; i >= 0; i--) {
    change[i] += i < last ? pivot[i] * change[i + 1] : 0;
    const double taken = change[i] > 0 ? log1p(2 * change[i]) / 2 : change[i];
    guess->potential[i] += taken;
    guess->density[i] *= exp(2 * taken);
    largest = fmax(largest, fabs(change[i]));
  }
  return largest;
}

static bool round_corners(const DriftDiffusion *guess, double bias) {
  enum { MAX_ITERATIONS = 100 };
  static const double SETTLED = 0.01;
  double *work = array_create(2 * (ptrdiff_t)guess->mesh->cells);
  double change = INFINITY;
  for (int count = 0; work && count < MAX_ITERATIONS && change > SETTLED; count++)
    change = screen(guess, bias, work, work + guess->mesh->cells);
  free(work);
  return change <= SETTLED;
}

bool drift_only_solve(DriftDiffusion *guess, double bias) {
  const double driving = bias - drift_diffusion_rest_bias(guess, bias);
  March march = {guess, bias > 0 ? LEFT : RIGHT, fabs(bias), 0};
  if (!(fmin(fabs(bias), bias > 0 ? driving : -driving) > LARGE_BIAS))
    return false;
  const double miss = find_flux(&march);
  const double thermal_flux = M_2_SQRTPI / 4 / guess->problem->epsilon * guess->inflow[march.from];
  if (!(fabs(miss) < march.drop / 2) || (!is_neutral(&march) && march.flux > thermal_flux))
    return false;
  guess->flux = copysign(march.flux, bias);
  for (int face = 0; face <= guess->mesh->cells && guess->fluxes; face++)
    guess->fluxes[face] = guess->flux;
  for (int i = 0; i < guess->mesh->cells; i++)
    guess->potential[i] = guess->potential[i] * march.drop / (march.drop + miss) + fmin(bias, 0);
  return round_corners(guess, bias);
}
