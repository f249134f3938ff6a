#include "measure/probe.h"

#include "base/function.h"
#include "base/report.h"
#include "measure/widths.h"
#include "slab/solve/coarse_rule.h"
#include <arkbolt/sundials_compat.h>
#include <math.h>
#include <stdlib.h>
#include <time.h>

/* The cost model, in seconds on a processor of about 3 GHz with AVX2, for a cell and a velocity.
 * It only has to pick probes that fit their time; a deadline stops those that it misjudges. */
static const double EXPLICIT_STEP = 4e-8; /* of a step with no solve across cells */
static const double BAND_STEP = 6e-9;     /* times the velocities: a step's band solves */
static const double BAND_FACTORS = 1e-9;  /* times their square: a factorization */
static const double STEP_OVERHEAD = 2e-5; /* of a step on any grid */
enum {
  STEPS_PER_FACTORS = 5,
  STEADY_FACTORS = 2, /* from a guess on another grid */
  USUAL_STEPS = 150,  /* of an adaptive run, where the subject's steps are no guide */
  BAND_BLOCKS = 8,    /* dense blocks of a cell's factors */
  STATE_COPIES = 30,  /* that a run holds */
  FEWEST_CELLS = 8,   /* that every model takes */
};

/* A steady solve on two rules: seconds and doubles for an unknown. */
static const double TWO_RULES_SECONDS = 3e-6;
enum { TWO_RULES_COPIES = 180 };

/* Neighbouring cells then differ by e^0.5, and the stencils allow 2. */
static const double COARSE_GROWTH = 0.5;

/* A subject that took longer than this is a better guide than the constants above. */
static const double TELLING_SECONDS = 0.1;

double probe_clock(void) {
  struct timespec now = {0};
  (void)clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static bool has_band(const Setup *setup) {
  return setup->settings.splitting == ARKBOLT_SPLITTING_TRANSPORT;
}

/* In velocities. A ring is folded into a band of twice the width. */
static double band_width(const Setup *setup) {
  const int folds = setup->problem.left == ARKBOLT_BOUNDARY_PERIODIC ? 2 : 1;
  return has_band(setup) ? folds * setup->problem.velocities : 0;
}

static bool has_two_rules(const Setup *setup) {
  return setup->settings.end == INFINITY &&
         two_grid_applies(&setup->problem, setup->settings.solver);
}

static double expected_steps(const Subject *subject, const arkbolt_settings *settings) {
  const arkbolt_settings *own = &subject->setup.settings;
  const double steps = (double)subject->steps;
  if (settings->step > 0)
    return steps * own->step / settings->step;
  if (own->step > 0 || own->splitting != settings->splitting)
    return USUAL_STEPS + 2.0 * subject->trace->count;
  const double alike = steps * cbrt(own->rtol / settings->rtol);
  /* A pair of fourth order takes about the 3/4 power of the steps of the default one. */
  return settings->method || own->cheapest_method ? alike
                                                  : fmin(alike, USUAL_STEPS + pow(alike, 0.75));
}

static double modelled_seconds(const Subject *subject, const Setup *setup) {
  const double velocities = setup->problem.velocities;
  const double unknowns = velocities * setup->problem.cells;
  const double band = band_width(setup);
  const double solves = unknowns * (EXPLICIT_STEP + BAND_STEP * band);
  const double factors = unknowns * BAND_FACTORS * band * band;
  if (subject->steady)
    return has_two_rules(setup) ? unknowns * TWO_RULES_SECONDS
                                : STEADY_FACTORS * (factors + solves);
  return expected_steps(subject, &setup->settings) *
         (STEP_OVERHEAD + solves + factors / STEPS_PER_FACTORS);
}

double probe_seconds(const Subject *subject, const Setup *setup) {
  if (setup->problem.cells < FEWEST_CELLS)
    return INFINITY;
  const bool is_guide = !subject->steady && subject->seconds > TELLING_SECONDS &&
                        has_band(setup) == has_band(&subject->setup);
  const double scale = is_guide ? subject->seconds / modelled_seconds(subject, &subject->setup) : 1;
  return scale * modelled_seconds(subject, setup);
}

double probe_bytes(const Setup *setup) {
  const double velocities = setup->problem.velocities;
  const double factors = has_two_rules(setup) ? TWO_RULES_COPIES : BAND_BLOCKS * band_width(setup);
  return sizeof(double) * velocities * setup->problem.cells * (STATE_COPIES + factors);
}

arkbolt_status probe_resolve(const Subject *subject, Setup *setup, arkbolt_error *error) {
  const arkbolt_api *api = subject->api;
  arkbolt_model *model = NULL;
  const arkbolt_status status =
      api->model_create(&setup->problem, &setup->settings, subject->context, &model, error);
  if (status)
    return status;
  arkbolt_problem chosen = arkbolt_default_problem();
  api->model_problem(model, &chosen);
  setup->problem.velocities = chosen.velocities;
  setup->problem.v_max = chosen.v_max;
  api->model_destroy(model);
  return ARKBOLT_OK;
}

typedef struct Probe {
  const Subject *subject;
  double deadline;
  arkbolt_model *model;
  N_Vector state;
  void *arkode;
  double *widths; /* NULL, or its spacing on the subject's cells */
} Probe;

static double coarse_spacing(const arkbolt_point *at, void *data) {
  const Probe *probe = data;
  const Trace *own = probe->subject->trace;
  int low = 0, high = own->cells;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    *(at->x < own->faces[middle] ? &high : &low) = middle;
  }
  return probe->widths[low];
}

