/* The calls of <arkbolt/solve.h>. */
#include "analysis/predictor.h"
#include "analysis/unstable_state.h"
#include "analysis/verdict.h"
#include "base/report.h"
#include "base/tolerance.h"
#include "core/warnings.h"
#include "core/x_axis.h"
#include "integrate/model.h"
#include <arkbolt/sundials_compat.h>
#include <stdlib.h>

typedef struct Solver {
  arkbolt_solution shown; /* first, so that the host's pointer is the solver's */
  Task task;
  SUNContext own_context;
  Candidate *result;
  N_Vector as_created; /* its state, until it is known whether the host has set another */
  bool is_computed, is_judged;
  Errors inherited; /* by a continued run */
  Predictor predictor;
  Revision grids;
  Sentence miss;
  UnstableState unstable;
  arkbolt_warning warnings[MAX_WARNINGS + 2];
} Solver;

static void list_warnings(Solver *self, bool rules_of_thumb) {
  const Pass *pass = &self->result->pass;
  const arkbolt_warning *warning = NULL;
  for (int i = 0; (warning = arkbolt_model_warning(pass->subject.model, i)); i++)
    if ((pass_rule_of_thumb(pass, warning) != NULL) == rules_of_thumb)
      self->warnings[self->shown.warning_count++] = *warning;
}

/* In a circuit it covers the voltage and the current too. */
static double error_of_flux(const Pass *pass, const Estimate *estimate) {
  double error = estimate->total.of[TRACED_FLUX];
  for (int field = pass->refinement->layout.field_count; field < pass->layout.field_count; field++)
    if (field != pass_admittance_field(pass))
      error = fmax(error, estimate->total.of[field]);
  return error;
}

/* Brings what the host sees up to date. */
static void show(Solver *self) {
  const Pass *pass = &self->result->pass;
  const Estimate *estimate = &self->result->estimate;
  const int admittance = pass_admittance_field(pass);
  const bool is_met = self->is_judged && estimate_meets(estimate, self->task.options.tolerance);
  self->shown = (arkbolt_solution){
      .model = pass->subject.model,
      .state = pass->state,
      .t = pass->t,
      .error_density = estimate_shown(estimate, estimate->total).of[TRACED_DENSITY],
      .error_flux = error_of_flux(pass, estimate),
      .flux_is_zero = estimate->flux_is_zero,
      .has_open_grids = self->shown.has_open_grids,
      .is_cut_short = self->task.is_cut_short,
      .warnings = self->warnings,
      .statistics = &pass->statistics,
      .work = pass->work,
      .wall_seconds = pass->wall_seconds,
      .growth_rate = self->unstable.growth_rate,
      .growth_frequency = self->unstable.frequency,
      .terminals = pass->spectroscopy.terminals,
      .conductance = pass->spectroscopy.conductance,
      .capacitance = pass->spectroscopy.capacitance,
      .error_admittance = admittance < 0 ? NAN : estimate->total.of[admittance]};
  if (self->is_judged && !is_met) {
    self->miss = verdict_miss(&self->task, self->result);
    self->shown.miss = self->miss.text;
    self->shown.unmeasured = estimate_is_whole(estimate) ? NULL : verdict_unmeasured(self->result);
    self->warnings[self->shown.warning_count++] = (arkbolt_warning){"inaccurate", self->miss.text};
  }
  if (self->unstable.name)
    self->warnings[self->shown.warning_count++] =
        (arkbolt_warning){self->unstable.name, self->unstable.message.text};
  list_warnings(self, false);
  self->shown.firm_warnings = self->shown.warning_count;
  if (!is_met)
    list_warnings(self, true);
}

static arkbolt_status notify(arkbolt_event event, void *data, arkbolt_error *error) {
  Solver *self = data;
  const arkbolt_solve_options *options = &self->task.options;
  if (!options->observe)
    return ARKBOLT_OK;
  show(self);
  return options->observe(event, &self->shown, options->data, error);
}

