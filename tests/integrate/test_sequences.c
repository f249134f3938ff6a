/* Seeded sequences of a host's calls. After each, the state must be the exact one for its time. */
#include "../base/sample.h"
#include "exact.h"

#include <stdio.h>
#include <stdlib.h>

enum { SEQUENCES = 500, CALLS = 10, DRIFT_CELLS = 12, MOST_VELOCITIES = 16 };

/* A step's error is held to rtol times f, and the signal is a tenth to a half of f. */
static const double RTOL = 1e-6, BOUND = 1e-4;

/* The pieces of a start double, and the shortest interval here is 2^-34 of a fixed step. With an
 * explicit side the first piece may be 2^-40 of it. */
enum { START_STEPS = 36, SPLIT_START_STEPS = 42 };

typedef struct sequence {
  exact host;
  uint64_t random;
  double unit;                /* of time: that in which the signal decays */
  double step;                /* fixed, or 0 */
  double since, signal, mass; /* the exact values at the last change */
  double source;              /* constant between the host's changes */
  double loss;                /* the rate of the host's own term */
  int order, velocities;
  bool splits, has_source, has_gmres, roots;
  char story[2048];
} sequence;

static double uniform(sequence *run) {
  run->random = run->random * 6364136223846793005U + 1442695040888963407U;
  return ldexp((double)(run->random >> 11U), -53);
}

static int pick(sequence *run, int count) {
  return (int)(uniform(run) * count);
}

static void tell(sequence *run, const char *call, double value) {
  const size_t length = strlen(run->story);
  (void)snprintf(run->story + length, sizeof run->story - length, " %s(%.10g)", call, value);
}

static void expect(const sequence *run, const char *what, double value, double right,
                   double bound) {
  if (!(fabs(value - right) <= bound))
    fail_msg("%s is %.10g, not %.10g, at t = %.10g after%s %s", what, value, right, run->host.t,
             run->story, run->host.error.message);
}

static double exact_signal_at(const sequence *run, double t) {
  return run->signal * exp(-run->host.rate * (t - run->since));
}

static double arkode_time(const sequence *run) {
  double now = 0;
  (void)ARK(GetCurrentTime)(run->host.arkode, &now);
  return now;
}

/* Inside a step of size h, ARKODE interpolates on as many nodes as the order. For exp(-rate t) on
 * nodes at most h apart, that errs by at most (rate h)^order / (4 order) of the largest value. */
static double signal_bound(const sequence *run) {
  double step = 0;
  (void)ARK(GetLastStep)(run->host.arkode, &step);
  if (arkode_time(run) == run->host.t)
    return BOUND;
  const double oldest = fmax(run->since, arkode_time(run) - (run->order - 1) * step);
  const double share = pow(run->host.rate * step, run->order) / (4 * run->order);
  return BOUND + fmin(10 * BOUND, share * fabs(exact_signal_at(run, oldest)));
}

/* A fixed step that the host's own ARKStepEvolve takes over the layer is warned of instead. */
static void check_state(const sequence *run) {
  const exact *host = &run->host;
  if (exact_warns(host, "ungraded-start"))
    return;
  expect(run, "the signal", exact_signal(host, host->state), exact_signal_at(run, host->t),
         signal_bound(run));
  expect(run, "the mass", exact_mass(host), run->mass + run->source * (host->t - run->since),
         BOUND);
}

/* From a sliver to many decay times. A fixed or explicit step keeps to the shorter ones. */
static double later(sequence *run) {
  const double decades = uniform(run) * (run->step > 0 || run->splits ? 3.5 : 6) - 4;
  return run->host.t + run->unit * (pick(run, 12) ? pow(10, decades) : 1e-12);
}

/* A root must be returned unless it lies at either end of the interval. */
static void check_root(sequence *run, double from, bool found) {
  const double before = exact_signal_at(run, from), after = exact_signal_at(run, run->host.t);
  if (exact_warns(&run->host, "ungraded-start"))
    return;
  if (found)
    expect(run, "the signal at the root", after, 0.5, signal_bound(run));
  else if (run->roots)
    expect(run, "a missed root", before > 0.5 + 10 * BOUND && after < 0.5 - signal_bound(run), 0,
           0);
}

