/* arkbolt compare: error against cost, for methods, splittings, controllers and tolerances or
 * steps. Each splitting has its own fluxes, so each gets its own reference: the error is then that
 * of the time steps alone. The runs take turns, so that their seconds can be compared. */
#include "command/study/ranking.h"
#include "command/study/reference.h"
#include "command/study/tight_run.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { SPLITTINGS = 4 };

/* One interruption would outweigh a run of less work, so it is timed several times. */
static const double ENOUGH_WORK = 5e7;
enum { MOST_TIMINGS = 5 };

static const char *const DEFAULT_TOLERANCES = "1e-3,1e-4,1e-5,1e-6";
static const double TIGHTEST_DEFAULT = 1e-6;

/* The default tolerances end early for a pair after a run that is both this long and this
 * accurate: a tighter one would cost much, and show the reference's error. */
enum { LONG_RUN = 1000 };
static const double SMALL_ERROR = 1e-5;

/* At the default tolerances a run may take this many times the steps of its reference, which is far
 * tighter, and never fewer than a long run's. A pair that needs more has lost. */
enum { STEP_ALLOWANCE = 4 };

/* A pair that cannot adapt gets this many steps instead, each half the last. */
enum { FALLBACK_STEPS = 4 };

static const column columns[] = {
    SCHEME_COLUMNS,
    {"controller", COLUMN_TEXT, "step controller"},
    {"rtol", COLUMN_BRIEF, "relative tolerance"},
    {"step", COLUMN_BRIEF, "fixed step"},
    ERROR_COLUMN,
    FLUX_ERROR_COLUMN,
    TRIAL_COLUMNS,
    {"rank", COLUMN_COUNT + COLUMN_HIDDEN, "of its series, by the work to one error"},
};

typedef struct own_reference {
  char *splitting; /* whose rows it measures */
  tight_run run;
  bool doubted;
} own_reference;

typedef struct comparison {
  study base;
  range tolerances, steps;
  list controllers;
  int order;      /* of the reconstruction, the same in every run */
  solution given; /* by --reference */
  char *reference_in_words;
  own_reference references[SPLITTINGS];
  bool sated;   /* the last row was long and accurate, or ran out of steps */
  int left_out; /* rows after such a one */
} comparison;

static double tightest(const comparison *self) {
  double rtol = TIGHTEST_DEFAULT;
  for (int i = 0; i < self->tolerances.count; i++)
    rtol = fmin(rtol, self->tolerances.values[i]);
  return rtol;
}

static arkbolt_status compute_reference(comparison *self, const char *splitting,
                                        own_reference *made, arkbolt_error *error) {
  const variation rows = {.splitting = splitting, .order = self->order, .rtol = tightest(self)};
  solution_clear(&made->run.result);
  TRY(tight_run_compute(&self->base, rows, &made->run, error));
  char *note = text_format("at rtol %g under %s, good to %.0e in the density and %.0e in the flux",
                           made->run.rtol, splitting, made->run.uncertainty.density,
                           fmax(0, made->run.uncertainty.flux));
  text_extend(&self->reference_in_words, "; ", note);
  free(note);
  return ARKBOLT_OK;
}

static arkbolt_status find_reference(comparison *self, const char *splitting, own_reference **found,
                                     arkbolt_error *error) {
  own_reference *own = self->references;
  while (own < &self->references[SPLITTINGS - 1] && own->splitting &&
         strcasecmp(own->splitting, splitting) != 0)
    own++;
  *found = own;
  if (own->splitting)
    return ARKBOLT_OK;
  own->splitting = text_format("%s", splitting);
  const arkbolt_status status = compute_reference(self, splitting, own, error);
  if (status == ARKBOLT_OK || stop_requested() || !strcmp(splitting, "transport"))
    return status;
  tell("warning", "%s. Using transport's: the errors then include the difference of their fluxes",
       error->message);
  return compute_reference(self, "transport", own, error);
}

