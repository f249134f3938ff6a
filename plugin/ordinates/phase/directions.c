#include "ordinates/phase/directions.h"

#include <stdbool.h>

/* Newton's method on Legendre's polynomial. */
void gauss_legendre(int count, double *node, double *weight) {
  enum { ITERATIONS = 8 };
  for (int k = 0; k < count; k++) {
    double x = -cos(M_PI * (k + 0.75) / (count + 0.5)), slope = 1;
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
      double value = 1, before = 0;
      for (int n = 1; n <= count; n++) {
        const double next = ((2 * n - 1) * x * value - (n - 1) * before) / n;
        before = value;
        value = next;
      }
      slope = count * (before - x * value) / (1 - x * x);
      x -= value / slope;
    }
    node[k] = x;
    weight[k] = 1 / ((1 - x * x) * slope * slope);
  }
}

double lagrange(const double *node, int count, int j, double x) {
  double value = 1;
  for (int m = 0; m < count; m++)
    if (m != j)
      value *= (x - node[m]) / (node[j] - node[m]);
  return value;
}

static double lagrange_slope_at_node(const double *node, int count, int j, int at) {
  double slope = j == at ? 0 : 1 / (node[j] - node[at]);
  for (int m = 0; m < count; m++) {
    if (j == at && m != j)
      slope += 1 / (node[j] - node[m]);
    else if (m != j && m != at)
      slope *= (node[at] - node[m]) / (node[j] - node[m]);
  }
  return slope;
}

/* The weak form of d((1 - mu^2) f)/d mu, with an upwind flux between the halves. */
static void fill_turning(Directions *directions, int axis, double stretch) {
  const int half = directions->count / 2;
  const double *mu = directions->cosine[axis];
  double trace[MAX_DIRECTIONS] = {0};
  for (int a = 0; a < directions->count; a++)
    trace[a] = lagrange(mu + a / half * half, half, a % half, 0);
  for (int a = 0; a < directions->count; a++) {
    const double leaving = (a < half ? trace[a] : -trace[a]) / 4;
    for (int b = 0; b < directions->count; b++) {
      const bool same_half = a / half == b / half;
      const double inside =
          same_half ? lagrange_slope_at_node(mu + a / half * half, half, a % half, b % half) *
                          directions->share[b] * (1 - mu[b] * mu[b])
                    : 0;
      const double scale = stretch / directions->share[a];
      directions->turn[axis][a][b] = scale * (leaving * trace[b] - inside);
      directions->damp[axis][a][b] = scale * leaving * (b < half ? trace[b] : -trace[b]);
    }
  }
}

/* Gram and Schmidt's process, twice over. Returns whether the values hold a new harmonic. */
static bool add_harmonic(Directions *directions, int found, double *values) {
  static const double DEPENDENT = 1e-14;
  double square = 0;
  for (int k = 0; k < 2 * found; k++) {
    double overlap = 0;
    for (int a = 0; a < directions->count; a++)
      overlap += directions->share[a] * directions->harmonic[a][k % found] * values[a];
    for (int a = 0; a < directions->count; a++)
      values[a] -= overlap * directions->harmonic[a][k % found];
  }
  for (int a = 0; a < directions->count; a++)
    square += directions->share[a] * values[a] * values[a];
  for (int a = 0; a < directions->count && square > DEPENDENT; a++)
    directions->harmonic[a][found] = values[a] / sqrt(square);
  return square > DEPENDENT;
}

/* Each one times a cosine gives those of the next degree. */
void directions_find_harmonics(Directions *directions) {
  for (int a = 0; a < directions->count; a++)
    directions->harmonic[a][0] = 1;
  directions->degree[0] = 0;
  for (int k = 0, found = 1; k < found * MAX_AXES_OF_SPACE && found < directions->count; k++) {
    const int parent = k / MAX_AXES_OF_SPACE;
    double values[MAX_DIRECTIONS] = {0};
    for (int a = 0; a < directions->count; a++)
      values[a] = directions->cosine[k % MAX_AXES_OF_SPACE][a] * directions->harmonic[a][parent];
    if (add_harmonic(directions, found, values))
      directions->degree[found++] = directions->degree[parent] + 1;
  }
}

void directions_about_axis(Directions *directions, int axis, int count) {
  const int half = count / 2;
  const double stretch = half == 1 ? 2 / sqrt(3) : 1;
  double node[MAX_DIRECTIONS] = {0}, weight[MAX_DIRECTIONS] = {0};
  gauss_legendre(half, node, weight);
  *directions = (Directions){.count = count};
  for (int a = 0; a < count; a++) {
    const int ring = a < half ? half - 1 - a : a - half;
    directions->cosine[axis][a] = (a < half ? -1 : 1) * (1 + node[ring]) / 2;
    directions->share[a] = weight[ring] / 2;
    directions->opposite[a] = count - 1 - a;
  }
  fill_turning(directions, axis, stretch);
  for (int a = 0; a < count; a++)
    directions->cosine[axis][a] *= stretch;
  directions_find_harmonics(directions);
}

void directions_basis(const Directions *directions, double cosine, double *value) {
  const int half = directions->count / 2, first = cosine < 0 ? 0 : half;
  for (int a = 0; a < directions->count; a++)
    value[a] = a / half == first / half
                   ? lagrange(directions->cosine[0] + first, half, a - first, cosine)
                   : 0;
}
