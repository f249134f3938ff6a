#include "driver/simulate.h"

#include "base/function.h"
#include "base/team.h"

#include <stdlib.h>

static const char *const CHOSEN = "chosen"; /* the layer of the search's choices */

static arkbolt_status set_text(arkbolt_input *input, const char *origin, const char *key,
                               const char *value, arkbolt_error *error) {
  char assignment[2 * sizeof(snippet)] = "";
  text_append(assignment, sizeof assignment, "%s=%s", key, value);
  return arkbolt_input_set(input, origin, 1, (const char *const[]){assignment}, error);
}

arkbolt_status set_number(arkbolt_input *input, const char *origin, const char *key, double value,
                          arkbolt_error *error) {
  return set_text(input, origin, key, text_number(value).text, error);
}

static arkbolt_status name_choices(arkbolt_input *input, const arkbolt_choice *const *choices,
                                   arkbolt_error *error) {
  for (const arkbolt_choice *choice = *choices; choice; choice = *++choices)
    if (choice->count)
      TRY(arkbolt_input_set_table(input, CHOSEN, choice->key, choice->count, choice->x,
                                  choice->values, error));
    else if (choice->word)
      TRY(set_text(input, CHOSEN, choice->key, choice->word, error));
    else
      TRY(set_number(input, CHOSEN, choice->key, choice->number, error));
  return ARKBOLT_OK;
}

arkbolt_status problem_of(arkbolt_input *input, const arkbolt_api *api, arkbolt_problem *problem,
                          arkbolt_error *error) {
  arkbolt_settings settings = arkbolt_default_settings();
  arkbolt_method *method = NULL;
  *problem = arkbolt_default_problem();
  TRY(arkbolt_input_problem(input, api, problem, &settings, &method, error));
  api->method_destroy(method);
  return ARKBOLT_OK;
}

static double moving_bias(const arkbolt_point *at, void *data) {
  (void)at;
  return *(const double *)data;
}

void simulation_take_biases(Simulation *self, const arkbolt_problem *problem) {
  self->biases[0] = function_at(&problem->bias, &(arkbolt_point){0});
  for (int k = 0; k < problem->electrode_count; k++)
    self->biases[k + 1] = function_at(&problem->electrodes[k].voltage, &(arkbolt_point){0});
}

/* If one member of a team is asked to stop, all do. */
static int stop_together(double done, void *data) {
  const arkbolt_run_options *options = data;
  const arkbolt_callbacks *host = &options->callbacks;
  return !team_agrees(options->team, !(host->progress && host->progress(done, host->data)));
}

static arkbolt_status create_model(const arkbolt_choice *const *choices, SUNContext context,
                                   arkbolt_model **model, void *data, arkbolt_error *error) {
  Simulation *self = data;
  Built *built = calloc(1, sizeof *built);
  if (!built)
    return NO_MEMORY(error);
  built->earlier = self->built;
  self->built = built;
  TRY(arkbolt_input_copy(self->original, &built->input, error));
  TRY(name_choices(built->input, choices, error));
  arkbolt_problem problem = built->problem = arkbolt_default_problem();
  arkbolt_settings settings = built->settings = arkbolt_default_settings();
  arkbolt_method *method = NULL;
  TRY(arkbolt_input_problem(built->input, self->shown.api, &problem, &settings, &method, error));
  settings.team = self->options.team;
  settings.progress = stop_together;
  settings.progress_data = &self->options;
  if (self->bias_moves) {
    simulation_take_biases(self, &problem);
    problem.bias = (arkbolt_function){moving_bias, self->biases, 0, ~0U};
    for (int k = 0; k < problem.electrode_count; k++)
      problem.electrodes[k].voltage = (arkbolt_function){moving_bias, self->biases + k + 1, 0, ~0U};
  }
  const arkbolt_status status = arkbolt_input_model(built->input, self->shown.api, context,
                                                    &problem, &settings, model, error);
  self->shown.api->method_destroy(method);
  TRY(status);
  built->model = *model;
  self->shown.api->model_problem(*model, &built->problem);
  self->shown.api->model_settings(*model, &built->settings);
  built->units.size = sizeof built->units;
  return arkbolt_input_units(built->input, &built->units, error);
}

static int is_open(const char *key, void *data) {
  const Simulation *self = data;
  return !self->options.is_plain && !self->options.restart &&
         arkbolt_input_is_open(self->original, key);
}

/* That of the solution's model, or else the last that was tried; or NULL. */
static const Built *present_build(const Simulation *self) {
  const Built *built = self->built;
  while (built && self->solution && built->model != self->solution->model)
    built = built->earlier;
  return built;
}

