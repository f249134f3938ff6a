#include "arkode/even_start.h"

#include "tables/linear_table.h"
#include <math.h>

/* One call takes them all, unseen by the host. More are needed only near round-off, or by waves. */
enum { MOST_STEPS = 64 };

/* The edges of the region are sampled from |z| = FIRST_SAMPLE on, at this ratio. */
enum { SAMPLES = 36 };
static const double FIRST_SAMPLE = 0.5, SAMPLE_RATIO = 1.3;

/* Where the eigenvalues times the span lie. Drift and diffusion fill the parabola -k^2 + i drift k.
 * The other modes may turn at any speed, but collisions keep them left of -collisions. */
typedef struct Region {
  double drift, collisions;
  double layer; /* how much larger those modes are in the flux than the solution is */
} Region;

/* An electron that swings in a well loses its amplitude at half the rate of the collisions. */
static Region region_of(const Outset *outset) {
  const System *system = outset->system;
  const double span = outset->t_out - outset->t, rate = system_slowest_rate(system);
  const double field = field_strongest(&system->field, &system->scheme.mesh);
  return (Region){field * sqrt(2 * span / rate),
                  span * rate / (2 * pow(system->problem.epsilon, 2)),
                  start_layer_size(system, outset->state)};
}

static double complex after_steps(double complex z, int steps) {
  const double complex factor = linear_table_factor(z / steps);
  double complex product = 1;
  for (int i = 0; i < steps; i++)
    product *= factor;
  return product;
}

/* The error is analytic in z, so it is largest on the edges. The last step's test must pass too. */
static bool suffice(Region region, int steps, double rtol) {
  double size = FIRST_SAMPLE;
  for (int i = 0; i < SAMPLES; i++) {
    const double complex slow = CMPLX(-size, region.drift * sqrt(size));
    const double complex fast = CMPLX(-region.collisions, size * (1 + region.collisions / 100));
    const double tested = steps * linear_table_estimate(-size / steps) *
                          pow(fabs(creal(linear_table_factor(-size / steps))), steps - 1);
    if (!(tested <= rtol && cabs(after_steps(slow, steps) - cexp(slow)) <= rtol &&
          region.layer * cabs(after_steps(fast, steps)) <= rtol))
      return false;
    size *= SAMPLE_RATIO;
  }
  return true;
}

static bool is_allowed(const Outset *outset) {
  const arkbolt_settings *settings = outset->settings;
  return settings->cheapest_method && settings->min_step == 0 && outset->given_step == 0 &&
         !outset->roots && !outset->system->explicit_terms &&
         system_is_linear_and_constant(outset->system);
}

/* A run that goes on needs enough steps for ARKODE's interpolant to forget the initial layer. */
int even_start_steps(const Outset *outset, int least) {
  const arkbolt_settings *settings = outset->settings;
  if (!is_allowed(outset))
    return 0;
  const Region region = region_of(outset);
  if (!(region.layer * exp(-region.collisions) <= settings->rtol))
    return 0;
  const bool goes_on = settings->end == 0 || outset->t_out != settings->end;
  double steps = fmax(least, goes_on ? LINEAR_TABLE_ORDER : 2);
  if (settings->max_step > 0)
    steps = fmax(steps, ceil((outset->t_out - outset->t) / settings->max_step));
  while (steps <= MOST_STEPS && !suffice(region, (int)steps, settings->rtol))
    steps += ceil(steps / 6);
  return steps <= MOST_STEPS ? (int)steps : 0;
}
