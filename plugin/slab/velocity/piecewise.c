#include "slab/velocity/piecewise.h"

#include <math.h>

/* M stops falling here, so that f/M and its square stay within a double. */
static const double LEAST_MAXWELLIAN = 1e-100;

/* Gauss-Legendre on (0, 1). */
static const double NODE[ELEMENT_NODES] = {0.069431844202973712, 0.33000947820757187,
                                           0.66999052179242813, 0.93056815579702629};
static const double WEIGHT[ELEMENT_NODES] = {0.17392742256872693, 0.32607257743127307,
                                             0.32607257743127307, 0.17392742256872693};

static double lagrange(int node, double s) {
  double value = 1;
  for (int j = 0; j < ELEMENT_NODES; j++)
    if (j != node)
      value *= (s - NODE[j]) / (NODE[node] - NODE[j]);
  return value;
}

/* The slope at node i of the cubic of node j. */
static double lagrange_slope(int i, int j) {
  double slope = i == j ? 0 : 1 / (NODE[j] - NODE[i]);
  for (int m = 0; m < ELEMENT_NODES; m++) {
    if (i == j && m != i)
      slope += 1 / (NODE[i] - NODE[m]);
    else if (m != i && m != j)
      slope *= (NODE[i] - NODE[m]) / (NODE[j] - NODE[m]);
  }
  return slope;
}

static double element_width(const Rule *rule, int node) {
  return rule->edge[node / ELEMENT_NODES + 1] - rule->edge[node / ELEMENT_NODES];
}

static double node_width(const Rule *rule, int node) {
  return element_width(rule, node) * WEIGHT[node % ELEMENT_NODES];
}

/* The mean of v^2 under exp(-beta v^2), and its slope by beta. */
static double second_moment(const Rule *rule, double beta, double *slope) {
  double moment[3] = {0};
  for (int k = 0; k < rule->speeds; k++) {
    const double square = rule->speed[k] * rule->speed[k];
    const double mass = node_width(rule, k) * exp(-beta * square);
    moment[0] += mass;
    moment[1] += mass * square;
    moment[2] += mass * square * square;
  }
  const double mean = moment[1] / moment[0];
  *slope = mean * mean - moment[2] / moment[0];
  return mean;
}

/* M is exp(-beta v^2), with the beta near 1 at which the rule's temperature is exactly 1. So the
 * diffusion limit is exact however few the nodes are. */
static void fill_maxwellian(Rule *rule) {
  enum { MAX_ITERATIONS = 60 };
  double beta = 1, change = 1;
  for (int i = 0; i < MAX_ITERATIONS && fabs(change) > 1e-15; i++) {
    double slope = 0;
    const double excess = second_moment(rule, beta, &slope) - 0.5;
    change = fmin(fmax(-excess / slope, -beta / 2), beta / 2);
    beta += change;
  }
  double mass = 0;
  for (int k = 0; k < rule->speeds; k++) {
    rule->unit[k] = fmax(exp(-beta * rule->speed[k] * rule->speed[k]), LEAST_MAXWELLIAN);
    mass += 2 * node_width(rule, k) * rule->unit[k];
  }
  for (int k = 0; k < rule->speeds; k++) {
    rule->maxwellian[k] = rule->unit[k] / mass;
    rule->weight[k] = 2 * node_width(rule, k) * rule->maxwellian[k];
    rule->size[k] = sqrt(2 * node_width(rule, k) / mass);
  }
}

/* The jump of f upwards across an edge, per unit of f at a node. Beyond the top f is 0, and below
 * v = 0 it is the mirror image times `parity`. */
static double jump(int edge, int node, int parity) {
  const int element = node / ELEMENT_NODES, j = node % ELEMENT_NODES;
  if (element == edge)
    return (edge == 0 ? 1 - parity : 1) * lagrange(j, 0);
  return element == edge - 1 ? -lagrange(j, 1) : 0;
}

/* Discontinuous Galerkin: the cubic's own slope, and half of each jump beside the element. */
static void fill_force(const Rule *rule, int parity, double *force, double *upwind) {
  for (int i = 0; i < rule->speeds; i++) {
    const int element = i / ELEMENT_NODES, node = i % ELEMENT_NODES;
    const int from = element > 0 ? (element - 1) * ELEMENT_NODES : 0;
    for (int j = from; j < (element + 2) * ELEMENT_NODES && j < rule->speeds; j++) {
      const double half = 0.5 / node_width(rule, i), ratio = rule->unit[j] / rule->unit[i];
      const double below = half * lagrange(node, 0) * jump(element, j, parity);
      const double above = half * lagrange(node, 1) * jump(element + 1, j, parity);
      const double own = j / ELEMENT_NODES == element
                             ? lagrange_slope(node, j % ELEMENT_NODES) / element_width(rule, i)
                             : 0;
      force[i + j * rule->width] = ratio * (own + below + above);
      upwind[i + j * rule->width] = ratio * (above - below);
    }
  }
}

void piecewise_fill(Rule *rule, double v_max) {
  static const double CUBIC_RADIUS = 19.2; /* of upwind cubics on elements of unit width */
  const int elements = rule->speeds / ELEMENT_NODES;
  for (int e = 0; e < elements; e++)
    rule->edge[e] = GRADING_SPEED * expm1(log1p(v_max / GRADING_SPEED) * e / elements);
  rule->edge[elements] = v_max;
  for (int k = 0; k < rule->speeds; k++)
    rule->speed[k] =
        rule->edge[k / ELEMENT_NODES] + element_width(rule, k) * NODE[k % ELEMENT_NODES];
  fill_maxwellian(rule);
  fill_force(rule, 1, rule->force_on_even, rule->upwind_even);
  fill_force(rule, -1, rule->force_on_odd, rule->upwind_odd);
  rule->force_radius = CUBIC_RADIUS / rule->edge[1];
}

double piecewise_above(double speed, double elements, double first_width) {
  return (speed + GRADING_SPEED) * pow(1 + first_width / GRADING_SPEED, elements) - GRADING_SPEED;
}

int piecewise_basis(const Rule *rule, double speed, double basis[ELEMENT_NODES]) {
  int element = 0;
  while ((element + 1) * ELEMENT_NODES < rule->speeds && speed >= rule->edge[element + 1])
    element++;
  const double s = (speed - rule->edge[element]) / element_width(rule, element * ELEMENT_NODES);
  for (int j = 0; j < ELEMENT_NODES; j++)
    basis[j] = lagrange(j, s);
  return element;
}