static void call_module(sequence *run, bool whole) {
  exact *host = &run->host;
  const double from = host->t, t_out = later(run);
  const long steps = exact_statistics(host).steps;
  tell(run, whole ? "advance" : "step", t_out);
  const arkbolt_status status = (whole ? arkbolt_advance : arkbolt_step)(
      host->model, t_out, host->state, &host->t, &host->error);
  expect(run, "a failure", status != ARKBOLT_OK && status != ARKBOLT_ROOT_FOUND, 0, 0);
  expect(run, "an overshoot", host->t > t_out, 0, 0);
  if (run->step > 0)
    expect(run, "an excess of steps",
           (double)(exact_statistics(host).steps - steps) >
               (t_out - from) / run->step + (run->splits ? SPLIT_START_STEPS : START_STEPS),
           0, 0);
  if (whole && status == ARKBOLT_OK)
    expect(run, "the time", host->t, t_out, 0);
  check_root(run, from, status == ARKBOLT_ROOT_FOUND);
}

/* ARKODE itself refuses a stop time behind it, and a sliver as the first interval. */
static void call_arkode(sequence *run, int task, bool stops) {
  exact *host = &run->host;
  const double from = host->t, t_out = fmax(later(run), host->t + 1e-4 * run->unit);
  const double stop = fmax(t_out, arkode_time(run) + 1e-4 * run->unit);
  tell(run, stops ? "stop" : task == ARK_NORMAL ? "evolve" : "one_step", stops ? stop : t_out);
  if (stops)
    assert_int_equal(ARK(SetStopTime)(host->arkode, stop), ARK_SUCCESS);
  int flag = ARK_ROOT_RETURN;
  double last = from;
  while (flag == ARK_ROOT_RETURN) {
    flag = ARK(Evolve)(host->arkode, stops ? stop + run->unit : t_out, host->state, &host->t, task);
    expect(run, "ARKODE's flag", flag,
           flag == ARK_ROOT_RETURN ? flag
           : stops                 ? ARK_TSTOP_RETURN
                                   : 0,
           0);
    check_root(run, last, flag == ARK_ROOT_RETURN);
    if (flag == ARK_ROOT_RETURN && !stops)
      return;
    last = host->t;
  }
  if (task == ARK_NORMAL)
    expect(run, "the time", host->t, stops ? stop : t_out, 0);
}

static void rebase(sequence *run) {
  run->signal = exact_signal(&run->host, run->host.state);
  run->mass = exact_mass(&run->host);
  run->since = run->host.t;
}

/* The host's own term draws f to the uniform Maxwellian of the same mass. */
static int add_loss(double t, N_Vector state, N_Vector rate, arkbolt_model *model) {
  const sequence *run = arkbolt_user_data(model); /* its first member is the host */
  double mass = 0;
  N_VLinearSum(1, rate, -run->loss, state, rate);
  const arkbolt_status status = arkbolt_get(model, ARKBOLT_MASS, t, state, &mass, NULL);
  for (sunindextype i = 0; i < N_VGetLength(rate); i += run->velocities)
    N_VGetArrayPointer(rate)[i] += run->loss * mass;
  return status ? -1 : 0;
}

static int explicit_with_loss(sunrealtype t, N_Vector state, N_Vector rate, void *model) {
  return arkbolt_explicit_rhs(t, state, rate, model) ? -1 : add_loss(t, state, rate, model);
}

static int implicit_with_loss(sunrealtype t, N_Vector state, N_Vector rate, void *model) {
  return arkbolt_implicit_rhs(t, state, rate, model) ? -1 : add_loss(t, state, rate, model);
}

/* On either side, or on none. */
static void draw_term(sequence *run) {
  exact *host = &run->host;
  const int side = pick(run, 3);
  host->rate -= run->loss;
  run->loss = side ? 0.3 * uniform(run) / run->unit : 0;
  host->rate += run->loss;
  tell(run, side == 1 ? "explicit_term" : "implicit_term", run->loss);
  assert_int_equal(
      ARKStepReInit(host->arkode, side == 1 ? explicit_with_loss : arkbolt_explicit_rhs,
                    side == 2 ? implicit_with_loss : arkbolt_implicit_rhs, host->t, host->state),
      ARK_SUCCESS);
  if (run->has_gmres) /* ARKODE would go on differencing the old right-hand side */
    assert_int_equal(ARK(SetJacTimesRhsFn)(host->arkode, NULL), ARK_SUCCESS);
}