/* With fewer cells, a graded mesh would change faster than the stencils allow. */
static bool ease_spacing(Probe *probe, arkbolt_problem *problem) {
  const Trace *own = probe->subject->trace;
  if (problem->cells >= own->cells || !function_uses(&problem->spacing, ARKBOLT_ARG_X))
    return true;
  const Cells mesh = {own->cells, own->faces, problem->left == ARKBOLT_BOUNDARY_PERIODIC,
                      COARSE_GROWTH};
  probe->widths = calloc(2 * (size_t)own->cells, sizeof *probe->widths);
  if (!probe->widths)
    return false;
  double *demand = probe->widths + own->cells;
  for (int i = 0; i < own->cells; i++)
    demand[i] = 1 / (own->cells * cell_width(mesh, i));
  widths_fit(mesh, demand, problem->cells, probe->widths);
  problem->spacing = (arkbolt_function){coarse_spacing, probe, 0, ~(unsigned)ARKBOLT_ARG_X};
  return true;
}

static int must_stop(double done, void *data) {
  const Probe *probe = data;
  const arkbolt_settings *host = &probe->subject->setup.settings;
  return probe_clock() > probe->deadline ||
         (host->progress && host->progress(done, host->progress_data));
}

static arkbolt_status settle(const Probe *probe, Trace *trace, arkbolt_error *error) {
  const arkbolt_api *api = probe->subject->api;
  const double t = probe->subject->trace->snapshots[0].t;
  const arkbolt_status status = api->steady(probe->model, t, probe->state, error);
  return status ? status : trace_record(trace, api, probe->model, t, probe->state, error);
}

static arkbolt_status integrate(Probe *probe, Trace *trace, arkbolt_error *error) {
  const Subject *subject = probe->subject;
  const arkbolt_api *api = subject->api;
  const Snapshot *own = subject->trace->snapshots;
  const int count = subject->trace->count;
  double t = own[0].t;
  probe->arkode =
      ARKStepCreate(api->explicit_rhs, api->implicit_rhs, t, probe->state, subject->context);
  if (!probe->arkode)
    return FAIL(error, ARKBOLT_CODE_MEMORY, "out of memory for ARKODE");
  arkbolt_silence(probe->arkode, subject->context);
  arkbolt_status status = api->attach(probe->model, probe->arkode, probe->state, error);
  for (int k = 0; !status && k < count; k++) {
    while (!status && t < own[k].t) {
      if (must_stop(t / own[count - 1].t, probe))
        return FAIL(error, ARKBOLT_CODE_STOPPED, "stopped at t = %g", t);
      status = api->step(probe->model, own[k].t, probe->state, &t, error);
    }
    if (!status)
      status = trace_record(trace, api, probe->model, t, probe->state, error);
  }
  return status;
}

static arkbolt_status start(Probe *probe, Setup setup, arkbolt_error *error) {
  const Subject *subject = probe->subject;
  const arkbolt_api *api = subject->api;
  setup.settings.progress = must_stop;
  setup.settings.progress_data = probe;
  if (!ease_spacing(probe, &setup.problem))
    return NO_MEMORY(error);
  if (subject->seed)
    setup.problem.start = ARKBOLT_START_INITIAL;
  const arkbolt_status status =
      api->model_create(&setup.problem, &setup.settings, subject->context, &probe->model, error);
  if (status)
    return status;
  probe->state = api->state_create(probe->model);
  if (!probe->state)
    return FAIL(error, ARKBOLT_CODE_CONVERGENCE, "the state to start from could not be made");
  if (!subject->seed)
    return ARKBOLT_OK;
  return api->transfer(subject->model, subject->seed, probe->model, probe->state, error);
}

arkbolt_status probe_solve(const Subject *subject, const Setup *setup, double deadline,
                           Trace *trace, arkbolt_error *error) {
  Probe probe = {.subject = subject, .deadline = deadline};
  arkbolt_status status = start(&probe, *setup, error);
  if (!status)
    status = subject->steady ? settle(&probe, trace, error) : integrate(&probe, trace, error);
  if (probe.arkode)
    ARKStepFree(&probe.arkode);
  if (probe.state)
    N_VDestroy(probe.state);
  subject->api->model_destroy(probe.model);
  free(probe.widths);
  return status;
}
