/* The turning is the weak form of the divergence on the sphere, with an upwind flux between the
 * quadrants. Its symmetric part is lumped into the cosines, so that it leaves a constant alone. */
#include "ordinates/phase/sphere.h"

#include "base/lapack.h"
#include <string.h>

enum { POINTS = 24, MOST = HIGHEST_SPHERE };

static const double QUARTER = M_PI / 2;

/* Integrals over one angle, between the polynomials of its nodes. */
typedef double Square[MOST][MOST];

typedef struct Angles {
  Sphere *sphere;
  double t[POINTS], u[POINTS];  /* a fine rule on (0, 1) */
  double arc[MOST], ring[MOST]; /* the nodes' shares of a quadrant, and of the hemisphere */
  Square over_sine, tilt;
} Angles;

int sphere_order(int directions) {
  for (int order = 1; order <= HIGHEST_SPHERE; order++)
    if (sphere_directions(order) == directions)
      return order;
  return 0;
}

static void unit_rule(int count, double *node, double *weight) {
  gauss_legendre(count, node, weight);
  for (int k = 0; k < count; k++)
    node[k] = (1 + node[k]) / 2;
}

static double lagrange_slope(const double *node, int count, int j, double x) {
  double slope = 0;
  for (int left_out = 0; left_out < count; left_out++) {
    double term = left_out == j ? 0 : 1 / (node[j] - node[left_out]);
    for (int m = 0; m < count; m++)
      term *= m == j || m == left_out ? 1 : (x - node[m]) / (node[j] - node[m]);
    slope += term;
  }
  return slope;
}

/* Gauss's nodes are the eigenvalues of the multiplication by the sine. */
static void place_rings(Angles *in) {
  const int n = in->sphere->order, height = MOST, room = MOST * MOST;
  Square moment = {{0}}, mass = {{0}};
  double work[MOST * MOST];
  for (int k = 0; k < POINTS; k++) {
    const double sine = sin(QUARTER * in->t[k]);
    for (int j = 0; j < n * n; j++) {
      const int power = j / n + j % n;
      mass[j / n][j % n] += in->u[k] * sine * pow(2 * sine - 1, power);
      moment[j / n][j % n] += in->u[k] * sine * sine * pow(2 * sine - 1, power);
    }
  }
  dsygv_(&(int){1}, "N", "U", &n, moment[0], &height, mass[0], &height, in->sphere->sine, work,
         &room, &(int){0}, 1, 1);
}

static void integrate_rings(Angles *in) {
  const int n = in->sphere->order;
  const double *node = in->sphere->sine;
  for (int k = 0; k < POINTS; k++) {
    const double sine = sin(QUARTER * in->t[k]), measure = QUARTER * in->u[k] * sine;
    for (int l = 0; l < n; l++) {
      in->ring[l] += measure * lagrange(node, n, l, sine);
      for (int m = 0; m < n; m++) {
        const double other = measure * lagrange(node, n, m, sine);
        in->over_sine[l][m] += other * lagrange(node, n, l, sine) / sine;
        in->tilt[l][m] += other * lagrange_slope(node, n, l, sine) * (1 - sine * sine);
      }
    }
  }
}

/* An axis's parts along the direction at an azimuth, and along the azimuth's increase. */
static double along(int axis, double azimuth) {
  return cos(azimuth - axis * QUARTER);
}

static double across(int axis, double azimuth) {
  return -sin(azimuth - axis * QUARTER);
}

static double within_quadrant(const Angles *in, int axis, int a, int b) {
  const int n = in->sphere->order, quadrant = a / (n * n);
  const double *node = in->sphere->azimuth;
  double sum = 0;
  for (int k = 0; k < POINTS && b / (n * n) == quadrant; k++) {
    const double t = in->t[k], azimuth = QUARTER * (quadrant + t);
    const double spin = lagrange_slope(node, n, a / n % n, t) * across(axis, azimuth);
    const double rise = QUARTER * lagrange(node, n, a / n % n, t) * along(axis, azimuth);
    sum -= in->u[k] * lagrange(node, n, b / n % n, t) *
           (spin * in->over_sine[a % n][b % n] + rise * in->tilt[a % n][b % n]);
  }
  return sum;
}