/* A tolerance on each unknown asks to follow the layer, which at eps = 1e-8 is thinner than the
 * round-off of t. */
static void set_tolerances(sequence *run) {
  const double rtol = RTOL / (1 + 9 * uniform(run));
  tell(run, "tolerances", rtol);
  assert_false(run->host.epsilon > 1e-8
                   ? ARK(SStolerances)(run->host.arkode, rtol, rtol / 10)
                   : ARK(WFtolerances)(run->host.arkode, arkbolt_error_weights));
}

/* ARKODE prepares for its predictor 4 only before the first step. */
static void set_predictor(sequence *run) {
  const int drawn = pick(run, PREDICTORS);
  const int predictor = drawn == 4 && exact_statistics(&run->host).steps > 0 ? 0 : drawn;
  tell(run, "predictor", predictor);
  assert_int_equal(ARK(SetPredictorMethod)(run->host.arkode, predictor), ARK_SUCCESS);
}

static void restart(sequence *run, bool reinit) {
  const double times[] = {0, run->host.t, arkode_time(run), 3 * run->unit};
  const double t = times[pick(run, 4)];
  tell(run, reinit ? "reinit" : "reset", t);
  exact_restart(&run->host, t, reinit);
  if (reinit)
    draw_term(run);
  run->since = t;
  run->signal = run->mass = 1;
}

/* ARKODE needs a reset if it is ahead of the host, or is to interpolate over the change. */
static void change_source(sequence *run) {
  exact *host = &run->host;
  rebase(run);
  run->source = run->has_source ? uniform(run) / (100 * run->unit) : 0;
  tell(run, "source", run->source);
  if (arkode_time(run) == host->t && pick(run, 2)) {
    call_module(run, true);
    return;
  }
  tell(run, "reset_in_place", host->t);
  assert_int_equal(ARK(Reset)(host->arkode, host->t, host->state), ARK_SUCCESS);
}

static void read_all(sequence *run) {
  exact *host = &run->host;
  tell(run, "getters", 0);
  double values[EXACT_CELLS * MOST_VELOCITIES];
  for (arkbolt_quantity quantity = ARKBOLT_X; quantity <= ARKBOLT_FACE_FLUX; quantity++)
    assert_int_equal(arkbolt_get(host->model, quantity, -7, host->state, values, NULL), ARKBOLT_OK);
  assert_int_equal(arkbolt_diagnose(host->model, host->t, host->state, NULL), ARKBOLT_OK);
  long steps = 0;
  (void)ARK(GetNumSteps)(host->arkode, &steps);
  if (steps > 0)
    expect(run, "the count of steps", (double)exact_statistics(host).steps, (double)steps, 0);
  double t = 0;
  const double past = host->t - 1000 * run->unit;
  expect(run, "the status of a step back",
         arkbolt_step(host->model, fmin(past, -1e6), host->state, &t, NULL), ARKBOLT_BAD_INPUT, 0);
}

/* ARKODE takes a root function where a run starts. */
static void toggle_roots(sequence *run) {
  run->roots = !run->roots;
  tell(run, "roots", run->roots);
  assert_int_equal(ARK(RootInit)(run->host.arkode, run->roots, exact_half), ARK_SUCCESS);
  restart(run, pick(run, 2));
}

static double source_of(const arkbolt_point *at, void *data) {
  (void)at;
  return ((const sequence *)data)->source;
}

static double widths(const arkbolt_point *at, void *data) {
  (void)data;
  return 1 + 0.3 * cos(2 * M_PI * at->x);
}

/* There is no field, so the rate is that of the exact answers. */
static double saturating(const arkbolt_point *at, void *data) {
  (void)data;
  return 1 + at->field;
}

