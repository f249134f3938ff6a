/* Answers each line of standard input with one timed run, as a line of JSON. A request is
 *   CONTENDER <tab> PROBLEM-FILE [<tab> section.key=value | <tab> option=value]... */
#include "requests.h"

#include <arkbolt/sundials_compat.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

const char *run_text(const Run *run, const char *name, const char *fallback) {
  const size_t length = strlen(name);
  for (int i = 0; i < run->option_count; i++)
    if (!strncmp(run->options[i], name, length) && run->options[i][length] == '=')
      return run->options[i] + length + 1;
  return fallback;
}

double run_number(const Run *run, const char *name, double fallback) {
  const char *text = run_text(run, name, NULL);
  return text ? strtod(text, NULL) : fallback;
}

static double seconds_on(clockid_t clock) {
  struct timespec now = {0};
  clock_gettime(clock, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void run_start(Run *run) {
  run->wall_start = seconds_on(CLOCK_MONOTONIC);
  run->cpu_start = seconds_on(CLOCK_THREAD_CPUTIME_ID);
}

void run_stop(Run *run) {
  run->cpu_seconds = seconds_on(CLOCK_THREAD_CPUTIME_ID) - run->cpu_start;
  run->wall_seconds = seconds_on(CLOCK_MONOTONIC) - run->wall_start;
}

/* The processor's clock costs a system call, so the wall clock is asked first. */
bool run_is_late(const Run *run) {
  return seconds_on(CLOCK_MONOTONIC) - run->wall_start > run->limit &&
         seconds_on(CLOCK_THREAD_CPUTIME_ID) - run->cpu_start > run->limit;
}

double run_record_time(const Run *run) {
  return run->settings.end * (run->written + 1) / run->records;
}

void run_write(Run *run, N_Vector state) {
  N_VScale(1, state, run->record[run->written++]);
}

long run_fixed_steps(const Run *run) {
  return run->settings.step > 0 ? lround(ceil(run->settings.end / run->settings.step - 1e-6)) : 0;
}

static const Contender *contender_named(const Contender *contenders, const char *name) {
  for (; name && contenders->name; contenders++)
    if (!strcmp(name, contenders->name))
      return contenders;
  return NULL;
}

/* Returns whether they are finite; if not, a list is empty. */
static bool print_densities(const Run *run) {
  const size_t cells = arkbolt_count(run->model, ARKBOLT_DENSITY);
  double *density = calloc(cells, sizeof *density);
  bool finite = density != NULL;
  printf("\"densities\": [");
  for (int k = 0; k < run->written; k++) {
    const double t = run->settings.end * (k + 1) / run->records;
    finite = finite && !arkbolt_get(run->model, ARKBOLT_DENSITY, t, run->record[k], density, NULL);
    for (size_t i = 0; finite && i < cells; i++)
      finite = isfinite(density[i]);
    printf("%s[", k ? "," : "");
    for (size_t i = 0; finite && i < cells; i++)
      printf("%s%.15g", i ? "," : "", density[i]);
    printf("]");
  }
  printf("], ");
  free(density);
  return finite;
}

/* Makes `runs` runs of one model, and keeps the least time. Only explicit steps may ask for that:
 * a model keeps its stage solver, whose set-up must be timed. */
static Outcome make_runs(Run *run, const Contender *contender) {
  const Run unused = *run;
  Outcome outcome = contender->make(run);
  for (int left = (int)run_number(run, "runs", 1) - 1; left > 0 && outcome == FINISHED; left--) {
    Run next = unused;
    next.state = arkbolt_state_create(run->model);
    if (!next.state)
      return BROKE_DOWN;
    outcome = contender->make(&next);
    run->cpu_seconds = fmin(run->cpu_seconds, next.cpu_seconds);
    N_VDestroy(next.state);
  }
  return outcome;
}

static void race(Run *run, const Contender *contender) {
  Outcome outcome = make_runs(run, contender);
  printf("{");
  if (!print_densities(run) && outcome == FINISHED)
    outcome = BROKE_DOWN;
  static const char *const outcomes[] = {"finished", "late", "failed"};
  static const char *const splittings[] = {"auto", "none", "relaxation", "diffusion", "transport"};
  arkbolt_method_info method = {.size = sizeof method};
  arkbolt_method_describe(run->settings.method, &method);
  printf("\"outcome\": \"%s\", \"cpu\": %.9g, \"wall\": %.9g, \"unknowns\": %ld, \"steps\": %ld, "
         "\"factorizations\": %ld, \"stable_steps\": %.9g, \"splitting\": \"%s\", "
         "\"method\": \"%s\"}\n",
         outcomes[outcome], run->cpu_seconds, run->wall_seconds, (long)N_VGetLength(run->state),
         run->steps, run->factorizations, run->stable_steps, splittings[run->settings.splitting],
         method.name);
}

/* No contender adds a term. */
static arkbolt_status create_model(const arkbolt_problem *problem, const arkbolt_settings *given,
                                   SUNContext context, arkbolt_model **model,
                                   arkbolt_error *error) {
  arkbolt_settings settings = arkbolt_default_settings();
  if (given)
    memcpy(&settings, given, given->size);
  settings.module_terms_only = 1;
  return arkbolt_model_create(problem, &settings, context, model, error);
}

static bool build(Run *run, const char *path, int count, const char *const *keys,
                  arkbolt_input **input) {
  const arkbolt_host host = arkbolt_this_host();
  const arkbolt_api *api = arkbolt_plugin(&host, &run->error);
  arkbolt_api own = {0};
  if (api)
    memcpy(&own, api, api->size);
  own.model_create = create_model;
  double snapshots = 0;
  if (!api || arkbolt_input_read(path, input, &run->error) ||
      arkbolt_input_set(*input, "the benchmark", count, keys, &run->error) ||
      arkbolt_input_number(*input, "output.snapshots", &snapshots, &run->error) ||
      arkbolt_input_build(*input, &own, run->context, &run->model, &run->error))
    return false;
  arkbolt_model_settings(run->model, &run->settings);
  run->records = (int)fmin(fmax(1, snapshots), MAX_RECORDS);
  run->limit = run_number(run, "limit", INFINITY);
  for (int k = 0; k < run->records; k++)
    if (!(run->record[k] = arkbolt_state_create(run->model)))
      return false;
  run->state = arkbolt_state_create(run->model);
  return run->state != NULL;
}

static bool answer(const Contender *contenders, char *line, SUNContext context) {
  Run run = {.context = context,
             .settings = arkbolt_default_settings(),
             .error.message = "a request needs a known contender and a problem file"};
  char *rest = NULL;
  const Contender *contender = contender_named(contenders, strtok_r(line, "\t\n", &rest));
  const char *path = strtok_r(NULL, "\t\n", &rest), *keys[MAX_WORDS];
  int key_count = 0;
  for (const char *word = NULL;
       key_count + run.option_count < MAX_WORDS && (word = strtok_r(NULL, "\t\n", &rest));)
    if (strcspn(word, ".") < strcspn(word, "="))
      keys[key_count++] = word;
    else
      run.options[run.option_count++] = word;
  arkbolt_input *input = NULL;
  const bool built = contender && path && build(&run, path, key_count, keys, &input);
  if (built)
    race(&run, contender);
  else
    printf("refused: %s\n", run.error.message);
  N_VDestroy(run.state);
  for (int k = 0; k < run.records; k++)
    N_VDestroy(run.record[k]);
  arkbolt_model_destroy(run.model);
  arkbolt_input_destroy(input);
  return fflush(stdout) == 0;
}

int serve_requests(const Contender *contenders) {
  SUNContext context = NULL;
  if (arkbolt_context_create(&context))
    return 1;
  char line[8192];
  bool sound = true;
  while (sound && fgets(line, sizeof line, stdin))
    sound = answer(contenders, line, context);
  SUNContext_Free(&context);
  return sound ? 0 : 2;
}
