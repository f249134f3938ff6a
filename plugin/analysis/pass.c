#include "analysis/pass.h"

#include "base/tolerance.h"
#include "base/wording.h"
#include "integrate/model.h"
#include <arkbolt/sundials_compat.h>
#include <time.h>

/* A trace keeps the first records, where errors are largest, and evenly spread ones after them. */
enum { EARLY_RECORDS = 8, FEWEST_TRACED = 10, MOST_TRACED = 100, TRACED_CELLS = 1 << 21 };

static arkbolt_status describe_terminals(Pass *pass, arkbolt_error *error) {
  TraceLayout *layout = &pass->layout;
  *layout = pass->refinement->layout;
  const Discretisation *on = pass->subject.model->on;
  pass->spectroscopy.terminals = terminal_count(device_of(on));
  if (on->device)
    layout->fields[layout->field_count++] =
        (TracedField){"voltage", ARKBOLT_VOLTAGE, NORM_LARGEST, LUMPED, 0};
  if (on->device && !pass->subject.steady && layout->dimensions == 1)
    layout->fields[layout->field_count++] =
        (TracedField){"current", ARKBOLT_CURRENT, NORM_LARGEST, LUMPED, 0};
  if (pass->spectroscopy.task.count == 0)
    return ARKBOLT_OK;
  if (!pass->subject.steady)
    return REFUSE(error, "time.end", "an admittance is that of a steady state");
  if (pass->spectroscopy.terminals == 0)
    return REFUSE(error, "",
                  "an admittance needs contacts, and a field that follows the charge: give a "
                  "[device] with a length, or [poisson] with an inflow");
  layout->fields[layout->field_count++] =
      (TracedField){.name = "admittance", .norm = NORM_LARGEST, .centring = LUMPED};
  return ARKBOLT_OK;
}

arkbolt_status pass_describe(Pass *pass, arkbolt_error *error) {
  Subject *subject = &pass->subject;
  pass->refinement = subject->model->on->ops->refinement;
  subject->features = subject->model->on->features;
  subject->setup = (Setup){arkbolt_default_problem(), arkbolt_default_settings()};
  arkbolt_model_problem(subject->model, &subject->setup.problem);
  arkbolt_model_settings(subject->model, &subject->setup.settings);
  subject->steady = subject->setup.settings.end == INFINITY;
  TRY(describe_terminals(pass, error));
  pass->cost = spectroscopy_cost(&pass->spectroscopy, pass->refinement, &subject->setup);
  pass->limit = INFINITY;

  const TraceLayout *layout = &pass->layout;
  Trace *trace = &subject->trace;
  trace->layout = layout;
  for (int field = 0; field < layout->field_count; field++)
    trace->sizes[field] = field == pass_admittance_field(pass)
                              ? spectroscopy_count(&pass->spectroscopy)
                              : arkbolt_count(subject->model, layout->fields[field].quantity);
  for (int axis = 0; axis < layout->dimensions; axis++)
    trace->cells[axis] = (int)arkbolt_count(subject->model, layout->faces[axis]) - 1;
  if (!trace_reserve_mesh(trace))
    return NO_MEMORY(error);
  for (int axis = 0; axis < layout->dimensions; axis++)
    TRY(arkbolt_get(subject->model, layout->faces[axis], 0, NULL, trace->faces[axis], error));
  return ARKBOLT_OK;
}

arkbolt_status pass_open(Pass *pass, arkbolt_error *error) {
  TRY(pass_describe(pass, error));
  pass->state = arkbolt_state_create(pass->subject.model);
  return pass->state ? ARKBOLT_OK : FAIL(error, ARKBOLT_CODE_MEMORY, "out of memory for the state");
}

void pass_close(Pass *pass) {
  if (pass->arkode)
    ARK(Free)(&pass->arkode);
  if (pass->state)
    N_VDestroy(pass->state);
  if (pass->seed)
    N_VDestroy(pass->seed);
  arkbolt_model_destroy(pass->subject.model);
  passed_states_clear(&pass->passed);
  trace_clear(&pass->subject.trace);
  spectroscopy_clear(&pass->spectroscopy);
  revision_clear(&pass->revision);
  *pass = (Pass){0};
}