static arkbolt_status measure(comparison *self, const trial *run, errors *found,
                              arkbolt_error *error) {
  if (solution_exists(&self->given)) {
    *found = solution_errors(&run->result, &self->given);
    return ARKBOLT_OK;
  }
  own_reference *own = NULL;
  TRY(find_reference(self, run->implicit, &own, error));
  *found = solution_errors(&run->result, &own->run.result);
  const double doubt = fmax(own->run.uncertainty.density, own->run.uncertainty.flux);
  if (fmax(found->density, found->flux) < doubt && !own->doubted) {
    tell("warning", "under %s, an error below %.0e may be the reference's own", run->implicit,
         doubt);
    own->doubted = true;
  }
  return ARKBOLT_OK;
}

static trial run_timed(comparison *self, variation row) {
  trial run = trial_run(&self->base, row);
  for (int runs = 1; !run.failure && runs < MOST_TIMINGS && runs * run.work < ENOUGH_WORK; runs++) {
    trial again = trial_run(&self->base, row);
    run.seconds = again.failure ? run.seconds : fmin(run.seconds, again.seconds);
    trial_clear(&again);
  }
  return run;
}

static void record(study *base, variation row, const trial *run, errors found) {
  trial_add_scheme(base, run);
  const char *controller = run->controller ? run->controller : row.controller;
  table_text(&base->rows, controller ? controller : "");
  table_number(&base->rows, row.rtol > 0 ? row.rtol : NAN);
  table_number(&base->rows, row.step > 0 ? row.step : NAN);
  table_number(&base->rows, found.density);
  table_number(&base->rows, found.flux);
  char *subject = row.rtol > 0 ? text_format("rtol %g", row.rtol)
                               : text_format("step %g%s", row.step, study_time_unit(base));
  trial_add_columns(base, run, subject);
  free(subject);
  table_number(&base->rows, NAN);
}

static arkbolt_status add_row(comparison *self, variation row, arkbolt_error *error) {
  study *base = &self->base;
  trial run = run_timed(self, row);
  errors found = {NAN, NAN};
  arkbolt_status status = run.failure ? ARKBOLT_OK : measure(self, &run, &found, error);
  if (stop_requested()) {
    status = FAIL(error, ARKBOLT_CODE_STOPPED, "interrupted after %d of %d runs", base->finished,
                  base->planned);
  } else {
    record(base, row, &run, found);
    self->sated = run.is_out_of_steps ||
                  (run.totals.steps > LONG_RUN && fmax(found.density, found.flux) < SMALL_ERROR);
  }
  trial_clear(&run);
  return status;
}

static bool can_adapt(const arkbolt_api *api, const char *name) {
  arkbolt_method *method = NULL;
  arkbolt_method_info info = {.size = sizeof info};
  if (arkbolt_method_read(api, name, &method, NULL) == ARKBOLT_OK)
    api->method_describe(method, &info);
  api->method_destroy(method);
  return info.embedded_order > 0;
}

/* A pair with no embedding takes fixed steps, unless nobody asked for it. */
static bool falls_back(const comparison *self, const char *method) {
  const job *task = self->base.task;
  return self->steps.count == 0 && task->arguments->value[OPTION_METHODS] &&
         !can_adapt(task->api, method);
}

static int adaptive_rows(const comparison *self, const char *method) {
  const int controllers = self->controllers.count > 0 ? self->controllers.count : 1;
  return can_adapt(self->base.task->api, method) ? controllers * self->tolerances.count : 0;
}

static arkbolt_status allow_steps(comparison *self, const char *splitting, int *steps,
                                  arkbolt_error *error) {
  own_reference *own = NULL;
  if (solution_exists(&self->given) || !strcasecmp(splitting, "auto") ||
      setting_is_given(self->base.task->input, "time.max_steps"))
    return ARKBOLT_OK;
  TRY(find_reference(self, splitting, &own, error));
  *steps = (int)(STEP_ALLOWANCE * fmax(LONG_RUN, (double)own->run.steps));
  return ARKBOLT_OK;
}

