/* The admittance of one problem, for any values of up to two keys. Each state is measured on grids
 * of its own, since a depletion's edge moves with the bias. */
#include "base/team.h"
#include "driver/curve.h"
#include "io/problem/physics.h"
#include "io/result/admittance_file.h"

#include <stdlib.h>

enum { MOST_CASES = 100 * ARKBOLT_SWEEP_CASES };

typedef struct Bridge {
  const arkbolt_api *api;
  const arkbolt_admittance_options *plan;
  const arkbolt_team *team; /* that shares each state */
  arkbolt_input *input;
  double *frequencies; /* in the present state's unit of time */
  int states, finished, failed;
  Simulation *first; /* that was built to begin the file, until its turn comes; or NULL */
  Simulation *last;  /* that was solved, or NULL */
  admittance_file file;
  Told told;
} Bridge;

static int must_stop(double done, void *data) {
  (void)done;
  const Bridge *self = data;
  const arkbolt_callbacks *host = &self->plan->callbacks;
  return host->progress && host->progress((double)self->finished / self->states, host->data);
}

/* Builds a state's first model. Free *sim whatever the status. */
static arkbolt_status build(Bridge *self, int state, const Simulation *nearby, Simulation **sim,
                            arkbolt_error *error) {
  const arkbolt_admittance_options *plan = self->plan;
  const arkbolt_run_options options = {
      .size = sizeof options, .callbacks = {must_stop, NULL, self}, .team = self->team};
  arkbolt_units units = {.size = sizeof units};
  TRY(simulation_begin(self->input, self->api, &options, sim, error));
  for (int which = 0; which < plan->key_count; which++)
    TRY(set_number((*sim)->original, VARIED, plan->varied[which].key,
                   admittance_value(plan, state, which), error));
  TRY(arkbolt_input_units((*sim)->original, &units, error));
  for (int i = 0; i < plan->frequency_count; i++)
    self->frequencies[i] = plan->frequencies[i] * seconds_of(&units);
  (*sim)->solving.frequency_count = plan->frequency_count;
  (*sim)->solving.frequencies = self->frequencies;
  (*sim)->solving.nearby = nearby ? nearby->solution : NULL;
  return simulation_build(*sim, error);
}

/* From the last state or, if that fails, from the problem's own data. */
static arkbolt_status solve(Bridge *self, int state, arkbolt_error *error) {
  Simulation *sim = self->first;
  const bool is_guessed = self->last != NULL;
  arkbolt_status status = sim ? ARKBOLT_OK : build(self, state, self->last, &sim, error);
  self->first = NULL;
  if (!status)
    status = arkbolt_simulation_solve(&sim->shown, error);
  simulation_free(self->last);
  self->last = status ? NULL : sim;
  if (!status)
    return ARKBOLT_OK;
  simulation_free(sim);
  const bool tries_again =
      is_guessed && status == ARKBOLT_FAILED && error->code != ARKBOLT_CODE_STOPPED;
  return tries_again ? solve(self, state, error) : status;
}

/* The first member of a team writes. */
static arkbolt_status store(Bridge *self, int state, const arkbolt_simulation *solved,
                            const char *subject, arkbolt_error *error) {
  double currents[ARKBOLT_MOST_ELECTRODES] = {0};
  if (solved)
    TRY(self->api->get(solved->solution->model,
                       solved->problem->electrode_count ? ARKBOLT_ELECTRODE_CURRENT
                                                        : ARKBOLT_CURRENT,
                       0, solved->solution->state, currents, error));
  arkbolt_status status = ARKBOLT_OK;
  if (team_rank(self->team) == 0)
    IN_TURN(status = admittance_file_write(&self->file, state, solved, currents, subject, error));
  return team_status(self->team, status, error);
}

static arkbolt_status run_state(Bridge *self, int state, arkbolt_error *error) {
  const arkbolt_admittance_options *plan = self->plan;
  char name[4 * sizeof(snippet)] = "";
  for (int which = 0; which < plan->key_count; which++)
    text_append(name, sizeof name, "%s%s = %.10g", which ? ", " : "", plan->varied[which].key,
                admittance_value(plan, state, which));
  const char *subject = *name ? name : NULL;
  arkbolt_status status = solve(self, state, error);
  if (status && (error->code == ARKBOLT_CODE_STOPPED || self->states == 1))
    return status;
  if (!status)
    tell_warnings(&self->told, &plan->callbacks, &self->last->shown.verdict, subject);
  else if (plan->callbacks.warn)
    plan->callbacks.warn(&(arkbolt_warning){"failed", error->message}, subject,
                         plan->callbacks.data);
  self->failed += status != ARKBOLT_OK;
  return store(self, state, status ? NULL : &self->last->shown, subject, error);
}