arkbolt_status pass_trace(Pass *pass, N_Vector state, arkbolt_error *error) {
  const TraceLayout *layout = &pass->layout;
  const Snapshot *now = trace_append(&pass->subject.trace, pass->t);
  if (!now)
    return FAIL(error, ARKBOLT_CODE_MEMORY, "out of memory for the estimate of the error");
  for (int field = 0; field < layout->field_count; field++)
    if (field == pass_admittance_field(pass))
      spectroscopy_trace(&pass->spectroscopy, now->values[field]);
    else
      TRY(arkbolt_get(pass->subject.model, layout->fields[field].quantity, pass->t, state,
                      now->values[field], error));
  for (int field = 0; field < layout->field_count; field++)
    for (size_t i = 0;
         layout->fields[field].centring == WEIGHTED_MEANS && i < pass->subject.trace.sizes[field];
         i++)
      now->values[field][i] *= now->values[TRACED_DENSITY][i];
  return ARKBOLT_OK;
}

/* A circuit's current is judged as the flux is, and a voltage may be zero too. */
ErrorNorm pass_error_norm(const Pass *pass) {
  ErrorNorm norm = error_norm_of(&pass->subject.trace, pass->subject.steady);
  if (pass->refinement->complete_norm)
    pass->refinement->complete_norm(&pass->subject, &norm);
  for (int field = pass->refinement->layout.field_count; field < pass->layout.field_count;
       field++) {
    FieldScale *scale = &norm.scales[field];
    const double size = scale->size;
    if (pass->layout.fields[field].quantity == ARKBOLT_VOLTAGE) {
      *scale = (FieldScale){.size = size, .faintest = FAINTEST_SHARE, .natural = 1};
    } else if (pass->layout.fields[field].quantity == ARKBOLT_CURRENT) {
      *scale = norm.scales[TRACED_FLUX];
      scale->size = fmax(size, scale->size);
    }
  }
  return norm;
}

bool pass_remembers_guess(const Pass *pass) {
  return pass->refinement->remembers_guess &&
         pass->refinement->remembers_guess(&pass->subject.setup);
}

/* A transfer that is refused leaves the initial data, which are a guess too. */
void pass_guess(Pass *pass, const Pass *from) {
  if (pass->subject.steady && !pass_remembers_guess(pass))
    (void)arkbolt_transfer(from->subject.model, from->state, pass->subject.model, pass->state,
                           NULL);
}

const RuleOfThumb *pass_rule_of_thumb(const Pass *pass, const arkbolt_warning *warning) {
  for (const RuleOfThumb *rule = pass->refinement->rules_of_thumb; rule && rule->name; rule++)
    if (strcmp(rule->name, warning->name) == 0)
      return rule;
  return NULL;
}

double work_of(const Pass *like, const Cost *cost, const arkbolt_statistics *counts) {
  const Counts *done = &device_of(like->subject.model->on)->counts;
  /* A step's first evaluation has no solve. */
  const double solves = (double)(done->evaluations[IMPLICIT] - like->statistics.steps);
  const double rough = fmin(1, (double)done->rough_solves / fmax(1, solves));
  return cost->step * (double)(counts->steps + counts->rejected_steps) +
         cost->explicit_eval * (double)counts->explicit_evals +
         ((1 - rough) * cost->implicit_eval + rough * cost->rough_eval) *
             (double)counts->implicit_evals * (1 + done->extra_solves / fmax(1, solves)) +
         cost->factorization * (double)counts->factorizations;
}

/* Brings the statistics and the meter up to date. */
static void count_work(Pass *pass) {
  arkbolt_statistics *own = &pass->statistics;
  own->size = sizeof *own;
  arkbolt_model_statistics(pass->subject.model, own);
  own->steps -= pass->earlier.steps;
  own->explicit_evals -= pass->earlier.explicit_evals;
  own->implicit_evals -= pass->earlier.implicit_evals;
  own->factorizations -= pass->earlier.factorizations;
  const double work = work_of(pass, &pass->cost, own);
  pass->meter->spent += work - pass->work;
  pass->work = work;
}