static arkbolt_status add_series(comparison *self, const char *method, const char *splitting,
                                 arkbolt_error *error) {
  const range *tolerances = &self->tolerances;
  const bool by_default = !self->base.task->arguments->value[OPTION_RTOL];
  const variation series = {.method = method, .splitting = splitting, .order = self->order};
  variation row = series;
  if (by_default && adaptive_rows(self, method) > 0)
    TRY(allow_steps(self, splitting, &row.max_steps, error));
  for (int i = 0, count = adaptive_rows(self, method); i < count; i++) {
    row.controller =
        self->controllers.count ? self->controllers.items[i / tolerances->count] : NULL;
    row.rtol = tolerances->values[i % tolerances->count];
    const bool is_left_out = by_default && self->sated && i % tolerances->count > 0;
    self->left_out += is_left_out;
    self->base.planned -= is_left_out;
    if (!is_left_out)
      TRY(add_row(self, row, error));
  }
  row = series;
  const double plain = falls_back(self, method) ? study_plain_step(&self->base, splitting) : 0;
  for (int i = 0; i < (plain > 0 ? FALLBACK_STEPS : self->steps.count); i++) {
    row.step = plain > 0 ? ldexp(plain, -i) : self->steps.values[i];
    TRY(add_row(self, row, error));
  }
  return ARKBOLT_OK;
}

static arkbolt_status add_rows(comparison *self, arkbolt_error *error) {
  study *base = &self->base;
  for (int m = 0; m < base->methods.count; m++) {
    const char *method = base->methods.items[m];
    const int fixed = falls_back(self, method) ? FALLBACK_STEPS : self->steps.count;
    base->planned += base->splittings.count * (adaptive_rows(self, method) + fixed);
    if (fixed > 0 && self->tolerances.count > 0 && adaptive_rows(self, method) == 0)
      list_add(&base->notes,
               text_format("%s has no embedding, so it ran at fixed steps only.", method));
  }
  for (int s = 0; s < base->splittings.count; s++)
    for (int m = 0; m < base->methods.count; m++)
      TRY(add_series(self, base->methods.items[m], base->splittings.items[s], error));
  if (self->left_out > 0)
    list_add(&base->notes,
             text_format("%d long runs at tighter tolerances are left out, as the error was under "
                         "%g before them, or the steps ran out. --rtol runs all that it lists.",
                         self->left_out, SMALL_ERROR));
  return base->succeeded > 0 ? ARKBOLT_OK
                             : FAIL(error, ARKBOLT_CODE_CONVERGENCE, "every run failed");
}

static arkbolt_status read_lists(comparison *self, arkbolt_error *error) {
  const job *task = self->base.task;
  const char *const *given = task->arguments->value;
  TRY(list_split(&self->controllers, "--controllers", given[OPTION_CONTROLLERS], error));
  TRY(range_read_option(task, OPTION_STEP, "time.step", NULL, &self->steps, error));
  const bool adapts = self->steps.count == 0 || self->controllers.count > 0;
  TRY(range_read_option(task, OPTION_RTOL, "time.rtol", adapts ? DEFAULT_TOLERANCES : NULL,
                        &self->tolerances, error));
  for (int i = 0; i < self->tolerances.count; i++)
    if (self->tolerances.values[i] >= 1)
      return REFUSE(error, "", "--rtol %g: must be below 1", self->tolerances.values[i]);
  double end = 0;
  TRY(arkbolt_input_number(task->input, "time.end", &end, error));
  if (isinf(end))
    return REFUSE(error, "",
                  "%s: time.end = steady takes no time steps to compare; set an end time",
                  task->path);
  return ARKBOLT_OK;
}

/* A pair is raced with both its halves, unless a splitting is named. */
static void choose_splitting(study *base) {
  if (!base->task->arguments->value[OPTION_IMPLICIT])
    study_replace_splitting(base, "auto", "imex");
  bool is_asked = false;
  for (int i = 0; i < base->splittings.count; i++)
    is_asked = is_asked || !strcasecmp(base->splittings.items[i], "imex");
  if (!is_asked)
    return;
  const char *splitting = study_imex_splitting(base, 0);
  study_replace_splitting(base, "imex", splitting);
  list_add(&base->notes,
           strcmp(splitting, "transport") != 0
               ? text_format("The splitting is %s, which suits this mean free path and uses both "
                             "halves of each pair. "
                             "--implicit transport races the implicit halves alone.",
                             splitting)
               : text_format(
                     "No splitting with an explicit side is affordable here, so only the implicit "
                     "halves are raced. --implicit relaxation uses both, at many steps."));
}

