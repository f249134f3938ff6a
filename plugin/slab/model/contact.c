#include "slab/model/contact.h"

#include "mesh/drude.h"
#include "slab/velocity/nodal.h"
#include <float.h>
#include <math.h>

typedef struct Contact {
  const Scheme *scheme;
  int side;
  double inward, density;
  const double *viscosity;
} Contact;

static void describe(Contact *contact, const Scheme *scheme, int side) {
  contact->scheme = scheme;
  contact->side = side;
  contact->inward = side == LEFT ? 1 : -1;
  contact->density = scheme->wall[side].density;
  contact->viscosity =
      scheme->face_viscosity + (side == LEFT ? 0 : scheme->mesh.cells) * scheme->viscosity_stride;
}

/* As the kernels blend a misfit with its Milne mean. */
static void blend(const Contact *contact, double *misfit) {
  const Scheme *scheme = contact->scheme;
  double mean = 0;
  for (int k = 0; k < scheme->rule->speeds; k++)
    mean += scheme->milne[k] * misfit[k];
  for (int k = 0; k < scheme->rule->speeds && scheme->form == FLUX_LINEAR; k++)
    misfit[k] = mean + scheme->resolved[contact->side][k] * (misfit[k] - mean);
}

/* Of the misfit at one speed, in the flux that enters. */
static double flux_weight(const Contact *contact, int k) {
  const Rule *rule = contact->scheme->rule;
  return rule->weight[k] * rule->speed[k] * contact->viscosity[k] / 2;
}

/* Fills the excess at a drift. Returns the drift less the part of it that the excess carries. */
static double emit(const Contact *contact, double drift, double *excess) {
  const Rule *rule = contact->scheme->rule;
  for (int k = 0; k < rule->speeds; k++)
    excess[k] = contact->density * M_2_SQRTPI / 2 *
                drude_departure(drift, rule->speed[k], rule->speed[k] * rule->speed[k]) /
                rule->maxwellian[k];
  blend(contact, excess);
  double flux = 0;
  for (int k = 0; k < rule->speeds; k++)
    flux += flux_weight(contact, k) * excess[k];
  return drift - contact->scheme->epsilon * flux / contact->density;
}

/* What emit() returns grows with the drift. The secant method, kept within a bracket. */
void contact_excess(const Scheme *scheme, int side, double reservoir_flux, double *excess) {
  enum { MAX_ITERATIONS = 100 };
  static const double SETTLED = 1e-14;
  Contact contact;
  describe(&contact, scheme, side);
  const double target = contact.inward * scheme->epsilon * reservoir_flux / contact.density;
  double low = target > 0 ? 0 : -INFINITY, high = target > 0 ? INFINITY : 0;
  double drift = target, last = 0, last_miss = -target;
  for (int i = 0; i < MAX_ITERATIONS; i++) {
    const double miss = emit(&contact, drift, excess) - target;
    if (!(fabs(miss) > SETTLED * fabs(drift) + DBL_EPSILON * drift * drift) ||
        high - low < SETTLED * fabs(drift))
      return;
    *(miss > 0 ? &high : &low) = drift;
    const double next = drift - miss * (drift - last) / (miss - last_miss);
    last = drift;
    last_miss = miss;
    drift = next > low && next < high ? next : isfinite(high - low) ? (low + high) / 2 : 2 * drift;
  }
}

/* The reservoir's flux is the sum of weight v odd and of flux_weight() times the blended misfit. */
static void fill_weights(const Contact *contact, ContactSlope *slope) {
  const Scheme *scheme = contact->scheme;
  const Rule *rule = scheme->rule;
  const double *resolved = scheme->resolved[contact->side];
  double total = 0, through_mean = 0;
  for (int k = 0; k < rule->speeds; k++) {
    total += flux_weight(contact, k);
    through_mean += flux_weight(contact, k) * (1 - resolved[k]);
  }
  slope->by_density = -contact->inward * total;
  for (int k = 0; k < rule->speeds; k++) {
    const double of_misfit =
        flux_weight(contact, k) * resolved[k] + through_mean * scheme->milne[k];
    slope->weights[k] = k == 0 ? 1 : rule->per_unit[k] * (of_misfit / total - rule->weight[k]);
    slope->weights[rule->speeds + k] =
        rule->per_unit[k] * (rule->weight[k] * rule->speed[k] - scheme->epsilon * of_misfit) /
        slope->by_density;
  }
}

void contact_slope(const Scheme *scheme, int side, double flux, ContactSlope *slope) {
  static const double STEP = 1e-5;
  const Rule *rule = scheme->rule;
  Contact contact;
  describe(&contact, scheme, side);
  fill_weights(&contact, slope);
  const double drift = contact.inward * scheme->epsilon * flux / contact.density;
  Row ahead = {0}, behind = {0};
  const double rise = emit(&contact, drift + STEP, ahead) - emit(&contact, drift - STEP, behind);
  const double gain = contact.inward * scheme->epsilon / (contact.density * rise) /
                      mesh_width(&scheme->mesh, side == LEFT ? 0 : scheme->mesh.cells - 1);
  for (int k = 0; k < rule->speeds; k++) {
    const double carried = gain * rule->speed[k] * (ahead[k] - behind[k]);
    const double half = contact.viscosity[k] / 2;
    slope->rates[k] = half * carried;
    slope->rates[rule->speeds + k] =
        contact.inward * rule->unit[k] * scheme->stiffness * (1 - scheme->epsilon * half) * carried;
  }
  rule_hold_even(rule, slope->rates, slope->rates);
  scheme_scale_differences(scheme, scheme_pace(scheme), slope->rates);
}