static arkbolt_status take_options(Solver *self, const arkbolt_solve_options *given,
                                   arkbolt_error *error) {
  arkbolt_solve_options *options = &self->task.options;
  *options = arkbolt_default_solve_options();
  if (given && given->size != sizeof *given)
    return REFUSE(error, "", "start from arkbolt_default_solve_options() of this version");
  if (given)
    sized_copy(options, given);
  if (!(options->tolerance >= 0))
    return REFUSE(error, "grid.tolerance", "the tolerance must be positive, or 0 for none");
  if (!(options->budget >= 0))
    return REFUSE(error, "grid.budget", "the budget must not be negative");
  if (options->records < 1)
    return REFUSE(error, "output.snapshots", "there must be at least one record");
  if (!(options->thinning >= 0 && options->thinning <= 1))
    return REFUSE(error, "", "the thinning must be from 0 to 1");
  if (options->frequency_count < 0 || (options->frequency_count > 0 && !options->frequencies))
    return REFUSE(error, "", "give as many frequencies as their count");
  for (int i = 0; i < options->frequency_count; i++)
    if (!(options->frequencies[i] > 1e-100 && options->frequencies[i] < 1e100))
      return REFUSE(error, "",
                    "a frequency must be positive, and within 1e100 of the problem's own");
  if (!options->context && arkbolt_context_create(&self->own_context))
    return FAIL(error, ARKBOLT_CODE_MEMORY, "cannot create a SUNDIALS context");
  options->context = options->context ? options->context : self->own_context;
  return ARKBOLT_OK;
}

/* They keep the host's sizes, by which a model refuses the structs of a later version. */
static Setup take_setup(const arkbolt_problem *problem, const arkbolt_settings *settings) {
  Setup setup = {arkbolt_default_problem(), arkbolt_default_settings()};
  sized_copy(&setup.problem, problem);
  sized_copy(&setup.settings, settings);
  setup.problem.size = problem->size > sizeof *problem ? problem->size : sizeof *problem;
  setup.settings.size = settings->size > sizeof *settings ? settings->size : sizeof *settings;
  return setup;
}

/* On a share of another pass's open grids. */
static arkbolt_status create_like(Solver *self, const Pass *like, double share, Candidate **created,
                                  arkbolt_error *error) {
  Revision revision = {0};
  const arkbolt_status status =
      revision_add(&revision, &like->revision) &&
              like->refinement->keep_grids(&like->subject, share, &revision)
          ? candidate_create(&self->task, like, &revision, created, error)
          : NO_MEMORY(error);
  revision_clear(&revision);
  return status;
}

static arkbolt_status copy_state(const Pass *pass, N_Vector *copy, arkbolt_error *error) {
  *copy = N_VClone(pass->state);
  if (!*copy)
    return NO_MEMORY(error);
  N_VScale(1, pass->state, *copy);
  return ARKBOLT_OK;
}

static void add_cells_for_admittance(Solver *self) {
  const Pass *pass = &self->result->pass;
  Revision revision = {0};
  Candidate *finer = NULL;
  double highest = 0;
  for (int i = 0; i < self->task.options.frequency_count; i++)
    highest = fmax(highest, self->task.options.frequencies[i]);
  if (pass->layout.dimensions == 1 && x_axis_for_signals(&pass->subject, highest, &revision) &&
      candidate_create(&self->task, pass, &revision, &finer, NULL) == ARKBOLT_OK) {
    candidate_destroy(self->result);
    self->result = finer;
  }
  revision_clear(&revision);
}

static arkbolt_status create_first(Solver *self, arkbolt_error *error) {
  const arkbolt_solve_options *options = &self->task.options;
  const Solver *nearby = (const Solver *)options->nearby;
  if (nearby && options->keeps_grids)
    TRY(create_like(self, &nearby->result->pass, 1, &self->result, error));
  else
    TRY(candidate_create(&self->task, NULL, &(Revision){0}, &self->result, error));
  if (options->frequency_count > 0 && !(nearby && options->keeps_grids))
    add_cells_for_admittance(self);
  Candidate *thin = NULL;
  if (options->thinning > 0 &&
      create_like(self, &self->result->pass, options->thinning, &thin, NULL) == ARKBOLT_OK) {
    candidate_destroy(self->result);
    self->result = thin;
  }
  Pass *pass = &self->result->pass;
  if (pass->subject.setup.settings.end == 0)
    return REFUSE(error, "time.end", "a solve needs an end: a time, or INFINITY for steady");
  if (nearby)
    pass_guess(pass, &nearby->result->pass);
  self->shown.has_open_grids = has_open_grids(pass);
  show(self);
  return options->tolerance > 0 ? copy_state(pass, &self->as_created, error) : ARKBOLT_OK;
}

