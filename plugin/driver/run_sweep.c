/* One problem for many values of one key, or of two. */
#include "driver/curve.h"

#include "base/team.h"
#include "io/problem/physics.h"
#include "io/result/sweep_store.h"

#include <omp.h>
#include <stdlib.h>

enum { SPREAD_CASES = 64 }; /* that one key must refuse before the rest are taken as refused */

typedef struct Ending {
  bool is_run, has_failed;
  arkbolt_error failure;
} Ending;

/* A team shares each device of two dimensions. In one it deals the cases out: each member solves
 * its own into a file of its own, which the first collects. */
typedef struct Sweeper {
  const arkbolt_api *api;
  arkbolt_input *input;
  const arkbolt_sweep_options *plan;
  arkbolt_run_options each; /* for a case */
  const arkbolt_team *dealer;
  Ending *endings; /* of the cases that it deals */
  int count;
  bool steady;
  arkbolt_units units;
  /* The threads take turns at the rest. */
  arkbolt_sweep *file;
  arkbolt_status written;
  arkbolt_error write_error;
  bool stopped;
  int resumed, finished, failed; /* the finished include the others */
  Told told;
} Sweeper;

/* How far apart two cases lie that differ by one step in a key. */
static int stride_of(const Sweeper *self, int which) {
  return which ? self->plan->varied[0].count : 1;
}

static double value_of(const Sweeper *self, int index, int which) {
  const arkbolt_range *range = &self->plan->varied[which];
  return range->values[index / stride_of(self, which) % range->count];
}

/* The key along which one steady state best predicts the next. */
static int key_of_curves(const Sweeper *self) {
  const arkbolt_range *varied = self->plan->varied;
  return self->plan->key_count > 1 && is_bias_key(self->input, varied[1].key) &&
         !(is_bias_key(self->input, varied[0].key) && varied[0].count >= varied[1].count);
}

/* Each member gets a stretch of the curves. */
static int owner_of(const Sweeper *self, int index) {
  const int first = self->plan->varied[0].count;
  const long place =
      key_of_curves(self) ? index % first * (self->count / first) + index / first : index;
  return (int)(place * team_ranks(self->dealer) / self->count);
}

/* The caller frees it. */
static char *path_of_member(const Sweeper *self, int rank) {
  const size_t size = strlen(self->plan->output) + sizeof(snippet);
  char *path = malloc(size);
  if (path)
    snprintf(path, size, rank ? "%s.rank%d" : "%s", self->plan->output, rank);
  return path;
}

/* A case's input, but for the key `left_out`, which may be -1. The caller destroys it. */
static arkbolt_status input_of(const Sweeper *self, int index, int left_out, arkbolt_input **input,
                               arkbolt_error *error) {
  TRY(arkbolt_input_copy(self->input, input, error));
  for (int which = 0; which < self->plan->key_count; which++)
    if (which != left_out)
      TRY(set_number(*input, VARIED, self->plan->varied[which].key, value_of(self, index, which),
                     error));
  return ARKBOLT_OK;
}

static arkbolt_status create_case(const Sweeper *self, int index,
                                  const arkbolt_run_options *options, arkbolt_simulation **sim,
                                  arkbolt_error *error) {
  arkbolt_input *input = NULL;
  arkbolt_status status = input_of(self, index, -1, &input, error);
  if (!status)
    status = arkbolt_simulation_create(input, self->api, options, sim, error);
  arkbolt_input_destroy(input);
  return status;
}

/* The host hears of the whole sweep's progress, not of a case's. */
static int must_stop(double done, void *data) {
  (void)done;
  Sweeper *self = data;
  const arkbolt_callbacks *host = &self->plan->callbacks;
  bool stops = false;
#pragma omp critical(arkbolt_files)
  {
    const double share = fmin(1, team_ranks(self->dealer) * (self->finished - self->resumed) /
                                     fmax(1, self->count - self->resumed));
    self->stopped |= host->progress && host->progress(share, host->data);
    stops = self->stopped || self->written != ARKBOLT_OK;
  }
  return stops;
}

static bool is_due(Sweeper *self, int index) {
  arkbolt_case summary = {.size = sizeof summary};
  bool is_complete = false;
  if (owner_of(self, index) != team_rank(self->dealer))
    return false;
  IN_TURN(is_complete = arkbolt_sweep_case(self->file, index, &summary));
  return team_agrees(self->each.team, !must_stop(0, self) && !is_complete);
}