/* The drift is uniform, so any mesh holds it. `diffusion` takes no rate that may vary. */
static void draw_grids(sequence *run, exact_kind kind, arkbolt_problem *problem) {
  if (kind == DRIFT)
    problem->cells = DRIFT_CELLS;
  if (kind == DRIFT && !pick(run, 3))
    problem->spacing = (arkbolt_function){widths, NULL, 0, ~(unsigned)ARKBOLT_ARG_X};
  if (!pick(run, 4)) {
    problem->rule = ARKBOLT_RULE_PIECEWISE;
    problem->velocities = MOST_VELOCITIES;
    problem->v_max = 5;
  }
  if (!run->splits && !pick(run, 3))
    problem->rate = (arkbolt_function){saturating, NULL, 0, ~(unsigned)ARKBOLT_ARG_FIELD};
}

static void open_sequence(sequence *run) {
  static const char *const methods[] = {"bpr353", "bpr353", "ars443", "ark436l2sa"};
  const double epsilons[2][3] = {{1, 0.03, 1e-4}, {1e-4, 1e-6, 1e-8}};
  const exact_kind kind = pick(run, 2);
  arkbolt_problem problem = exact_problem(kind, epsilons[kind][pick(run, 3)]);
  run->has_source = pick(run, 2);
  if (run->has_source)
    problem.source = (arkbolt_function){source_of, run, 0, ~(unsigned)ARKBOLT_ARG_T};
  run->unit = kind == DRIFT ? problem.epsilon * problem.epsilon : 1 / WAVE_RATE;
  run->step = pick(run, 3) ? 0 : run->unit / 100;
  const bool splits = kind == DIFFUSION && !pick(run, 3);
  run->splits = splits;
  draw_grids(run, kind, &problem);
  arkbolt_settings settings =
      fixed_steps(run->step, splits ? ARKBOLT_SPLITTING_DIFFUSION : ARKBOLT_SPLITTING_TRANSPORT);
  settings.rtol = RTOL;
  settings.end = pick(run, 2) * run->unit * (run->has_source ? 30 : 1); /* it caps their steps */
  const char *name = methods[splits ? 0 : pick(run, 4)];
  arkbolt_method *method = NULL;
  assert_int_equal(arkbolt_method_load(name, &method, NULL), ARKBOLT_OK);
  settings.method = method;
  arkbolt_method_info info = {.size = sizeof info};
  arkbolt_method_describe(method, &info);
  run->order = info.order;
  exact_open(&run->host, kind, problem, &settings, 0);
  arkbolt_method_destroy(method);
  tell(run, kind == DRIFT ? "drift" : splits ? "split_wave" : "wave", problem.epsilon);
  tell(run, name, run->step);
  arkbolt_silence(run->host.arkode, run->host.context);
  run->velocities = problem.velocities;
  const int solver = pick(run, 5);
  tell(run, "solver", solver);
  run->has_gmres = solver == 1;
  if (solver < 2)
    exact_use_newton(&run->host, solver);
  draw_term(run);
}

static void make_call(sequence *run) {
  const int call = pick(run, 16);
  if (call < 5)
    call_module(run, call < 3);
  else if (call < 9)
    call_arkode(run, call == 7 ? ARK_ONE_STEP : ARK_NORMAL, call == 8);
  else if (call == 9)
    restart(run, pick(run, 2));
  else if (call < 12)
    change_source(run);
  else if (call == 12)
    read_all(run);
  else if (call == 13)
    toggle_roots(run);
  else
    (call == 14 ? set_tolerances : set_predictor)(run);
}

/* ARKBOLT_FIRST_SEED draws other sequences. */
static void every_call_is_right(void **unused) {
  (void)unused;
  const char *first = getenv("ARKBOLT_FIRST_SEED");
  const int stride = SANITIZED_STRIDE(4);
  int warned = 0;
  for (uint64_t i = 0; i < SEQUENCES; i += stride) {
    const uint64_t seed = i + (first ? strtoull(first, NULL, 10) : 0);
    sequence run = {.random = seed * 0x9e3779b97f4a7c15U, .signal = 1, .mass = 1};
    tell(&run, "seed", (double)seed);
    open_sequence(&run);
    for (int call = 0; call < CALLS; call++) {
      make_call(&run);
      check_state(&run);
    }
    warned += exact_warns(&run.host, "ungraded-start");
    exact_close(&run.host);
  }
  assert_in_range(warned, 1, SEQUENCES / stride / 6); /* only the wave at a fixed step can be */
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(every_call_is_right)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