arkbolt_status arkbolt_solution_create(const arkbolt_problem *problem,
                                       const arkbolt_settings *settings,
                                       const arkbolt_solve_options *options,
                                       arkbolt_solution **solution, arkbolt_error *error) {
  if (solution)
    *solution = NULL;
  if (!solution || !((problem && settings) || (options && options->create)))
    return REFUSE(error, "", "the problem, the settings and the solution's address must be given");
  Solver *self = calloc(1, sizeof *self);
  if (!self)
    return NO_MEMORY(error);
  if (problem && settings)
    self->task.given = take_setup(problem, settings);
  arkbolt_status status = take_options(self, options, error);
  if (!status)
    status = create_first(self, error);
  if (status)
    arkbolt_solution_destroy(&self->shown);
  else
    *solution = &self->shown;
  return status;
}

void arkbolt_solution_destroy(arkbolt_solution *solution) {
  Solver *self = (Solver *)solution;
  if (!self)
    return;
  predictor_clear(&self->predictor);
  revision_clear(&self->grids);
  if (self->as_created)
    N_VDestroy(self->as_created);
  candidate_destroy(self->result);
  if (self->own_context)
    (void)SUNContext_Free(&self->own_context);
  free(self);
}

static int is_never_open(const char *key, void *data) {
  (void)key;
  (void)data;
  return 0;
}

/* A solve on other grids would start from the problem's initial data, so the grids stay. */
static arkbolt_status start_from_state(Solver *self, arkbolt_error *error) {
  Pass *pass = &self->result->pass;
  pass->subject.is_open = is_never_open;
  self->shown.has_open_grids = 0;
  return pass->subject.steady ? ARKBOLT_OK : copy_state(pass, &pass->seed, error);
}

/* A state that the host has set is the start, unless it is a mere guess of a steady one. */
static arkbolt_status heed_state(Solver *self, arkbolt_error *error) {
  const Pass *pass = &self->result->pass;
  N_Vector change = self->as_created;
  if (!change)
    return ARKBOLT_OK;
  N_VLinearSum(1, pass->state, -1, change, change);
  const bool is_set = N_VMaxNorm(change) > 0;
  N_VDestroy(change);
  self->as_created = NULL;
  return is_set && (pass->subject.steady ? pass_remembers_guess(pass) : !pass->is_resumed)
             ? start_from_state(self, error)
             : ARKBOLT_OK;
}

arkbolt_status arkbolt_solution_resume(arkbolt_solution *solution, double t, double error_density,
                                       double error_flux, arkbolt_error *error) {
  Solver *self = (Solver *)solution;
  Pass *pass = self ? &self->result->pass : NULL;
  if (!pass || self->is_computed || pass->seed || pass->subject.steady)
    return REFUSE(error, "", "only a new solution in time can be resumed");
  if (!(t >= 0 && t <= pass->subject.setup.settings.end * (1 + SAME_TIME)))
    return REFUSE(error, "time.end", "a run resumes between 0 and its end");
  TRY(start_from_state(self, error));
  pass->is_resumed = true;
  pass->t = t;
  self->inherited.of[TRACED_DENSITY] = error_density;
  self->inherited.of[TRACED_FLUX] = error_flux;
  show(self);
  return ARKBOLT_OK;
}

/* The search kept no records, so a run in time that is observed is made again. */
static arkbolt_status adopt(Solver *self, Candidate *best, arkbolt_error *error) {
  const arkbolt_solve_options *options = &self->task.options;
  const arkbolt_status status = notify(ARKBOLT_EVENT_REVISE, self, error);
  candidate_destroy(self->result);
  self->result = best;
  self->is_judged = false;
  TRY(status);
  if (!options->observe || (best->pass.subject.steady && best->status))
    return ARKBOLT_OK;
  if (best->pass.subject.steady) {
    TRY(notify(ARKBOLT_EVENT_BEGIN, self, error));
    return notify(ARKBOLT_EVENT_RECORD, self, error);
  }
  Candidate *again = NULL;
  TRY(candidate_create(&self->task, &best->pass, &best->pass.revision, &again, error));
  const Estimate estimate = best->estimate;
  candidate_destroy(best);
  self->result = again;
  const Schedule schedule = {.records = options->records, .notify = notify, .data = self};
  again->status = pass_run(&again->pass, &schedule, &again->error);
  again->estimate = again->status ? estimate_none() : estimate;
  return ARKBOLT_OK;
}