/* The next step, or iteration, takes at least one of each. */
static bool is_out_of_work(const Pass *pass) {
  const Cost *cost = &pass->cost;
  return pass->meter->spent + cost->step + cost->explicit_eval + cost->implicit_eval +
             cost->factorization >
         pass->limit;
}

static int must_stop(double done, void *data) {
  Pass *pass = data;
  const arkbolt_settings *host = &pass->subject.setup.settings;
  count_work(pass);
  pass->meter->stopped |= host->progress && host->progress(done, host->progress_data);
  return pass->meter->stopped || is_out_of_work(pass);
}

static arkbolt_status report_stop(const Pass *pass, arkbolt_error *error) {
  const arkbolt_problem *problem = &pass->subject.setup.problem;
  if (!pass->meter->stopped)
    report_error(error, ARKBOLT_CODE_LIMIT, "grid.budget", "the work reached its budget");
  else if (pass->subject.steady)
    report_error(error, ARKBOLT_CODE_STOPPED, "", "interrupted before the steady state was found");
  else
    report_error(error, ARKBOLT_CODE_STOPPED, "", "interrupted at t = %s",
                 T_TEXT(problem, pass->t));
  report_where(error, problem, NAN, pass->subject.steady ? NAN : pass->t);
  return ARKBOLT_FAILED;
}

