#include "arkode/even_start.h"

#include "arkode/stand_in.h"
#include "tables/linear_table.h"
#include <math.h>

/* One call takes them all, unseen by the host. More are needed only near round-off, or by waves. */
enum { MOST_STEPS = 64 };

/* Before the usual start takes over. */
enum { MOST_TRIES = 2 };

/* The edges of the region are sampled from |z| = FIRST_SAMPLE on, at this ratio. */
enum { SAMPLES = 36 };
static const double FIRST_SAMPLE = 0.5, SAMPLE_RATIO = 1.3;

/* Along an edge that lies far to the left, the samples spread by this share of its distance. */
static const double FAR_EDGE_SHARE = 0.01;

/* The search raises the number of steps by this share, so it overshoots by no more. */
static const double SEARCH_SHARE = 1. / 6;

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
                  span * rate / (2 * pow(system->problem.epsilon, 2)), outset->layer_size};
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
    const double complex fast =
        CMPLX(-region.collisions, size * (1 + FAR_EDGE_SHARE * region.collisions));
    const double tested = steps * linear_table_estimate(-size / steps) *
                          pow(fabs(creal(linear_table_factor(-size / steps))), steps - 1);
    if (!(tested <= rtol && cabs(after_steps(slow, steps) - cexp(slow)) <= rtol &&
          region.layer * cabs(after_steps(fast, steps)) <= rtol))
      return false;
    size *= SAMPLE_RATIO;
  }
  return true;
}

/* A host that names a controller, or a first or a least step, wants to see it at work. */
static bool is_allowed(const arkbolt_model *model, const Outset *outset) {
  return start_is_predictable(outset) && arkbolt_model_reason(model, "time.controller") &&
         outset->settings->min_step == 0 && outset->given_step == 0 &&
         tables_stages(model->run.arkode) >= LINEAR_TABLE_STAGES + ARKBOLT_SUN_IDLE_STAGES;
}

/* From `least` on, or 0. A run that goes on needs enough steps for ARKODE's interpolant to forget
 * the initial layer. */
static int steps_needed(const Outset *outset, int least) {
  const arkbolt_settings *settings = outset->settings;
  const Region region = region_of(outset);
  if (!(region.layer * exp(-region.collisions) <= settings->rtol))
    return 0;
  const bool goes_on = settings->end == 0 || outset->t_out != settings->end;
  double steps = fmax(least, goes_on ? LINEAR_TABLE_ORDER : 2);
  const double longest = settings->max_step > 0 ? settings->max_step : INFINITY;
  steps =
      fmax(steps, ceil((outset->t_out - outset->t) / fmin(longest, start_longest_step(outset))));
  while (steps <= MOST_STEPS && !suffice(region, (int)steps, settings->rtol))
    steps += ceil(SEARCH_SHARE * steps);
  return steps <= MOST_STEPS ? (int)steps : 0;
}

bool even_start_begin(EvenStart *even, const arkbolt_model *model, const Outset *outset) {
  const Tally *tally = &model->run.tally;
  const bool may = even->tries > 0 ? even->tries < MOST_TRIES : outset->fresh;
  const int steps = may && is_allowed(model, outset) ? steps_needed(outset, even->least_steps) : 0;
  if (steps > 0 && !even->origin && (even->origin = array_reserve(model->system.size)))
    array_copy(even->origin, outset->state, model->system.size);
  even->steps = even->origin ? steps : 0;
  if (even->steps == 0)
    return false;
  even->step = (outset->t_out - outset->t) / steps;
  even->steps_before = tally->steps;
  even->rejections_before = tally->attempts - tally->steps;
  return true;
}

bool even_start_has_failed(const EvenStart *even, const Tally *tally) {
  return even->steps > 0 && tally->attempts - tally->steps > even->rejections_before;
}

/* The step that ARKODE has come down to tells how many the next try needs. */
void even_start_take_back(EvenStart *even, arkbolt_model *model, double *state) {
  Tally *tally = &model->run.tally;
  const double cut = fmax(2, even->step / tally_last_step(tally)->step);
  even->least_steps = (int)fmin(ceil(even->steps * cut), MOST_STEPS + 1);
  even->tries++;
  tally_take_back(tally, tally->steps - even->steps_before);
  array_copy(state, even->origin, model->system.size);
}

void even_start_end(EvenStart *even, RunState *run) {
  if (even->steps > 0)
    run->layer_forgotten_at = even->steps_before + LINEAR_TABLE_ORDER;
  free(even->origin);
}
