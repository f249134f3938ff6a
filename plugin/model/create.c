/* A model's life. */
#include "model/create.h"

#include "base/function.h"
#include "nonlinear/steady.h"
#include "stability/instability.h"
#include "terminals/circuit.h"
#include <sundials/sundials_version.h>

/* Shares of the data's scale: the least absolute tolerance, above round-off, and the one at a fixed
 * step, where it only stops Newton's iteration. */
static const double LEAST_ATOL_SHARE = 1e-14, FIXED_ATOL_SHARE = 1e-6;

/* With no pulse in sight, a run of known length still takes this many steps, unless it leaps. */
enum { FEWEST_STEPS = 20 };

/* Over rtol, since the errors of leaps do not add up; and the most at which their series holds. */
static const double LEAP_TOLERANCE = 10, LOOSEST_LEAP = 1e-3;

/* Beside a heavy contact, a light layer carries the current. Errors there must be small against its
 * doping, or else against the density whose charge bends the potential by 1. */
static double loosest_atol(const arkbolt_problem *problem) {
  enum { PLACES = 16 };
  static const double SHARE = 1e-3;
  const double length = problem->x_max - problem->x_min;
  if (!(problem->gamma > 0) || problem->uniform || problem->depth > 0)
    return INFINITY;
  double least = INFINITY;
  for (int i = 0; i < PLACES; i++) {
    const arkbolt_point at = {.x = problem->x_min + length * (i + 0.5) / PLACES};
    least = fmin(least, function_at(&problem->doping, &at));
  }
  return pow(10, round(log10(SHARE * fmax(least, problem->gamma / (length * length)))));
}

/* The default atol is meant for data of size 1, so it shrinks with smaller ones. */
static void choose_limits(arkbolt_model *model, bool is_atol_given) {
  arkbolt_settings *settings = &model->choices.settings;
  const Discretisation *on = model->on;
  const bool adaptive = settings_adapt(settings);
  const double scale = on->ops->data_scale(on);
  if (!is_atol_given && scale > 0)
    settings->atol =
        fmax(fmin(settings->atol * fmin(1, scale), loosest_atol(on->problem)), SMALLEST_SIZE);
  model->absolute_tolerance = adaptive || scale == 0
                                  ? fmax(settings->atol, LEAST_ATOL_SHARE * scale)
                                  : FIXED_ATOL_SHARE * scale;
  if (!adaptive || settings->plain_steps || settings->end == 0 ||
      !problem_depends_on_time(on->problem))
    return;
  const double longest =
      settings->max_step > 0 ? settings->max_step : pulses_longest_step(on->problem, settings->end);
  if (settings->cheapest_method) /* a pair that is named takes every step itself */
    model->leap_limits = (LeapLimits){longest, fmin(LEAP_TOLERANCE * settings->rtol, LOOSEST_LEAP)};
  if (settings->max_step > 0)
    return;
  settings->max_step = fmax(settings->min_step, fmin(longest, settings->end / FEWEST_STEPS));
  choices_note(&model->choices, "time.max_step",
               "the data depend on t, and a longer step could miss a pulse");
}

/* Makes the initial state what problem.start asks for. */
static arkbolt_status find_start(arkbolt_model *model, arkbolt_error *error) {
  Discretisation *on = model->on;
  if (on->problem->start == ARKBOLT_START_INITIAL || settings_are_steady(on->settings))
    return ARKBOLT_OK;
  model->operating_point = arkbolt_state_create(model);
  if (!model->operating_point)
    return NO_MEMORY(error);
  arkbolt_error cause;
  if (operating_point_find(on, on->problem->start == ARKBOLT_START_EQUILIBRIUM,
                           model->operating_point, &cause)) {
    if (error) {
      *error = cause;
      (void)snprintf(error->message, sizeof error->message,
                     "the run has no state to start from: %.900s", cause.message);
    }
    return ARKBOLT_FAILED;
  }
  if (on->ops->note_start)
    on->ops->note_start(on, model->operating_point, true);
  return ARKBOLT_OK;
}

static void warn_before_run(arkbolt_model *model) {
  const arkbolt_settings *settings = &model->choices.settings;
  const double step = settings->end > 0 ? fmin(settings->step, settings->end) : settings->step;
  const FixedRun run = {model->on, step};
  N_Vector start = step > 0 && instability_is_possible(&run) ? arkbolt_state_create(model) : NULL;
  if (start)
    instability_before_run(&run, start);
  N_VDestroy(start);
  (void)diagnose(model->on, BEFORE_RUN, 0, NULL);
}