static double wall_clock(void) {
  struct timespec now = {0};
  (void)clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static arkbolt_status notify(const Pass *pass, const Schedule *schedule, arkbolt_event event,
                             arkbolt_error *error) {
  const arkbolt_status status =
      schedule->notify ? schedule->notify(event, schedule->data, error) : ARKBOLT_OK;
  pass->meter->stopped |= status != ARKBOLT_OK;
  return status;
}

static arkbolt_status settle(Pass *pass, arkbolt_error *error) {
  if (pass->meter->spent + pass->cost.steady > pass->limit)
    return report_stop(pass, error);
  arkbolt_model *model = pass->subject.model;
  arkbolt_settings *settings = &model->choices.settings;
  const double started = wall_clock();
  settings->progress = must_stop;
  settings->progress_data = pass;
  arkbolt_status status = arkbolt_steady(model, pass->t, pass->state, error);
  if (!status && pass->spectroscopy.task.count > 0)
    status = spectroscopy_find(&pass->spectroscopy, model, pass->t, pass->state, error);
  *settings = pass->subject.setup.settings;
  pass->wall_seconds += wall_clock() - started;
  count_work(pass);
  if (status && (pass->meter->stopped || is_out_of_work(pass)))
    return report_stop(pass, error);
  return status ? ARKBOLT_FAILED : ARKBOLT_OK;
}

static arkbolt_status attach(Pass *pass, arkbolt_error *error) {
  SUNContext context = pass->subject.model->on->like->sunctx;
  const double started = wall_clock();
  const bool *has_side = pass->subject.model->on->traits.has_side;
  pass->arkode = ARKStepCreate(has_side[EXPLICIT] ? arkbolt_explicit_rhs : NULL,
                               has_side[IMPLICIT] ? arkbolt_implicit_rhs : NULL, pass->t,
                               pass->state, context);
  if (!pass->arkode)
    return FAIL(error, ARKBOLT_CODE_MEMORY, "out of memory for ARKODE");
  arkbolt_silence(pass->arkode, context);
  const arkbolt_status status =
      arkbolt_attach(pass->subject.model, pass->arkode, pass->state, error);
  pass->subject.model->run.is_own = true;
  pass->wall_seconds += wall_clock() - started;
  return status;
}

static arkbolt_status step(Pass *pass, const Schedule *schedule, double t_out,
                           arkbolt_error *error) {
  const double started = wall_clock(), before = pass->t;
  arkbolt_settings *settings = &pass->subject.model->choices.settings;
  const int promised = settings->module_terms_only; /* the host may take the model over later */
  const long leaps = pass->subject.model->run.leaps.count;
  settings->module_terms_only = 1;
  const arkbolt_status status =
      arkbolt_step(pass->subject.model, t_out, pass->state, &pass->t, error);
  settings->module_terms_only = promised;
  pass->wall_seconds += wall_clock() - started;
  if (pass->subject.model->run.leaps.count == leaps)
    pass->longest_step = fmax(pass->longest_step, pass->t - before);
  count_work(pass);
  TRY(notify(pass, schedule, ARKBOLT_EVENT_STEP, error));
  return status ? ARKBOLT_FAILED : ARKBOLT_OK;
}

static bool is_traced(const Pass *pass, const Schedule *schedule) {
  const Trace *trace = &pass->subject.trace;
  const double end = pass->subject.setup.settings.end, records = schedule->records;
  if (schedule->like || trace->count < EARLY_RECORDS || pass->t >= end)
    return schedule->is_traced;
  const double room = TRACED_CELLS / (double)trace->sizes[TRACED_DENSITY];
  const double most = fmax(FEWEST_TRACED, fmin(MOST_TRACED, room));
  return lround(pass->t / end * records) % lround(ceil(records / most)) == 0;
}

static arkbolt_status record(Pass *pass, const Schedule *schedule, bool is_new,
                             arkbolt_error *error) {
  if (!schedule->like && arkbolt_diagnose(pass->subject.model, pass->t, pass->state, error))
    return ARKBOLT_FAILED;
  if (is_traced(pass, schedule))
    TRY(pass_trace(pass, pass->state, error));
  return is_new ? notify(pass, schedule, ARKBOLT_EVENT_RECORD, error) : ARKBOLT_OK;
}

/* False past the last. */
static bool next_record(const Pass *pass, const Schedule *schedule, double *t_out) {
  if (schedule->like) {
    const int next = pass->subject.trace.count;
    *t_out = next < schedule->like->count ? schedule->like->snapshots[next].t : NAN;
    return !isnan(*t_out);
  }
  /* A restart to another end may begin a rounding error short of a record's time. */
  const double end = pass->subject.setup.settings.end, records = schedule->records;
  const double next = floor(pass->t / end * records * (1 + SAME_TIME)) + 1;
  *t_out = next < records ? end * next / records : end;
  return next <= records;
}

static bool rays_outlast(const Pass *pass, double span) {
  static const double COLLISIONS = 7; /* which spare 1e-3 of the electrons */
  const Discretisation *on = pass->subject.model->on;
  return pass->refinement->ray_axis && span < COLLISIONS * on->ops->time_scales(on).slowest;
}

static arkbolt_status integrate(Pass *pass, const Schedule *schedule, arkbolt_error *error) {
  const double start = pass->t, end = pass->subject.setup.settings.end;
  Discretisation *on = pass->subject.model->on;
  TRY(record(pass, schedule, !pass->is_resumed, error));
  for (double t_out = 0; next_record(pass, schedule, &t_out);) {
    const double recorded = pass->t;
    pass->subject.has_rays |= rays_outlast(pass, t_out - recorded);
    while (pass->t < t_out && !must_stop((pass->t - start) / (end - start), pass))
      TRY(step(pass, schedule, t_out, error));
    if (pass->t > recorded)
      TRY(record(pass, schedule, true, error));
    if (pass->t < t_out)
      return report_stop(pass, error);
    const PassedState reached = {pass->t, pass->statistics.last_step, pass->state};
    if (!schedule->like && pass->t < end && !passed_states_offer(&pass->passed, on, reached))
      return pass_fault(on, error);
  }
  return ARKBOLT_OK;
}

arkbolt_status pass_run(Pass *pass, const Schedule *schedule, arkbolt_error *error) {
  pass->earlier = (arkbolt_statistics){.size = sizeof pass->earlier};
  pass->work = pass->wall_seconds = 0;
  if (pass->subject.steady)
    arkbolt_model_statistics(pass->subject.model, &pass->earlier);
  else
    TRY(attach(pass, error));
  TRY(notify(pass, schedule, ARKBOLT_EVENT_BEGIN, error));
  if (!pass->subject.steady)
    return integrate(pass, schedule, error);
  TRY(settle(pass, error));
  return record(pass, schedule, true, error);
}