/* Tells the host of a case that is in the file, or has failed. `verdict` may be NULL. */
static bool report(Sweeper *self, int index, const arkbolt_verdict *verdict,
                   const arkbolt_error *failure) {
  const arkbolt_sweep_options *plan = self->plan;
  arkbolt_case summary = {.size = sizeof summary};
  if (!failure && !arkbolt_sweep_case(self->file, index, &summary))
    return false;
  char subject[4 * sizeof(snippet)] = "";
  for (int which = 0; which < plan->key_count; which++)
    text_append(subject, sizeof subject, "%s%s = %.10g", which ? ", " : "", plan->varied[which].key,
                value_of(self, index, which));
  if (verdict)
    tell_warnings(&self->told, &plan->callbacks, verdict, subject);
  for (int i = 0; failure && verdict && i < verdict->warning_count; i++)
    text_append(summary.warnings, sizeof summary.warnings, "%s%s", i ? " " : "",
                verdict->warnings[i].name);
  if (plan->report && team_rank(self->dealer) == 0)
    plan->report(index, subject, &summary, failure, plan->callbacks.data);
  return true;
}

/* A case that a request to stop cut short has not failed. */
static void finish_case(Sweeper *self, int index, const arkbolt_simulation *sim,
                        const arkbolt_error *failure) {
  if (failure && failure->code == ARKBOLT_CODE_STOPPED)
    return;
#pragma omp critical(arkbolt_files)
  {
    const arkbolt_solution *found = failure ? NULL : sim->solution;
    if (self->written == ARKBOLT_OK)
      self->written =
          found
              ? arkbolt_sweep_write_judged(self->file, index, found->model, found->t, found->state,
                                           found->wall_seconds, &sim->verdict, &self->write_error)
              : arkbolt_sweep_write(self->file, index, NULL, 0, NULL, 0, &self->write_error);
    (void)report(self, index, sim ? &sim->verdict : NULL, failure);
    self->failed += failure != NULL;
    self->finished++;
    if (self->dealer)
      self->endings[index] = (Ending){.is_run = true, .has_failed = failure != NULL};
    if (self->dealer && failure)
      self->endings[index].failure = *failure;
  }
}

static void run_case(Sweeper *self, int index) {
  if (!is_due(self, index))
    return;
  arkbolt_simulation *sim = NULL;
  arkbolt_error error = {0};
  const bool failed =
      create_case(self, index, &self->each, &sim, &error) || arkbolt_simulation_solve(sim, &error);
  finish_case(self, index, sim, failed ? &error : NULL);
  arkbolt_simulation_destroy(sim);
}

static void run_curve(Sweeper *self, int number) {
  const int which = key_of_curves(self), first = number * stride_of(self, !which);
  arkbolt_input *input = NULL;
  arkbolt_error error = {0};
  const arkbolt_status status = input_of(self, first, which, &input, &error);
  Curve curve = {.input = input,
                 .api = self->api,
                 .options = &self->each,
                 .range = &self->plan->varied[which]};
  for (int i = 0; i < curve.range->count; i++) {
    const int index = first + i * stride_of(self, which);
    if (!is_due(self, index))
      continue;
    const Simulation *sim = NULL;
    const bool failed = status || curve_solve(&curve, i, &sim, &error);
    finish_case(self, index, (const arkbolt_simulation *)sim, failed ? &error : NULL);
  }
  curve_clear(&curve);
  arkbolt_input_destroy(input);
}

/* With one task, its model may use the threads. */
static void run_tasks(Sweeper *self, void (*run)(Sweeper *, int), int count) {
  const int threads =
      self->plan->team ? 1 : (int)fmin(count, fmin(omp_get_max_threads(), omp_get_num_procs()));
  if (threads == 1) {
    for (int i = 0; i < count; i++)
      run(self, i);
    return;
  }
#pragma omp parallel for schedule(dynamic) num_threads(threads)
  for (int i = 0; i < count; i++)
    run(self, i);
}

