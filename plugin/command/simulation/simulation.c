#include "command/simulation/simulation.h"

#include "base/function.h"
#include "command/simulation/chosen.h"

#include <arkbolt/sundials_compat.h>
#include <math.h>
#include <stdlib.h>

/* A trace keeps the first records, where errors are largest, and evenly spread ones after them. */
enum { EARLY_RECORDS = 8, FEWEST_TRACED = 10, MOST_TRACED = 100, TRACED_CELLS = 1 << 21 };

static freedom freedom_of(const arkbolt_input *input) {
  return (freedom){.cells = arkbolt_input_is_open(input, "grid.cells"),
                   .spacing = arkbolt_input_is_open(input, "grid.spacing"),
                   .rule = arkbolt_input_is_open(input, "grid.rule"),
                   .velocities = arkbolt_input_is_open(input, "grid.velocities"),
                   .v_max = arkbolt_input_is_open(input, "grid.v_max"),
                   .rtol = arkbolt_input_is_open(input, "time.rtol"),
                   .atol = arkbolt_input_is_open(input, "time.atol")};
}

static arkbolt_status begin(const arkbolt_api *api, const arkbolt_input *input, simulation *sim,
                            arkbolt_error *error) {
  *sim = (simulation){.api = api,
                      .controls = allocate(1, sizeof *sim->controls),
                      .problem = arkbolt_default_problem(),
                      .settings = arkbolt_default_settings(),
                      .units = {.size = sizeof sim->units},
                      .estimate = estimate_none(),
                      .error_density = NAN,
                      .error_flux = NAN};
  sim->controls->deadline = INFINITY;
  return arkbolt_input_copy(input, &sim->input, error);
}

arkbolt_status simulation_read(const job *task, const char *origin, const list *overrides,
                               simulation *sim, arkbolt_error *error) {
  TRY(begin(task->api, task->input, sim, error));
  if (overrides)
    TRY(arkbolt_input_set(sim->input, origin, overrides->count,
                          (const char *const *)overrides->items, error));
  sim->open = freedom_of(sim->input);
  sim->traced = true;
  return ARKBOLT_OK;
}

arkbolt_status simulation_copy(const simulation *like, simulation *sim, arkbolt_error *error) {
  TRY(begin(like->api, like->input, sim, error));
  sim->open = like->open;
  sim->controls->bar = like->controls->bar;
  sim->traced = like->traced;
  return ARKBOLT_OK;
}

static int must_stop(double done, void *data) {
  const controls *self = data;
  return progress_report(done, self->bar) || probe_clock() > self->deadline;
}

static double moving_bias(const arkbolt_point *at, void *data) {
  (void)at;
  return ((const controls *)data)->bias;
}

static arkbolt_status create_model(simulation *sim, arkbolt_error *error) {
  arkbolt_problem problem = arkbolt_default_problem();
  arkbolt_settings settings = arkbolt_default_settings();
  arkbolt_method *method = NULL;
  TRY(arkbolt_input_problem(sim->input, sim->api, &problem, &settings, &method, error));
  settings.progress = must_stop;
  settings.progress_data = sim->controls;
  if (sim->bias_moves) {
    sim->controls->bias = function_at(&problem.bias, &(arkbolt_point){0});
    problem.bias = (arkbolt_function){moving_bias, sim->controls, 0, ~0U};
  }
  const arkbolt_status status = arkbolt_input_model(sim->input, sim->api, sim->context, &problem,
                                                    &settings, &sim->model, error);
  sim->api->method_destroy(method);
  return status;
}

arkbolt_status simulation_build(simulation *sim, arkbolt_error *error) {
  if (arkbolt_context_create(&sim->context) != 0)
    return FAIL(error, "cannot create a SUNDIALS context");
  TRY(create_model(sim, error));
  /* A mesh that followed the data would move under a restart at another voltage. */
  if (sim->traced && !strcmp(setting_text(sim->input, "grid.spacing"), "auto") &&
      choose_mesh_of(sim->input, sim->api, sim->model)) {
    sim->api->model_destroy(sim->model);
    sim->model = NULL;
    TRY(create_model(sim, error));
  }
  sim->api->model_problem(sim->model, &sim->problem);
  sim->api->model_settings(sim->model, &sim->settings);
  double snapshots = 0;
  TRY(arkbolt_input_units(sim->input, &sim->units, error));
  TRY(arkbolt_input_number(sim->input, "grid.tolerance", &sim->tolerance, error));
  TRY(arkbolt_input_number(sim->input, "output.snapshots", &snapshots, error));
  sim->end = sim->settings.end;
  sim->steady = isinf(sim->end);
  sim->snapshots = snapshots < 1 ? 1 : (int)snapshots;
  sim->state = sim->api->state_create(sim->model);
  return sim->state ? ARKBOLT_OK : FAIL(error, "out of memory for the state");
}