void simulation_show(Simulation *self, arkbolt_input *input, bool is_firm) {
  const arkbolt_solution *solution = self->shown.solution = self->solution;
  arkbolt_verdict *verdict = &self->shown.verdict;
  *verdict = (arkbolt_verdict){sizeof *verdict, NAN, NAN, self->warnings, 0, NULL};
  const Built *built = present_build(self);
  self->shown.input = input ? input : built && built->input ? built->input : self->original;
  const arkbolt_warning *warning = NULL;
  while ((warning = arkbolt_input_warning(self->shown.input, verdict->warning_count)))
    self->warnings[verdict->warning_count++] = *warning;
  if (!solution || !built)
    return;
  self->shown.problem = &built->problem;
  self->shown.settings = &built->settings;
  self->shown.units = &built->units;
  verdict->error_density = solution->error_density;
  verdict->error_flux = solution->error_flux;
  verdict->work = solution->statistics;
  for (int i = 0; i < (is_firm ? solution->firm_warnings : solution->warning_count); i++)
    self->warnings[verdict->warning_count++] = solution->warnings[i];
}

arkbolt_status simulation_begin(const arkbolt_input *input, const arkbolt_api *api,
                                const arkbolt_run_options *options, Simulation **created,
                                arkbolt_error *error) {
  *created = NULL;
  if (!input || !api || api->size < sizeof *api || (options && options->size != sizeof *options))
    return REFUSE(error, "", "give an input, this version's table, and options with their size");
  Simulation *self = *created = calloc(1, sizeof *self);
  if (!self)
    return NO_MEMORY(error);
  self->shown.api = api;
  if (options)
    self->options = *options;
  self->solving = arkbolt_default_solve_options();
  self->solving.is_open = is_open;
  self->solving.create = create_model;
  self->solving.data = self;
  return arkbolt_input_copy(input, &self->original, error);
}

/* A value that is refused here is refused again, in its turn, when the model is built. */
static void read_limits(Simulation *self) {
  arkbolt_solve_options *solving = &self->solving;
  double records = 1;
  (void)arkbolt_input_number(self->original, "grid.tolerance", &solving->tolerance, NULL);
  (void)arkbolt_input_number(self->original, "grid.budget", &solving->budget, NULL);
  (void)arkbolt_input_number(self->original, "output.snapshots", &records, NULL);
  solving->records = (int)fmax(1, records);
  if (self->options.is_plain)
    solving->tolerance = 0;
  solving->is_quick = self->options.quick_budget > 0;
  if (solving->is_quick)
    solving->budget = fmin(solving->budget, self->options.quick_budget);
}

arkbolt_status simulation_build(Simulation *self, arkbolt_error *error) {
  read_limits(self);
  const arkbolt_status status =
      self->shown.api->solution_create(NULL, NULL, &self->solving, &self->solution, error);
  simulation_show(self, NULL, false);
  return status;
}

void simulation_free(Simulation *self) {
  if (!self)
    return;
  self->shown.api->solution_destroy(self->solution);
  while (self->built) {
    Built *built = self->built;
    self->built = built->earlier;
    arkbolt_input_destroy(built->input);
    free(built);
  }
  arkbolt_input_destroy(self->original);
  free(self);
}

arkbolt_status arkbolt_simulation_create(const arkbolt_input *input, const arkbolt_api *api,
                                         const arkbolt_run_options *options,
                                         arkbolt_simulation **simulation, arkbolt_error *error) {
  Simulation *self = NULL;
  const arkbolt_status status = simulation_begin(input, api, options, &self, error);
  *simulation = (arkbolt_simulation *)self;
  TRY(status);
  if (self->options.output || self->options.restart || self->options.step_log)
    return REFUSE(error, "", "only arkbolt_run() reads and writes results");
  return simulation_build(self, error);
}

arkbolt_status arkbolt_simulation_solve(arkbolt_simulation *simulation, arkbolt_error *error) {
  Simulation *self = (Simulation *)simulation;
  const arkbolt_status status = self->shown.api->solution_compute(self->solution, error);
  simulation_show(self, NULL, false);
  if (status)
    arkbolt_input_locate(simulation->input, error);
  return status;
}

void arkbolt_simulation_destroy(arkbolt_simulation *simulation) {
  simulation_free((Simulation *)simulation);
}

arkbolt_status arkbolt_simulation_name_grids(const arkbolt_simulation *simulation,
                                             arkbolt_input *input, arkbolt_error *error) {
  const Simulation *self = (const Simulation *)simulation;
  const arkbolt_choice *const *choices = self->shown.api->solution_grids(self->solution);
  return choices ? name_choices(input, choices, error) : NO_MEMORY(error);
}

void tell_warnings(Told *told, const arkbolt_callbacks *host, const arkbolt_verdict *verdict,
                   const char *subject) {
  for (int i = 0; host->warn && i < verdict->warning_count && told->count < MOST_WARNINGS; i++) {
    int known = 0;
    while (known < told->count && strcmp(told->names[known], verdict->warnings[i].name) != 0)
      known++;
    if (known < told->count)
      continue;
    told->names[told->count++] = verdict->warnings[i].name;
    host->warn(&verdict->warnings[i], subject, host->data);
  }
}

arkbolt_outcome outcome_after(arkbolt_status status, const arkbolt_error *error) {
  if (status == ARKBOLT_OK)
    return ARKBOLT_OUTCOME_COMPLETE;
  return error->code == ARKBOLT_CODE_STOPPED ? ARKBOLT_OUTCOME_INTERRUPTED : ARKBOLT_OUTCOME_FAILED;
}
