#include "slab/velocity/project.h"

#include "slab/velocity/nodal.h"
#include "slab/velocity/piecewise.h"
#include <math.h>

enum { POINTS = 7, MAX_DEPTH = 30, MAX_SPLITS = 4000, BINS = 104 };

/* Beyond the first speed M is near the least double. Beyond the second, panels are 8 times wider.
 */
static const double TOP_SPEED = 26, THERMAL_SPEED = 8;

/* Shares of the mass: of a panel's error, and of the miss below which the nodes are enough. */
static const double PANEL_ERROR = 1e-9, RESOLVED = 1e-8;

/* Integrals over one sign of v, under the weight 2 M. */
typedef struct Half {
  const Profile *profile;
  double sign;
  double mass, flux, size;
  double scale; /* the largest |f| seen */
  int splits;
  const Rule *rule;                   /* NULL, or the piecewise rule of: */
  double *moment, *maxwellian_moment; /* with each node's cubic */
  double *bins;                       /* NULL, or |f| in BINS equal ranges of speed */
} Half;

static double weight_at(double speed) {
  return M_2_SQRTPI * exp(-speed * speed);
}

/* Data need only be finite at the nodes. */
static double f_at(Half *half, double speed) {
  const double value = half->profile->at(half->sign * speed, half->profile->context);
  const double f = isfinite(value) ? value * weight_at(speed) : 0;
  half->scale = fmax(half->scale, fabs(f));
  return f;
}

static void gather(Half *half, double middle, double speed, double width, double f) {
  half->mass += width * f;
  half->flux += width * f * speed;
  half->size += width * fabs(f);
  if (half->bins)
    half->bins[(int)(middle / TOP_SPEED * BINS)] += width * fabs(f);
  if (!half->rule || middle > half->rule->edge[half->rule->speeds / ELEMENT_NODES])
    return;
  double basis[ELEMENT_NODES]; /* a panel's ends belong to its own element */
  const int first =
      ELEMENT_NODES * piecewise_basis(half->rule, speed + 1e-9 * (middle - speed), basis);
  for (int j = 0; j < ELEMENT_NODES; j++) {
    half->moment[first + j] += width * f * basis[j];
    half->maxwellian_moment[first + j] += width * weight_at(speed) * basis[j];
  }
}

/* Lobatto's rule of 4 points checks its Kronrod extension. */
static void integrate(Half *half, double a, double b, double at_a, double at_b, int depth) {
  static const double NODE[POINTS] = {
      -1, -0.816496580927726, -0.447213595499958, 0, 0.447213595499958, 0.816496580927726, 1};
  static const double FINE[POINTS] = {77, 432, 625, 672, 625, 432, 77};
  static const double COARSE[POINTS] = {245, 0, 1225, 0, 1225, 0, 245};
  const double middle = (a + b) / 2, radius = (b - a) / 2;
  double f[POINTS], miss = 0;
  for (int i = 0; i < POINTS; i++) {
    f[i] = i == 0 ? at_a : i == POINTS - 1 ? at_b : f_at(half, middle + radius * NODE[i]);
    miss += radius * (FINE[i] - COARSE[i]) / 1470 * f[i];
  }
  if (fabs(miss) > PANEL_ERROR * half->scale && depth < MAX_DEPTH && ++half->splits < MAX_SPLITS) {
    integrate(half, a, middle, at_a, f[POINTS / 2], depth + 1);
    integrate(half, middle, b, f[POINTS / 2], at_b, depth + 1);
    return;
  }
  for (int i = 0; i < POINTS; i++)
    gather(half, middle, middle + radius * NODE[i], radius * FINE[i] / 1470, f[i]);
}

/* An inflow is one function of v, and can afford panels that find a narrow beam. */
static void integrate_half(Half *half) {
  const double panel = half->profile->entering ? 1. / 32 : 1. / 4;
  int edge = 1;
  double from = 0, at_from = f_at(half, 1e-12); /* on this side of a jump at v = 0 */
  while (from < TOP_SPEED) {
    double to = fmin(from + (from < THERMAL_SPEED ? panel : 8 * panel), TOP_SPEED);
    if (half->rule && edge <= half->rule->speeds / ELEMENT_NODES && half->rule->edge[edge] <= to)
      to = half->rule->edge[edge++];
    const double at_to = f_at(half, to);
    integrate(half, from, to, at_from, at_to, 0);
    from = to;
    at_from = at_to;
  }
}