/* A file that cannot be collected stays, and serves a restart. */
static void collect_file(Sweeper *self, int rank) {
  int complete = self->finished - self->failed;
  Ending writing = {.has_failed = self->written != ARKBOLT_OK, .failure = self->write_error};
  team_broadcast(self->dealer, rank, &complete, sizeof complete);
  team_broadcast(self->dealer, rank, &writing, sizeof writing);
  if (self->dealer->rank > 0 || self->written)
    return;
  char *path = path_of_member(self, rank);
  if (!path)
    self->written = NO_MEMORY(&self->write_error);
  else if (writing.has_failed)
    self->written = FAIL(&self->write_error, ARKBOLT_CODE_FILE, "%s", writing.failure.message);
  else if (complete)
    IN_TURN(self->written = sweep_resume(self->file, path, &self->write_error));
  if (path && !self->written)
    (void)remove(path);
  free(path);
}

static void collect(Sweeper *self) {
  if (self->dealer->rank > 0) {
    IN_TURN((void)arkbolt_sweep_close(self->file, ARKBOLT_OUTCOME_COMPLETE, NULL));
    self->file = NULL;
  }
  for (int rank = 1; rank < self->dealer->ranks; rank++)
    collect_file(self, rank);
  for (int i = 0; i < self->count; i++) {
    Ending ending = self->endings[i];
    team_broadcast(self->dealer, owner_of(self, i), &ending, sizeof ending);
    if (self->dealer->rank > 0 || owner_of(self, i) == 0 || !ending.is_run)
      continue;
    if (ending.has_failed)
      finish_case(self, i, NULL, &ending.failure);
    else
      IN_TURN(self->finished += report(self, i, NULL, NULL));
  }
}

static arkbolt_status run_cases(Sweeper *self, arkbolt_error *error) {
  const int count = self->count;
  if (self->plan->begin)
    self->plan->begin(&self->units, self->steady, self->plan->callbacks.data);
  for (int i = 0; i < count; i++)
    IN_TURN(self->resumed += report(self, i, NULL, NULL));
  team_broadcast(self->plan->team, 0, &self->resumed, sizeof self->resumed);
  self->finished = self->resumed;
  if (self->steady)
    run_tasks(self, run_curve, count / self->plan->varied[key_of_curves(self)].count);
  else
    run_tasks(self, run_case, count);
  if (self->dealer)
    collect(self);
  if (team_status(self->plan->team, self->written, &self->write_error))
    return FAIL(error, ARKBOLT_CODE_FILE, "%s", self->write_error.message);
  if (self->finished < count && self->finished > self->failed)
    return FAIL(error, ARKBOLT_CODE_STOPPED,
                "interrupted after %d of %d cases; go on with --restart %s", self->finished, count,
                self->plan->output);
  if (self->finished < count)
    return FAIL(error, ARKBOLT_CODE_STOPPED, "interrupted before any case was complete");
  if (self->failed)
    return FAIL(error, ARKBOLT_CODE_CONVERGENCE, "%d of %d cases failed", self->failed, count);
  return ARKBOLT_OK;
}

/* Builds the model of a case, and solves nothing. */
static arkbolt_status accept_case(Sweeper *self, int index, arkbolt_error *error) {
  const arkbolt_run_options plain = {.size = sizeof plain, .is_plain = 1, .team = self->each.team};
  arkbolt_simulation *sim = NULL;
  const arkbolt_status status = create_case(self, index, &plain, &sim, error);
  if (!status) {
    self->units = *sim->units;
    self->steady = isinf(sim->settings->end);
  }
  arkbolt_simulation_destroy(sim);
  return status;
}

/* A value that the problem refuses is a failed case; the input is bad if it refuses them all. Cases
 * spread over the range come first: if one key that is not varied refuses all those, the values are
 * not at fault. */
static arkbolt_status accept_problem(Sweeper *self, arkbolt_error *error) {
  const arkbolt_status first = accept_case(self, 0, error);
  if (first == ARKBOLT_OK)
    return ARKBOLT_OK;
  bool alike = self->count > SPREAD_CASES;
  for (int which = 0; which < self->plan->key_count; which++)
    alike = alike && strcmp(error->key, self->plan->varied[which].key) != 0;
  arkbolt_error later;
  for (int i = 1; alike && i <= SPREAD_CASES; i++) {
    if (accept_case(self, (self->count - 1) * i / SPREAD_CASES, &later) == ARKBOLT_OK)
      return ARKBOLT_OK;
    alike = later.code == error->code && strcmp(later.key, error->key) == 0;
  }
  for (int i = 1; !alike && i < self->count; i++)
    if (accept_case(self, i, &later) == ARKBOLT_OK)
      return ARKBOLT_OK;
  return first;
}