/* A value that the problem refuses is a failed case; the input is bad if it refuses both ends. */
static arkbolt_status begin_file(Bridge *self, arkbolt_error *error) {
  Simulation *sim = NULL;
  arkbolt_status status = build(self, 0, NULL, &sim, error);
  self->first = status ? NULL : sim;
  if (status && self->states > 1) {
    simulation_free(sim);
    status = build(self, self->states - 1, NULL, &sim, NULL) ? status : ARKBOLT_OK;
  }
  if (!status && team_rank(self->team) == 0)
    IN_TURN(status = admittance_file_create(&self->file, self->plan, &sim->shown, error));
  if (!self->first)
    simulation_free(sim);
  return team_status(self->team, status, error);
}

static arkbolt_status check_plan(const arkbolt_input *input, const arkbolt_admittance_options *plan,
                                 arkbolt_error *error) {
  if (!input || !plan || plan->size != sizeof *plan || !plan->output || !plan->frequencies)
    return REFUSE(error, "",
                  "give an input, and options with their size, an output and frequencies");
  if (plan->key_count < 0 || plan->key_count > ARKBOLT_SWEEP_KEYS)
    return REFUSE(error, "", "an admittance varies at most two keys, not %d", plan->key_count);
  double states = 1;
  for (const arkbolt_range *range = plan->varied; range < plan->varied + plan->key_count; range++) {
    states *= range->key && range->values ? fmax(0, range->count) : 0;
    if (range->key)
      TRY(arkbolt_input_can_vary(input, range->key, NULL, error));
  }
  const double cases = states * plan->frequency_count;
  if (cases < 1 || states > ARKBOLT_SWEEP_CASES || cases > MOST_CASES)
    return REFUSE(error, "",
                  "the values make %g states and %g cases; the limits are 1 to %d and %d", states,
                  cases, ARKBOLT_SWEEP_CASES, MOST_CASES);
  if (plan->key_count > 1 && strcmp(plan->varied[0].key, plan->varied[1].key) == 0)
    return REFUSE(error, "", "an admittance cannot vary %s twice", plan->varied[0].key);
  return ARKBOLT_OK;
}

static arkbolt_status run_states(Bridge *self, const arkbolt_input *input, arkbolt_error *error) {
  TRY(check_plan(input, self->plan, error));
  self->team = physics_is_plane(input) ? self->plan->team : NULL;
  if (!self->team && team_rank(self->plan->team) > 0)
    return ARKBOLT_OK; /* one dimension is left to the first member */
  self->states = admittance_states(self->plan);
  self->frequencies = malloc((size_t)self->plan->frequency_count * sizeof *self->frequencies);
  if (!self->frequencies)
    return NO_MEMORY(error);
  TRY(arkbolt_input_copy(input, &self->input, error));
  TRY(arkbolt_input_set(self->input, "admittance", 1, (const char *const[]){"time.end=steady"},
                        error));
  TRY(begin_file(self, error));
  for (; self->finished < self->states; self->finished++)
    TRY(run_state(self, self->finished, error));
  if (self->failed)
    return FAIL(error, ARKBOLT_CODE_CONVERGENCE, "%d of %d states failed%s", self->failed,
                self->states, self->file.has_case ? "; the result holds the others" : "");
  return ARKBOLT_OK;
}

arkbolt_status arkbolt_run_admittance(const arkbolt_input *input, const arkbolt_api *api,
                                      const arkbolt_admittance_options *options,
                                      arkbolt_error *error) {
  arkbolt_error unread;
  error = error ? error : &unread;
  Bridge self = {.api = api, .plan = options};
  arkbolt_status status = run_states(&self, input, error);
#pragma omp critical(arkbolt_files)
  if (self.file.file.path &&
      admittance_file_close(&self.file, outcome_after(status, error), status ? NULL : error))
    status = ARKBOLT_FAILED;
  simulation_free(self.first);
  simulation_free(self.last);
  arkbolt_input_destroy(self.input);
  free(self.frequencies);
  return options && options->size == sizeof *options ? team_status(options->team, status, error)
                                                     : status;
}