/* A direction's polynomial at the edge where a quadrant begins, times `sign` if it lies after it.
 */
static double at_edge(const Sphere *sphere, int edge, int a, double sign) {
  const int n = sphere->order, quadrant = a / (n * n);
  if (quadrant == edge)
    return sign * lagrange(sphere->azimuth, n, a / n % n, 0);
  return (quadrant + 1) % QUADRANTS == edge ? lagrange(sphere->azimuth, n, a / n % n, 1) : 0;
}

/* Leaves the centred weak form in `turn`. */
static void fill_weak_form(const Angles *in, int axis) {
  const Sphere *sphere = in->sphere;
  Directions *directions = &in->sphere->directions;
  const int n = sphere->order;
  for (int a = 0; a < directions->count; a++) {
    for (int b = 0; b < directions->count; b++) {
      double centred = within_quadrant(in, axis, a, b), upwinding = 0;
      for (int edge = 0; edge < QUADRANTS; edge++) {
        const double spin = round(across(axis, edge * QUARTER));
        const double jump = at_edge(sphere, edge, a, -1) * in->over_sine[a % n][b % n] / 2;
        centred += spin * jump * at_edge(sphere, edge, b, 1);
        upwinding += fabs(spin) * jump * at_edge(sphere, edge, b, -1);
      }
      directions->turn[axis][a][b] = centred / (2 * M_PI);
      directions->damp[axis][a][b] = upwinding / (2 * M_PI);
    }
  }
}

/* The cosines are stretched until their mean square is 1/3, so that f diffuses as it should. */
static void lump_cosines(Directions *directions, int axis) {
  double(*turn)[MAX_DIRECTIONS] = directions->turn[axis], *cosine = directions->cosine[axis];
  double square = 0;
  for (int a = 0; a < directions->count; a++) {
    for (int b = 0; b < directions->count; b++)
      cosine[a] -= turn[a][b] / (2 * directions->share[a]);
    square += directions->share[a] * cosine[a] * cosine[a];
  }
  const double stretch = 1 / sqrt(3 * square);
  for (int a = 0; a < directions->count; a++) {
    for (int b = 0; b < a; b++) {
      const double skew = stretch * (turn[a][b] - turn[b][a]) / 2;
      turn[a][b] = skew / directions->share[a];
      turn[b][a] = -skew / directions->share[b];
    }
    for (int b = 0; b < directions->count; b++)
      directions->damp[axis][a][b] *= stretch / directions->share[a];
    cosine[a] *= stretch;
    turn[a][a] = -cosine[a];
  }
}

void sphere_fill(Sphere *sphere, int order) {
  memset(sphere, 0, sizeof *sphere);
  sphere->order = order;
  Directions *directions = &sphere->directions;
  directions->count = sphere_directions(order);
  Angles in = {.sphere = sphere};
  unit_rule(POINTS, in.t, in.u);
  unit_rule(order, sphere->azimuth, in.arc);
  place_rings(&in);
  integrate_rings(&in);
  const int round_trip = QUADRANTS * order, half = round_trip / 2;
  for (int a = 0; a < directions->count; a++) {
    const int j = a / order, ring = a % order;
    directions->share[a] = in.arc[j % order] * in.ring[ring] / QUADRANTS;
    directions->opposite[a] = (j + half) % round_trip * order + ring;
    sphere->mirror[0][a] = (round_trip + half - 1 - j) % round_trip * order + ring;
    sphere->mirror[1][a] = (round_trip - 1 - j) * order + ring;
  }
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++) {
    fill_weak_form(&in, axis);
    lump_cosines(directions, axis);
  }
  directions_find_harmonics(directions);
}

double sphere_weight(const Sphere *from, int b, const Sphere *to, int a) {
  const int n = from->order, m = to->order;
  if (b / (n * n) != a / (m * m))
    return 0;
  return lagrange(from->azimuth, n, b / n % n, to->azimuth[a / m % m]) *
         lagrange(from->sine, n, b % n, to->sine[a % m]);
}