arkbolt_status simulation_create(const job *task, const char *origin, const list *overrides,
                                 simulation *sim, arkbolt_error *error) {
  TRY(simulation_read(task, origin, overrides, sim, error));
  sim->traced = false;
  return simulation_build(sim, error);
}

void simulation_destroy(simulation *sim) {
  if (sim->arkode)
    ARKStepFree(&sim->arkode);
  if (sim->state)
    N_VDestroy(sim->state);
  if (sim->seed)
    N_VDestroy(sim->seed);
  if (sim->model)
    sim->api->model_destroy(sim->model);
  if (sim->context)
    (void)SUNContext_Free(&sim->context);
  arkbolt_input_destroy(sim->input);
  trace_clear(&sim->trace);
  free(sim->controls);
  free(sim->miss);
  *sim = (simulation){0};
}

bool simulation_has_inflow(const simulation *sim) {
  return sim->problem.left == ARKBOLT_BOUNDARY_INFLOW ||
         sim->problem.right == ARKBOLT_BOUNDARY_INFLOW;
}

/* A transfer that is refused leaves the initial data, which are a guess too. */
void simulation_guess(simulation *sim, const simulation *from) {
  if (sim->steady && simulation_has_inflow(sim))
    (void)sim->api->transfer(from->model, from->state, sim->model, sim->state, NULL);
}

typedef struct stopwatch {
  double wall, processor;
} stopwatch;

static stopwatch watch_start(void) {
  return (stopwatch){clock_seconds(), probe_clock()};
}

static void watch_stop(simulation *sim, stopwatch started) {
  sim->seconds += clock_seconds() - started.wall;
  sim->processor_seconds += probe_clock() - started.processor;
}

/* Says where in the problem file the key of a module's failure stands. */
static arkbolt_status located(const simulation *sim, arkbolt_status status, arkbolt_error *error) {
  if (status != ARKBOLT_OK)
    arkbolt_input_locate(sim->input, error);
  return status;
}

/* Once the work has begun, every failure is a failed run. */
static arkbolt_status in_flight(const simulation *sim, arkbolt_status status,
                                arkbolt_error *error) {
  return located(sim, status, error) == ARKBOLT_OK ? ARKBOLT_OK : ARKBOLT_FAILED;
}

arkbolt_status simulation_attach(simulation *sim, arkbolt_error *error) {
  if (sim->steady)
    return ARKBOLT_OK;
  const arkbolt_api *api = sim->api;
  const stopwatch started = watch_start();
  sim->arkode =
      ARKStepCreate(api->explicit_rhs, api->implicit_rhs, sim->t, sim->state, sim->context);
  if (!sim->arkode)
    return FAIL(error, "out of memory for ARKODE");
  arkbolt_silence(sim->arkode, sim->context);
  const arkbolt_status status = api->attach(sim->model, sim->arkode, sim->state, error);
  watch_stop(sim, started);
  return located(sim, status, error);
}

bool simulation_next_record(const simulation *sim, double *t_out) {
  if (sim->steady)
    return false;
  /* A restart to another end may begin a rounding error short of a record time. */
  const double next = floor(sim->t / sim->end * sim->snapshots * (1 + SAME_TIME)) + 1;
  *t_out = next < sim->snapshots ? sim->end * next / sim->snapshots : sim->end;
  return next <= sim->snapshots;
}

arkbolt_status simulation_step(simulation *sim, double t_out, arkbolt_error *error) {
  const stopwatch started = watch_start();
  const double before = sim->t;
  const arkbolt_status status = sim->api->step(sim->model, t_out, sim->state, &sim->t, error);
  watch_stop(sim, started);
  sim->longest_step = fmax(sim->longest_step, sim->t - before);
  return in_flight(sim, status, error);
}

arkbolt_status simulation_settle(simulation *sim, arkbolt_error *error) {
  const stopwatch started = watch_start();
  const arkbolt_status status = sim->api->steady(sim->model, sim->t, sim->state, error);
  watch_stop(sim, started);
  return in_flight(sim, status, error);
}