static arkbolt_status improve(Solver *self, arkbolt_error *error) {
  Candidate *first = self->result, *best = search_from(&self->task, first);
  /* The two parts of a continued run are taken to err independently. */
  Errors inherited = self->inherited;
  inherited.of[TRACED_DENSITY] /= fmax(first->estimate.leeway, 1);
  for (int field = 0; field < MAX_FIELDS; field++)
    first->estimate.total.of[field] = hypot(first->estimate.total.of[field], inherited.of[field]);
  self->is_judged = first->status == ARKBOLT_OK && !self->task.meter.stopped;
  if (self->task.meter.stopped) {
    if (best != first)
      candidate_destroy(best);
    return FAIL(error, ARKBOLT_CODE_STOPPED, "interrupted while the error was being measured");
  }
  if (best != first)
    TRY(adopt(self, best, error));
  self->is_judged = self->result->status == ARKBOLT_OK;
  return ARKBOLT_OK;
}

/* Grids that were made for another bias may hold no steady state, and the search for one is long.
 */
static double first_limit(const arkbolt_solve_options *options, const Pass *pass) {
  static const double PATIENCE = 100; /* usual solves */
  const double limit = options->is_quick ? options->budget : INFINITY;
  const bool is_borrowed = options->nearby && options->keeps_grids && pass->subject.steady;
  return is_borrowed ? fmin(limit, PATIENCE * pass->cost.steady) : limit;
}

arkbolt_status arkbolt_solution_compute(arkbolt_solution *solution, arkbolt_error *error) {
  Solver *self = (Solver *)solution;
  if (!self || self->is_computed)
    return REFUSE(error, "", "give a solution that has not yet been computed");
  self->is_computed = true;
  TRY(heed_state(self, error));
  const arkbolt_solve_options *options = &self->task.options;
  const Schedule schedule = {NULL, options->records, options->tolerance > 0, notify, self};
  Candidate *first = self->result;
  first->pass.limit = first_limit(options, &first->pass);
  first->status = pass_run(&first->pass, &schedule, &first->error);
  arkbolt_status status =
      options->tolerance > 0 && !self->task.meter.stopped ? improve(self, error) : ARKBOLT_OK;
  if (!status && !self->result->status && !options->is_quick) /* no budget holds this search */
    status = unstable_state_find(&self->result->pass, &self->unstable, error);
  show(self);
  TRY(status);
  if (self->result->status && error)
    *error = self->result->error;
  return self->result->status;
}

arkbolt_status arkbolt_solution_follow(arkbolt_solution *solution, double parameter,
                                       arkbolt_error *error) {
  Solver *self = (Solver *)solution;
  if (!self || self->is_judged || !self->result->pass.subject.steady)
    return REFUSE(error, "", "only a steady solution that has not been measured can be followed");
  Pass *pass = &self->result->pass;
  self->is_computed = true;
  Discretisation *on = pass->subject.model->on;
  if (!on->device) /* a circuit's laws hold exactly */
    on->steady_slack = pass->refinement->following_slack * self->task.options.tolerance;
  predictor_guess(&self->predictor, pass, parameter);
  self->unstable = (UnstableState){0};
  arkbolt_status status = pass_run(pass, &(Schedule){.notify = notify, .data = self}, error);
  if (!status)
    status = unstable_state_find(pass, &self->unstable, error);
  if (!status)
    predictor_learn(&self->predictor, pass->state, parameter);
  show(self);
  return status;
}

const arkbolt_choice *const *arkbolt_solution_grids(arkbolt_solution *solution) {
  Solver *self = (Solver *)solution;
  const Pass *pass = &self->result->pass;
  revision_clear(&self->grids);
  return pass->refinement->keep_grids(&pass->subject, 1, &self->grids) ? revision_list(&self->grids)
                                                                       : NULL;
}

arkbolt_status arkbolt_solve(const arkbolt_problem *problem, const arkbolt_settings *settings,
                             const arkbolt_solve_options *options, arkbolt_solution **solution,
                             arkbolt_error *error) {
  TRY(arkbolt_solution_create(problem, settings, options, solution, error));
  return arkbolt_solution_compute(*solution, error);
}