/* The Maxwellian part of a half counts with the rule's own flux, so that a constant stays one. */
static double wanted_flux(const Rule *rule, const Half *half) {
  return half->flux + half->mass * (rule->mean_speed - M_2_SQRTPI / 2);
}

bool profile_is_resolved(const Rule *rule, const Profile *profile) {
  if (profile->entering && rule->kind == ARKBOLT_RULE_HERMITE)
    return true; /* it has no integral over half of the line */
  double mass = 0, flux = 0, size = 0;
  for (int sign = 1; sign >= (profile->entering ? 1 : -1); sign -= 2) {
    Half half = {.profile = profile, .sign = sign};
    integrate_half(&half);
    Row values;
    for (int k = 0; k < rule->speeds; k++)
      values[k] = profile->at(sign * rule->speed[k], profile->context);
    mass += half.mass - rule_mean(rule, values);
    flux += sign *
            ((profile->entering ? wanted_flux(rule, &half) : half.flux) - rule_flux(rule, values));
    size += half.size;
  }
  return !(fabs(mass) + fabs(flux) > RESOLVED * size);
}

/* Adds a + b v. A single node can keep only one moment, and at a wall that is the flux. */
static void add_line(const Rule *rule, const Half *half, double *values) {
  const double mass = half->mass - rule_mean(rule, values), mean = rule->mean_speed;
  const double flux = wanted_flux(rule, half) - rule_flux(rule, values);
  if (rule->speeds == 1) {
    values[0] += half->profile->entering ? flux / mean : mass;
    return;
  }
  const double slope = (flux - mean * mass) / (rule_flux(rule, rule->speed) - mean * mean);
  for (int k = 0; k < rule->speeds; k++)
    values[k] += mass + slope * (rule->speed[k] - mean);
}

/* The piecewise rule takes the best cubics for f less its Maxwellian. */
static void project_half(const Rule *rule, Half *half, double *values) {
  Row moment, maxwellian_moment;
  if (rule_is_piecewise(rule)) {
    array_zero(moment, rule->speeds);
    array_zero(maxwellian_moment, rule->speeds);
    half->rule = rule;
    half->moment = moment;
    half->maxwellian_moment = maxwellian_moment;
  }
  integrate_half(half);
  for (int k = 0; k < rule->speeds && rule_is_piecewise(rule); k++)
    values[k] = half->mass + (moment[k] - half->mass * maxwellian_moment[k]) / rule->weight[k];
  half->moment = half->maxwellian_moment = NULL;
  if (rule->kind != ARKBOLT_RULE_HERMITE)
    add_line(rule, half, values);
}

void profile_project(const Rule *rule, const Profile *profile, double *forward, double *backward) {
  Half ahead = {.profile = profile, .sign = 1}, behind = {.profile = profile, .sign = -1};
  project_half(rule, &ahead, forward);
  if (profile->entering)
    return;
  project_half(rule, &behind, backward);
  /* Both signs together have the exact moments. */
  const double mass =
      (ahead.mass + behind.mass - rule_mean(rule, forward) - rule_mean(rule, backward)) / 2;
  const double slope =
      (ahead.flux - behind.flux - rule_flux(rule, forward) + rule_flux(rule, backward)) /
      (2 * rule_flux(rule, rule->speed));
  for (int k = 0; k < rule->speeds; k++) {
    forward[k] += mass + slope * rule->speed[k];
    backward[k] += mass - slope * rule->speed[k];
  }
}

double profile_reach(const Profile *profile, double share) {
  double bins[BINS] = {0}, size = 0;
  for (int sign = 1; sign >= (profile->entering ? 1 : -1); sign -= 2) {
    Half half = {.profile = profile, .sign = sign, .bins = bins};
    integrate_half(&half);
    size += half.size;
  }
  double beyond = 0;
  int top = BINS;
  while (top > 0 && (beyond += bins[top - 1]) <= share * size)
    top--;
  return top * TOP_SPEED / BINS;
}