static arkbolt_status prepare(comparison *self, arkbolt_error *error) {
  study *base = &self->base;
  const job *task = base->task;
  TRY(read_lists(self, error));
  TRY(study_begin(base, columns, LENGTH(columns), error));
  if (!task->arguments->value[OPTION_METHODS]) {
    list_clear(&base->methods);
    for (int i = 0; task->api->method_name(i); i++)
      list_add(&base->methods, text_format("%s", task->api->method_name(i)));
  }
  choose_splitting(base);
  if (self->controllers.count == 0)
    table_hide(&base->rows, "controller");
  /* The problem must be sound but for what the rows replace. */
  const variation any = {.method = "bpr353",
                         .splitting = task->arguments->value[OPTION_IMPLICIT] ? "auto" : NULL};
  for (int i = 0; i < self->controllers.count; i++) {
    variation controlled = any;
    controlled.controller = self->controllers.items[i];
    controlled.rtol = TIGHTEST_DEFAULT;
    TRY(study_accept(base, controlled, error));
  }
  TRY(study_name_grids(base, error));
  simulation *sim = NULL;
  const char *path = task->arguments->value[OPTION_REFERENCE];
  arkbolt_status status = study_create(base, any, &sim, error);
  self->order = status ? 0 : sim->settings->order;
  self->reference_in_words = text_format("%s", path ? path : "bpr353 on the same mesh");
  if (status == ARKBOLT_OK && path)
    status = reference_read(path, sim, sim->problem->cells, &self->given, error);
  arkbolt_simulation_destroy(sim);
  return status;
}

static arkbolt_status perform_compare(const job *task, arkbolt_error *error) {
  comparison self = {.base = {.task = task, .kind = "compare"}};
  arkbolt_status status = prepare(&self, error);
  if (status == ARKBOLT_OK)
    status = add_rows(&self, error);
  study_print(&self.base, &self.base.rows);
  if (self.base.succeeded > 0)
    ranking_report(&self.base, self.left_out > 0 ? SMALL_ERROR : tightest(&self));
  if (self.reference_in_words)
    trial_note_reference(&self.base, self.reference_in_words);
  for (int i = 0; i < SPLITTINGS; i++) {
    free(self.references[i].splitting);
    solution_clear(&self.references[i].run.result);
  }
  solution_clear(&self.given);
  list_clear(&self.controllers);
  range_clear(&self.tolerances);
  range_clear(&self.steps);
  return study_end(&self.base, status, error);
}

static const option_use options[] = {
    {OPTION_METHODS, "LIST", "names or table files (default: every pair that can run)", false},
    {OPTION_RTOL, "LIST", "tolerances (default: 1e-3,1e-4,1e-5,1e-6)", false},
    {OPTION_STEP, "LIST", "fixed steps, instead of or besides the tolerances", false},
    {OPTION_IMPLICIT, "LIST",
     "splittings (default: FILE's, or else imex: one with both halves that suits FILE)", false},
    {OPTION_CONTROLLERS, "LIST", "step controllers, each at every tolerance (default: FILE's)",
     false},
    {OPTION_REFERENCE, "REF",
     "a result, or a CSV file of x,density,flux points (default: a tight run on the same mesh)",
     false},
    {OPTION_OUTPUT, "OUT.nc", "also names OUT.csv (default: FILE's stem + -compare.nc)", false},
    SET_OPTION,
    QUIET_OPTION,
    {0},
};

const command command_compare = {
    .name = "compare",
    .operands = PROBLEM_FILE,
    .usage = "FILE [OPTIONS]",
    .summary = "error against cost, for several methods",
    .description = "Runs FILE with several methods and tolerances or steps, and reports each run's "
                   "error and cost. It ranks them by the work to one error in the density and the "
                   "flux. A run that fails is a row. Lists are separated by commas.",
    .options = options,
    .example = "arkbolt compare problems/well-kinetic.ini --methods bpr353,ark436l2sa",
    .perform = perform_compare,
};