static arkbolt_status begin_file(Sweeper *self, arkbolt_error *error) {
  const arkbolt_sweep_options *given = self->plan;
  const int keys = given->key_count;
  double *values = malloc((size_t)self->count * (size_t)keys * sizeof *values);
  char *path = path_of_member(self, team_rank(self->dealer));
  self->endings = self->dealer ? calloc((size_t)self->count, sizeof *self->endings) : NULL;
  if (!values || !path || (self->dealer && !self->endings)) {
    free(values);
    free(path);
    return NO_MEMORY(error);
  }
  for (int i = 0; i < self->count * keys; i++)
    values[i] = value_of(self, i / keys, i % keys);
  const arkbolt_sweep_plan plan = {.size = sizeof plan,
                                   .key_count = keys,
                                   .keys = {given->varied[0].key, given->varied[1].key},
                                   .count = self->count,
                                   .values = values,
                                   .restart = given->restart,
                                   .team = self->each.team};
  const arkbolt_status status =
      arkbolt_sweep_begin(path, self->input, self->api, &plan, &self->file, error);
  free(values);
  free(path);
  return status;
}

/* The first member comes last, as its file may replace the one that all restart from. */
static arkbolt_status begin_files(Sweeper *self, arkbolt_error *error) {
  arkbolt_status status = ARKBOLT_OK;
  if (team_rank(self->dealer) > 0)
    IN_TURN(status = begin_file(self, error));
  const int failed = (int)team_largest(self->dealer, status ? team_rank(self->dealer) : 0);
  if (failed) {
    team_broadcast(self->dealer, failed, &status, sizeof status);
    team_broadcast(self->dealer, failed, error, sizeof *error);
    return status;
  }
  if (team_rank(self->dealer) == 0)
    IN_TURN(status = begin_file(self, error));
  return team_status(self->plan->team, status, error);
}

static arkbolt_status prepare(Sweeper *self, const arkbolt_input *input, arkbolt_error *error) {
  const arkbolt_sweep_options *plan = self->plan;
  if (!input || !plan || plan->size != sizeof *plan || !plan->output || plan->key_count < 1 ||
      plan->key_count > ARKBOLT_SWEEP_KEYS)
    return REFUSE(error, "", "give an input, and options with their size, an output and a key");
  double count = 1;
  for (int which = 0; which < plan->key_count; which++) {
    const arkbolt_range *range = &plan->varied[which];
    count *= range->key && range->values ? fmax(0, range->count) : 0;
  }
  if (count < 1 || count > ARKBOLT_SWEEP_CASES)
    return REFUSE(error, "", "the values make %g cases, and a sweep has from 1 to %d", count,
                  ARKBOLT_SWEEP_CASES);
  self->count = (int)count;
  TRY(arkbolt_input_copy(input, &self->input, error));
  *(physics_is_plane(input) ? &self->each.team : &self->dealer) = plan->team;
  /* Its copies then know their units, which no voltage changes. */
  (void)problem_of(self->input, self->api, &(arkbolt_problem){0}, NULL);
  TRY(accept_problem(self, error));
  return begin_files(self, error);
}

arkbolt_status arkbolt_run_sweep(const arkbolt_input *input, const arkbolt_api *api,
                                 const arkbolt_sweep_options *options, arkbolt_error *error) {
  arkbolt_error unread;
  error = error ? error : &unread;
  Sweeper self = {.api = api, .plan = options};
  self.each =
      (arkbolt_run_options){.size = sizeof self.each, .callbacks = {must_stop, NULL, &self}};
  arkbolt_status status = prepare(&self, input, error);
  if (!status)
    status = team_status(self.dealer, run_cases(&self, error), error);
  const arkbolt_outcome outcome = outcome_after(status, error);
  arkbolt_status closed = ARKBOLT_OK;
  IN_TURN(closed = arkbolt_sweep_close(self.file, outcome, self.written ? NULL : error));
  status = closed ? ARKBOLT_FAILED : status;
  free(self.endings);
  arkbolt_input_destroy(self.input);
  return status;
}
