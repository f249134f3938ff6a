#include "command/simulation/search.h"

#include "command/simulation/chosen.h"
#include "command/simulation/refine.h"
#include "command/simulation/verdict.h"

#include <math.h>

/* The stated budget: see doc/accuracy.md. */
static const double SEARCH_SECONDS = 120, SEARCH_BYTES = 2e9;
enum { MOST_ROUNDS = 10, MOST_FAILURES = 3, MOST_STALLS = 2 };

/* On a named mesh, measuring takes at most the run's own time and memory, or a second. These leave
 * a margin for the step in which a probe notices its deadline. */
static const double SPARE_SECONDS = 0.8, OWN_SHARE = 0.9, SPARE_BYTES = 2e8;
static const double LEAST_BYTES = 2e7; /* about what the command takes before any run */

/* A round has stalled if it leaves more than this share of the error. One that is still gross has
 * not yet begun to fall, and does not count. */
static const double STALLED = 0.8, GROSS_ERROR = 0.1;

/* A study only needs its grids roughly, and is waited for. */
static const double STUDY_SECONDS = 10;

budget search_budget(void) {
  return (budget){SEARCH_SECONDS, SPARE_SECONDS};
}

bool search_has_grids(const simulation *sim) {
  return sim->open.cells || sim->open.spacing || sim->open.rule || sim->open.velocities;
}

static Subject subject_of(const simulation *sim) {
  return (Subject){.api = sim->api,
                   .context = sim->context,
                   .model = sim->model,
                   .setup = {sim->problem, sim->settings},
                   .steady = sim->steady,
                   .trace = &sim->trace,
                   .seed = sim->steady ? sim->state : sim->seed,
                   .steps = simulation_statistics(sim).steps,
                   .longest_step = sim->longest_step,
                   .seconds = sim->processor_seconds};
}

typedef struct search {
  budget limits;
  double deadline;
  int rounds, failures, stalls;
} search;

static void measure(const search *self, simulation *sim) {
  const Subject subject = subject_of(sim);
  const double own = OWN_SHARE * sim->processor_seconds;
  const Allowance allowance = {
      fmax(own, self->limits.spare),
      fmax(probe_bytes(&subject.setup), own > self->limits.spare ? LEAST_BYTES : SPARE_BYTES)};
  const Allowance ample = {fmax(allowance.seconds, (self->deadline - probe_clock()) / 2),
                           fmax(allowance.bytes, SEARCH_BYTES)};
  const bool is_named = !sim->open.cells && self->rounds == 0;
  Estimate estimate = estimate_error(&subject, sim->tolerance, is_named ? allowance : ample);
  /* A miss starts a search for the grids that are open, which must not rest on a guess. */
  const bool is_guess =
      estimate.is_rough || (isnan(errors_worst(estimate.total)) && !estimate.failure.message[0]);
  if (is_named && is_guess && verdict_is_miss(&estimate, sim->tolerance) && search_has_grids(sim) &&
      !stop_requested())
    estimate = estimate_error(&subject, sim->tolerance, ample);
  if (stop_requested() || probe_clock() > sim->controls->deadline)
    estimate.failure = (arkbolt_error){0};
  verdict_pass(sim, &estimate, false);
}

/* What is known of the error, by which the runs are ranked. */
static double score(const simulation *sim) {
  const double worst = errors_worst(estimate_known(&sim->estimate));
  return isnan(errors_worst(sim->estimate.total)) ? worst + 1 : worst;
}

/* One try of a search. */
typedef struct attempt {
  simulation *sim;
  arkbolt_status status;
  arkbolt_error error;
} attempt;

/* Of two failures, that of the rule for any field is the likelier to name the real cause. */
static bool is_better(const attempt *next, const attempt *best) {
  if (next->status == ARKBOLT_OK)
    return best->status != ARKBOLT_OK || !next->sim->miss || score(next->sim) < score(best->sim);
  return best->status != ARKBOLT_OK && best->sim->problem.rule != ARKBOLT_RULE_PIECEWISE &&
         next->sim->problem.rule == ARKBOLT_RULE_PIECEWISE;
}

static bool goes_on(const search *self, const attempt *last) {
  const bool is_users_limit = strstr(last->error.key, "time.") == last->error.key;
  if (last->status == ARKBOLT_OK ? !last->sim->miss : is_users_limit)
    return false;
  return !stop_requested() && probe_clock() < self->deadline && self->rounds < MOST_ROUNDS &&
         self->failures < MOST_FAILURES && self->stalls < MOST_STALLS;
}

