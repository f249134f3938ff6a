/* The two Gauss rules, on which f/M is a polynomial. */
#include "base/lapack.h"
#include "slab/velocity/nodal.h"
#include <math.h>

/* Orthonormal polynomials: b[k+1] p[k+1] = (x - a[k]) p[k] - b[k] p[k-1], with p[0] = 1. */
typedef struct Recurrence {
  double a[MAX_GAUSS_SPEEDS], b[MAX_GAUSS_SPEEDS + 1];
} Recurrence;

/* Weights come from Christoffel's sum, which keeps the digits of the tiny ones. */
static void gauss_rule(const Recurrence *recurrence, int count, double *node, double *weight,
                       double *top_mode) {
  double off_diagonal[MAX_GAUSS_SPEEDS];
  array_copy(node, recurrence->a, count);
  array_copy(off_diagonal, recurrence->b + 1, count);
  int info = 0;
  dsterf_(&count, node, off_diagonal, &info);
  for (int i = 0; i < count; i++) {
    double previous = 0, current = 1, squares = 1;
    for (int k = 0; k + 1 < count; k++) {
      const double next = ((node[i] - recurrence->a[k]) * current - recurrence->b[k] * previous) /
                          recurrence->b[k + 1];
      previous = current;
      current = next;
      squares += next * next;
    }
    weight[i] = 1 / squares;
    top_mode[i] = current / squares;
  }
}

/* On (-1, 1), with weights that sum to 1. */
static void gauss_legendre(int count, double *node, double *weight) {
  Recurrence legendre = {{0}, {0}};
  for (int k = 1; k <= count; k++)
    legendre.b[k] = k / sqrt(4.0 * k * k - 1);
  double unused[MAX_GAUSS_SPEEDS];
  gauss_rule(&legendre, count, node, weight, unused);
}

/* The Hermite rule is Gauss's for exp(-u)/sqrt(u), in u = v^2. */
static void laguerre_recurrence(int count, Recurrence *recurrence) {
  for (int k = 0; k < count; k++) {
    recurrence->a[k] = 2 * k + 0.5;
    recurrence->b[k + 1] = sqrt((k + 1) * (k + 0.5));
  }
}

enum { PANEL_POINTS = 20, MAX_POINTS = (4 + MAX_GAUSS_SPEEDS / 2) * PANEL_POINTS };

/* A fine rule for exp(-v^2) on v > 0: Gauss-Legendre panels in sqrt(v). Returns its size. */
static int fine_half_range(int speeds, double *node, double *root_weight) {
  double x[PANEL_POINTS], w[PANEL_POINTS];
  gauss_legendre(PANEL_POINTS, x, w);

  const int panels = 4 + speeds / 2;
  const double panel = sqrt(7 + 1.5 * sqrt(speeds)) / panels;
  for (int i = 0; i < panels * PANEL_POINTS; i++) {
    const int index = i / PANEL_POINTS;
    const double s = panel * (index + (1 + x[i % PANEL_POINTS]) / 2);
    node[i] = s * s;
    root_weight[i] =
        sqrt(M_2_SQRTPI * 2 * s * panel * w[i % PANEL_POINTS]) * exp(-node[i] * node[i] / 2);
  }
  return panels * PANEL_POINTS;
}

/* Stieltjes' procedure on the fine rule. */
static void half_range_recurrence(int count, Recurrence *recurrence) {
  double node[MAX_POINTS], current[MAX_POINTS], previous[MAX_POINTS] = {0};
  const int points = fine_half_range(count, node, current);
  for (int k = 0; k < count; k++) {
    double a = 0, squares = 0;
    for (int i = 0; i < points; i++)
      a += node[i] * current[i] * current[i];
    for (int i = 0; i < points; i++) {
      const double next = (node[i] - a) * current[i] - recurrence->b[k] * previous[i];
      previous[i] = current[i];
      current[i] = next;
      squares += next * next;
    }
    recurrence->a[k] = a;
    recurrence->b[k + 1] = sqrt(squares);
    for (int i = 0; i < points; i++)
      current[i] /= recurrence->b[k + 1];
  }
}

/* Entry (i, j) of the derivative of the polynomial through the nodes. */
static double derivative(const Rule *rule, const double *node, int i, int j) {
  if (i != j)
    return rule->top_mode[j] / rule->top_mode[i] / (node[i] - node[j]);
  double sum = 0;
  for (int k = 0; k < rule->speeds; k++)
    if (k != i)
      sum += 1 / (node[i] - node[k]);
  return sum;
}

/* On the odd part d/dv - 2v is minus the adjoint of d/dv, so the force conserves mass. */
static void fill_force(Rule *rule, const double *node, bool squared) {
  for (int i = 0; i < rule->speeds; i++) {
    for (int j = 0; j < rule->speeds; j++) {
      const double d = derivative(rule, node, i, j) * (squared ? 2 * rule->speed[i] : 1);
      rule->force_on_even[i + j * rule->width] = d - (i == j ? 2 * rule->speed[i] : 0);
      rule->force_on_odd[j + i * rule->width] = -d * rule->weight[i] / rule->weight[j];
    }
    rule->force_on_even[i] = -2 * rule->speed[i];
  }
}

/* From the eigenvalues of the force applied twice, in orthonormal coordinates. */
static double force_radius(const Rule *rule) {
  enum { WORK_SIZE = 4 * MAX_GAUSS_SPEEDS };
  const int n = rule->speeds, one = 1, work_size = WORK_SIZE;
  double twice[MAX_GAUSS_SPEEDS * MAX_GAUSS_SPEEDS], work[WORK_SIZE];
  double real[MAX_GAUSS_SPEEDS], imaginary[MAX_GAUSS_SPEEDS];
  for (int j = 0; j < n; j++) {
    double even[MAX_GAUSS_SPEEDS];
    array_copy(even, rule->force_on_odd + j * rule->width, n);
    even[0] = -rule_mean(rule, even);
    rule_multiply(rule, rule->force_on_even, even, twice + j * n);
    for (int i = 0; i < n; i++)
      twice[i + j * n] *= rule->size[i] / rule->size[j];
  }
  int info = 0;
  dgeev_("N", "N", &n, twice, &n, real, imaginary, NULL, &one, NULL, &one, work, &work_size, &info,
         1, 1);
  double radius = 0;
  for (int k = 0; k < n; k++)
    radius = fmax(radius, hypot(real[k], imaginary[k]));
  return sqrt(radius);
}

void gauss_fill(Rule *rule) {
  const bool hermite = rule->kind == ARKBOLT_RULE_HERMITE;
  Recurrence recurrence = {{0}, {0}};
  (hermite ? laguerre_recurrence : half_range_recurrence)(rule->speeds, &recurrence);
  double node[MAX_GAUSS_SPEEDS] = {0};
  gauss_rule(&recurrence, rule->speeds, node, rule->weight, rule->top_mode);
  double sum = 0;
  for (int k = 0; k < rule->speeds; k++)
    sum += rule->weight[k];
  for (int k = 0; k < rule->speeds; k++) {
    rule->speed[k] = hermite ? sqrt(node[k]) : node[k];
    rule->weight[k] /= sum;
    rule->maxwellian[k] = M_2_SQRTPI / 2 * exp(-rule->speed[k] * rule->speed[k]);
    rule->unit[k] = 1;
    rule->size[k] = sqrt(rule->weight[k]);
  }
  fill_force(rule, node, hermite);
  rule_subtract_first_row(rule, rule->force_on_odd);
  rule->force_radius = force_radius(rule);
}