static arkbolt_status create(const Operations *ops, const struct Features *twin,
                             const arkbolt_problem *problem, const arkbolt_settings *settings,
                             SUNContext context, arkbolt_model **model, arkbolt_error *error) {
  arkbolt_model *created = calloc(1, sizeof *created);
  arkbolt_status status = created ? settings_check(settings, error) : NO_MEMORY(error);
  if (!status)
    status = choices_create(&created->choices, settings, error);
  if (!status) {
    created->choices.twin = twin;
    status = circuit_create(ops, problem, &created->choices, context, &created->on, error);
  }
  if (!status) {
    choose_limits(created, settings->atol > 0);
    status = find_start(created, error);
  }
  if (status)
    arkbolt_model_destroy(created);
  else
    warn_before_run(created);
  *model = status ? NULL : created;
  return status;
}

arkbolt_status model_create_with(const Operations *ops, const arkbolt_problem *problem,
                                 const arkbolt_settings *settings, SUNContext context,
                                 arkbolt_model **model, arkbolt_error *error) {
  return create(ops, NULL, problem, settings, context, model, error);
}

arkbolt_status model_create_like(const arkbolt_model *twin, const arkbolt_problem *problem,
                                 const arkbolt_settings *settings, arkbolt_model **model,
                                 arkbolt_error *error) {
  const Discretisation *on = device_of(twin->on);
  return create(on->ops, on->features, problem, settings, on->like->sunctx, model, error);
}

/* A minor version may add members to the tables of operations that the module fills. */
arkbolt_status sundials_check(int major, int minor, arkbolt_error *error) {
  if (major == SUNDIALS_VERSION_MAJOR && minor == SUNDIALS_VERSION_MINOR)
    return ARKBOLT_OK;
  return REFUSE(error, "",
                "the host uses SUNDIALS %d.%d, but this module was built with SUNDIALS %s: build "
                "both with the same version",
                major, minor, SUNDIALS_VERSION);
}

/* In a host that links another SUNDIALS, the module's calls reach that one. */
static arkbolt_status check_running_sundials(arkbolt_error *error) {
  int major = 0, minor = 0, patch = 0;
  char label[64];
  (void)SUNDIALSGetVersionNumber(&major, &minor, &patch, label, sizeof label);
  return sundials_check(major, minor, error);
}

arkbolt_status arkbolt_model_create(const arkbolt_problem *problem,
                                    const arkbolt_settings *settings, SUNContext context,
                                    arkbolt_model **model, arkbolt_error *error) {
  if (model)
    *model = NULL;
  if (!problem || !context || !model)
    return REFUSE(error, "", "the problem, the context and the model's address must not be NULL");
  TRY(check_running_sundials(error));
  if (problem->size == 0 || (settings && settings->size == 0))
    return REFUSE(error, "", "start from arkbolt_default_problem() and arkbolt_default_settings()");
  if (problem->size > sizeof *problem || (settings && settings->size > sizeof *settings))
    return REFUSE(error, "", "the host was built for a later arkbolt than " ARKBOLT_VERSION);
  arkbolt_problem whole = arkbolt_default_problem();
  arkbolt_settings all = arkbolt_default_settings();
  sized_copy(&whole, problem);
  if (settings)
    sized_copy(&all, settings);
  if (all.team && whole.depth == 0)
    return REFUSE(
        error, "",
        "ranks share a device of two dimensions, or a sweep; run this one without mpirun");
  return model_create_with(operations_for(&whole), &whole, &all, context, model, error);
}

void arkbolt_model_destroy(arkbolt_model *model) {
  if (!model)
    return;
  model_release_run(model);
  stage_solver_destroy(&model->stages);
  preconditioner_destroy(model->whole);
  N_VDestroy(model->operating_point);
  if (model->on)
    model->on->ops->destroy(model->on);
  choices_destroy(&model->choices);
  free(model);
}

void arkbolt_model_settings(const arkbolt_model *model, arkbolt_settings *settings) {
  sized_copy(settings, &model->choices.settings);
}

void arkbolt_model_problem(const arkbolt_model *model, arkbolt_problem *problem) {
  sized_copy(problem, model->on->problem);
}