/* False if there is nothing finer within the budget. */
static bool build_next(const search *self, const attempt *last, simulation *next) {
  if (simulation_copy(last->sim, next, NULL) != ARKBOLT_OK)
    return false;
  next->controls->deadline = self->deadline;
  const bool is_solved = last->status == ARKBOLT_OK;
  if (!(is_solved ? refine_after_miss : refine_after_failure)(last->sim, next->input))
    return false;
  arkbolt_error refusal = {0};
  if (simulation_build(next, &refusal) != ARKBOLT_OK)
    return false;
  if (is_solved)
    simulation_guess(next, last->sim);
  return probe_bytes(&(Setup){next->problem, next->settings}) <= SEARCH_BYTES;
}

static void count_round(search *self, const attempt *next, const attempt *best) {
  if (next->status != ARKBOLT_OK)
    self->failures++;
  else if (best->status == ARKBOLT_OK && score(next->sim) < GROSS_ERROR)
    self->stalls += score(next->sim) > STALLED * score(best->sim);
}

/* The first simulation stays the caller's; the others take turns in three slots. */
arkbolt_status search_improve(simulation *first, arkbolt_status status, budget limits,
                              simulation *better, arkbolt_error *error) {
  *better = (simulation){0};
  if (first->tolerance == 0 || status == ARKBOLT_BAD_INPUT || stop_requested())
    return status;
  search self = {.limits = limits, .deadline = probe_clock() + limits.seconds};
  attempt best = {.sim = first, .status = status};
  if (status == ARKBOLT_OK)
    measure(&self, first);
  else
    best.error = *error;
  attempt last = best;
  simulation slots[3] = {{0}};
  while (goes_on(&self, &last)) {
    attempt next = {.sim = slots};
    while (next.sim == best.sim || next.sim == last.sim)
      next.sim++;
    self.rounds++;
    if (!build_next(&self, &last, next.sim))
      break;
    next.status = simulation_solve(next.sim, &next.error);
    if (next.status != ARKBOLT_OK && (stop_requested() || probe_clock() > self.deadline))
      break;
    next.sim->controls->deadline = INFINITY;
    if (next.status == ARKBOLT_OK)
      measure(&self, next.sim);
    count_round(&self, &next, &best);
    last = next;
    best = is_better(&next, &best) ? next : best;
    for (simulation *slot = slots; slot < slots + LENGTH(slots); slot++)
      if (slot != best.sim && slot != last.sim)
        simulation_destroy(slot);
  }
  if (best.sim != first) {
    *better = *best.sim;
    *best.sim = (simulation){0};
  }
  for (int i = 0; i < LENGTH(slots); i++)
    simulation_destroy(&slots[i]);
  *error = best.error;
  return best.status;
}

arkbolt_status search_from(simulation *sim, budget limits, arkbolt_error *error) {
  simulation better;
  const arkbolt_status status =
      search_improve(sim, simulation_solve(sim, error), limits, &better, error);
  if (better.model) {
    simulation_destroy(sim);
    *sim = better;
  }
  if (status == ARKBOLT_OK && stop_requested())
    return FAIL(error, "interrupted");
  return status;
}

arkbolt_status search_solve(const job *task, const char *origin, const list *overrides,
                            simulation *sim, arkbolt_error *error) {
  TRY(simulation_read(task, origin, overrides, sim, error));
  TRY(simulation_build(sim, error));
  return search_from(sim, search_budget(), error);
}

static arkbolt_status name_grids(const job *task, bool equal_cells, simulation *sim,
                                 arkbolt_error *error) {
  TRY(simulation_read(task, NULL, NULL, sim, error));
  if (equal_cells && sim->open.spacing) {
    (void)choose_word(sim->input, "grid.spacing", "1");
    (void)choose_word(task->input, "grid.spacing", "1");
    sim->open.spacing = false;
  }
  if (!search_has_grids(sim))
    return ARKBOLT_OK;
  TRY(simulation_build(sim, error));
  sim->controls->deadline = probe_clock() + STUDY_SECONDS;
  arkbolt_error failure = {0};
  if (sim->tolerance > 0)
    (void)search_from(sim, (budget){STUDY_SECONDS, SPARE_SECONDS}, &failure);
  if (stop_requested())
    return FAIL(error, "interrupted");
  refine_name_grids(sim, task->input);
  return ARKBOLT_OK;
}

arkbolt_status search_name_grids(const job *task, bool equal_cells, arkbolt_error *error) {
  simulation sim;
  const arkbolt_status status = name_grids(task, equal_cells, &sim, error);
  simulation_destroy(&sim);
  return status;
}