arkbolt_status simulation_diagnose(simulation *sim, arkbolt_error *error) {
  return in_flight(sim, sim->api->diagnose(sim->model, sim->t, sim->state, error), error);
}

static bool is_traced_record(const simulation *sim) {
  if (sim->trace.count < EARLY_RECORDS || sim->t >= sim->end)
    return true;
  const double most =
      fmax(FEWEST_TRACED, fmin(MOST_TRACED, (double)TRACED_CELLS / sim->problem.cells));
  return lround(sim->t / sim->end * sim->snapshots) % lround(ceil(sim->snapshots / most)) == 0;
}

arkbolt_status simulation_record(simulation *sim, arkbolt_error *error) {
  TRY(simulation_diagnose(sim, error));
  if (!sim->traced || sim->tolerance == 0 || !is_traced_record(sim))
    return ARKBOLT_OK;
  return in_flight(sim, trace_record(&sim->trace, sim->api, sim->model, sim->t, sim->state, error),
                   error);
}

arkbolt_status simulation_solve(simulation *sim, arkbolt_error *error) {
  TRY(sim->steady ? simulation_settle(sim, error) : simulation_attach(sim, error));
  TRY(simulation_record(sim, error));
  for (double t_out = 0; simulation_next_record(sim, &t_out);) {
    while (sim->t < t_out) {
      if (must_stop(sim->t / sim->end, sim->controls))
        return FAIL(error, "interrupted at t = %g", sim->t * sim->units.time.scale);
      TRY(simulation_step(sim, t_out, error));
    }
    TRY(simulation_record(sim, error));
  }
  return ARKBOLT_OK;
}

arkbolt_statistics simulation_statistics(const simulation *sim) {
  arkbolt_statistics statistics = {.size = sizeof statistics};
  if (sim->model)
    sim->api->model_statistics(sim->model, &statistics);
  statistics.steps -= sim->earlier.steps;
  statistics.explicit_evals -= sim->earlier.explicit_evals;
  statistics.implicit_evals -= sim->earlier.implicit_evals;
  statistics.factorizations -= sim->earlier.factorizations;
  return statistics;
}

void simulation_count_anew(simulation *sim) {
  sim->earlier = (arkbolt_statistics){0};
  sim->earlier = simulation_statistics(sim);
  sim->seconds = sim->processor_seconds = 0;
}

double *simulation_values(const simulation *sim, arkbolt_quantity quantity) {
  const size_t count = sim->api->count(sim->model, quantity);
  double *values = allocate(count, sizeof *values);
  if (sim->api->get(sim->model, quantity, sim->t, sim->state, values, NULL) != ARKBOLT_OK)
    for (size_t i = 0; i < count; i++)
      values[i] = NAN;
  return values;
}

double simulation_value(const simulation *sim, arkbolt_quantity quantity) {
  double *values = simulation_values(sim, quantity);
  const double first = values[0];
  free(values);
  return first;
}

const char *simulation_method(const simulation *sim) {
  arkbolt_method_info info = {.size = sizeof info};
  sim->api->method_describe(sim->settings.method, &info);
  return info.name;
}

const char *simulation_rule(const simulation *sim) {
  static const char *const names[] = {"half-range", "hermite", "piecewise"};
  return names[sim->problem.rule];
}

static arkbolt_entry find_entry(const arkbolt_input *input, const arkbolt_api *api,
                                const arkbolt_model *model, const char *key) {
  arkbolt_entry entry = {.size = sizeof entry};
  for (int i = 0; arkbolt_input_entry(input, api, model, i, &entry); i++)
    if (!strcmp(entry.key, key))
      return entry;
  return (arkbolt_entry){.key = key, .value = "", .origin = "default"};
}

const char *simulation_setting(const simulation *sim, const char *key, arkbolt_entry *entry) {
  *entry = find_entry(sim->input, sim->api, sim->model, key);
  return entry->resolved[0] ? entry->resolved : entry->value;
}

bool setting_is_given(const arkbolt_input *input, const char *key) {
  const arkbolt_entry entry = find_entry(input, NULL, NULL, key);
  return entry.value[0] && (entry.line > 0 || strcmp(entry.origin, "default") != 0);
}

const char *setting_text(const arkbolt_input *input, const char *key) {
  return find_entry(input, NULL, NULL, key).value;
}
