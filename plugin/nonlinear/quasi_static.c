#include "nonlinear/quasi_static.h"

#include "nonlinear/newton.h"

/* The share of an error that one solve may leave. */
static const double ROUGH = 0.03;

/* A state is close to the steady one within this share of f. */
static const double SETTLED = 1e-3;

/* Of Newton's last step, which leaves far less: over the tolerance, and near round-off. */
static const double LAST_STEP = 10, FINEST_STEP = 1e-9;

/* A step that is this many times longer than the tangents at both its ends has left its branch. */
static const double JUMP = 2;

/* Over the step. With no shift, an iterative solver may take dense electrons to be at rest. */
static const double FAINT_SHIFT = 1e-6;

/* Of the approach: the time over which a rate's rate is taken. It then errs by the second share. */
static const double BEND_SPAN = 1. / 64, BEND_ERROR = 0.05;

enum { MOST_SETUPS = 6, MOST_SOLVES = 8 };

#define VECTORS(q)                                                                                 \
  { &(q)->state, &(q)->rate, &(q)->mean_rate, &(q)->lag, &(q)->residual, &(q)->change, &(q)->work }

/* Multiplies by -1/J. */
static void solve(const QuasiStatic *self, N_Vector vector) {
  self->linear->ops->solve(self->linear, 0, vector);
}

static bool evaluate(const QuasiStatic *self, double t, N_Vector state, N_Vector rate) {
  return evaluate_side(self->on, IMPLICIT, t, state, rate);
}

static double size_of(const QuasiStatic *self, N_Vector vector) {
  return self->on->ops->steady->size(self->on, vector);
}

static N_Vector relative_weights(const QuasiStatic *self) {
  self->on->ops->steady->relative_weights(self->on, self->state, self->work);
  return self->work;
}

static bool set_up(const QuasiStatic *self, double shift) {
  return preconditioner_setup(self->linear, (Pencil){shift, 1}, self->t, self->state);
}

bool quasi_static_create(QuasiStatic *self, Discretisation *on, double t, N_Vector state,
                         double atol) {
  *self = (QuasiStatic){.on = on, .linear = on->ops->preconditioner(on, true, 0), .t = t};
  N_Vector *const own[] = VECTORS(self);
  for (size_t k = 0; k < sizeof own / sizeof *own; k++)
    if (!self->linear || !(*own[k] = N_VClone(on->like)))
      return false;
  vector_copy(self->state, state);
  if (on->ops->expect_step)
    on->ops->expect_step(on, 0); /* no stages are summed, so the stiffness needs no cap */
  if (!set_up(self, 0) || !evaluate(self, t, state, self->change))
    return false;
  solve(self, self->change);
  on->ops->error_weights(on, state, SETTLED, atol * SETTLED / on->settings->rtol, self->work);
  return N_VWrmsNorm(self->change, self->work) <= 1;
}

void quasi_static_destroy(QuasiStatic *self) {
  preconditioner_destroy(self->linear);
  N_Vector *const own[] = VECTORS(self);
  for (size_t k = 0; k < sizeof own / sizeof *own; k++)
    N_VDestroy(*own[k]);
  *self = (QuasiStatic){0};
}

/* Writes the step to t along the tangent, which the old Jacobian makes of the new residual. */
static bool find_tangent(const QuasiStatic *self, double t, N_Vector step) {
  if (!evaluate(self, t, self->state, step))
    return false;
  solve(self, step);
  return true;
}

/* Where the tangent would change the electrons by more than their number, as at the moving edge of
 * a depleted layer, the discretisation's own guess is the better start. A source that feeds on the
 * density may have other steady states than the one that the evolution reaches. */
static bool settle(const QuasiStatic *self, Newton *newton, N_Vector tangent, double tolerance) {
  N_VProd(relative_weights(self), tangent, self->work);
  const double size = N_VMaxNorm(self->work);
  if (size > 1 && newton->traits.has_guess)
    newton->ops->guess(self->on, newton->t, newton->anchor);
  else
    newton_predict(newton, self->state, 1, tangent);
  self->linear->valid = size < ROUGH;
  const double last_step = fmax(LAST_STEP * tolerance * fmin(size, 1), FINEST_STEP);
  return newton_solve(newton, 0, last_step, MOST_SETUPS) && newton->most_growth == 0 &&
         newton->ops->judge(self->on, self->linear, newton->state, self->work) == SOUND;
}

/* Leaves the tangent's step in `rate`. */
static bool find_steady_state(QuasiStatic *self, double t, double tolerance) {
  Newton newton;
  const bool found =
      newton_create(&newton, self->on, self->linear, t, self->state) && !newton.traits.floats &&
      !newton.traits.beyond_reach && /* its matrix would hide the slowest mode */
      find_tangent(self, t, self->rate) && settle(self, &newton, self->rate, tolerance);
  if (found) {
    const double per_step = 1 / (t - self->t);
    N_VLinearSum(per_step, newton.state, -per_step, self->state, self->mean_rate);
    vector_copy(self->state, newton.state);
    self->t = t;
  }
  newton_destroy(&newton);
  return found;
}

/* Writes factor (f(t + span, state + span rate) - residual). */
static bool difference_along_rate(const QuasiStatic *self, double span, double factor,
                                  N_Vector difference) {
  N_VLinearSum(1, self->state, span, self->rate, self->work);
  if (!evaluate(self, self->t + span, self->work, difference))
    return false;
  N_VLinearSum(factor, difference, -factor, self->residual, difference);
  return true;
}

/* -time, rounded so that t plus it is exact. */
static double span_before(const QuasiStatic *self, double time) {
  return (self->t - time) - self->t;
}

/* The rate is a secant too short to bend. Both its ends have the same residual, so the error of the
 * state cancels. Returns the rate's error, once that meets the tolerance or stops falling. */
static double improve_rate(const QuasiStatic *self, double step, double tolerance) {
  const double span = span_before(self, RATE_SPAN * step), mean = size_of(self, self->mean_rate);
  double error = INFINITY, last = 0;
  for (int count = 0; count < MOST_SOLVES && error > tolerance; count++) {
    if (!difference_along_rate(self, span, 1 / span, self->change))
      return INFINITY;
    solve(self, self->change);
    N_VLinearSum(1, self->rate, 1, self->change, self->rate);
    const double moved = size_of(self, self->change), ratio = count ? moved / last : 0.5;
    error = moved == 0 ? 0 : moved / fmax(mean, size_of(self, self->rate));
    if (!(ratio < 1))
      break;
    error *= fmax(ratio, ROUGH) / (1 - ratio);
    last = moved;
  }
  return error;
}

/* The sizes of the series' terms, over the change in the approach. */
typedef struct Terms {
  double first, second;          /* of J^-1 y0' and J^-2 y0' */
  double bend;                   /* of y0'' */
  double local_lag, local_first; /* over f and over its change, place by place */
} Terms;

/* Finds the lag too. A faint mode that relaxes slowly shows only in the second term, and one of few
 * electrons only against their own number. Fewer than the lag carry no current that counts. */
static Terms measure_terms(const QuasiStatic *self, Approach approach, double tolerance) {
  const double step = approach.length;
  N_VScale(-1, self->rate, self->lag);
  solve(self, self->lag);
  const double rate = size_of(self, self->rate), lag = size_of(self, self->lag);
  N_Vector weights = relative_weights(self);
  N_VInv(weights, weights);
  N_VAddConst(weights, lag, weights);
  N_VInv(weights, weights);
  Terms terms = {.first = lag / (rate * step), .local_lag = N_VWrmsNorm(self->lag, weights)};
  terms.local_first = terms.local_lag / (step * N_VWrmsNorm(self->rate, weights));
  N_VLinearSum(1, self->rate, -1, self->mean_rate, self->work);
  terms.bend = fmax(approach.bend,
                    2 * size_of(self, self->work) / fmax(rate, size_of(self, self->mean_rate)));
  terms.second = terms.first; /* which bounds it, while both are small */
  if (terms.first * (terms.bend + ROUGH + 1) > tolerance) {
    vector_copy(self->work, self->lag);
    solve(self, self->work);
    terms.second = size_of(self, self->work) / (rate * step * step);
  }
  return terms;
}

/* With these errors of the rate, and of the lag as a share of itself. */
static double error_of(Terms terms, double of_rate, double of_lag) {
  return fmax(of_rate + of_lag * terms.first + terms.second * fmax(1, terms.bend * terms.bend),
              terms.local_lag * (of_lag + terms.local_lag + terms.local_first));
}

/* Solves f(y) = y0' more closely, and then for the rate of that y, whose residual changes by y0''.
 * Returns the error of the rate. */
static double add_lag_with_its_rate(const QuasiStatic *self, double step, double tolerance) {
  const double span = span_before(self, BEND_SPAN * step);
  const double size = fmax(size_of(self, self->rate), size_of(self, self->mean_rate));
  N_Vector bend = self->lag, lagged = self->change;
  N_VLinearSum(1, self->state, 1, self->lag, lagged);
  if (!difference_along_rate(self, span, 2 / (span * span), bend))
    return INFINITY;
  solve(self, bend);
  vector_copy(self->state, lagged);
  if (!difference_along_rate(self, 0, 1, self->change))
    return INFINITY;
  N_VLinearSum(1, self->change, -1, self->rate, self->change);
  solve(self, self->change);
  N_VLinearSum(1, self->state, 1, self->change, self->state);
  if (!evaluate(self, self->t, self->state, self->residual))
    return INFINITY;
  N_VLinearSum(1, self->residual, span_before(self, RATE_SPAN * step), bend, self->residual);
  N_Vector added = self->lag;
  vector_copy(added, self->rate);
  const double noise = improve_rate(self, step, tolerance);
  N_VLinearSum(1, self->rate, -1, added, added);
  return fmax(noise, BEND_ERROR * size_of(self, added) / size);
}

/* Returns the error that remains. */
static double add_lag(const QuasiStatic *self, Approach approach, double tolerance) {
  if (size_of(self, self->rate) == 0)
    return 0;
  const Terms terms = measure_terms(self, approach, tolerance);
  const double of_rate = terms.first * terms.bend, error = error_of(terms, of_rate, ROUGH);
  if (error > tolerance && error_of(terms, BEND_ERROR * of_rate / 2, ROUGH * ROUGH) <= tolerance)
    return error_of(terms, add_lag_with_its_rate(self, approach.length, tolerance), ROUGH * ROUGH);
  N_VLinearSum(1, self->state, 1, self->lag, self->state);
  return error;
}

/* The share of the step's whole change that may linger, which the rate at its end need not show.
 * A mode keeps exp(-length / tau) of it, and that is under tau / length and under its square. */
static double find_memory(const QuasiStatic *self, double length, double tolerance) {
  const double whole = fmax(size_of(self, self->mean_rate), size_of(self, self->rate));
  double share = whole > 0;
  vector_copy(self->work, self->mean_rate);
  for (int power = 1; power <= 2 && share > ROUGH * tolerance; power++) {
    solve(self, self->work);
    share = size_of(self, self->work) / (whole * pow(length, power));
  }
  return share;
}

double quasi_static_advance(QuasiStatic *self, Approach approach, double tolerance) {
  const double t = approach.end, step = t - self->t;
  if (!find_steady_state(self, t, tolerance) ||
      (self->linear->ops->follow && !set_up(self, FAINT_SHIFT / step)) ||
      !evaluate(self, t, self->state, self->residual))
    return INFINITY;
  const double first_rate = size_of(self, self->rate) / step;
  N_VConst(0, self->rate);
  const double noise = improve_rate(self, approach.length, tolerance);
  const double fastest = fmax(first_rate, size_of(self, self->rate));
  const double unseen = tolerance * size_of(self, self->state) / step;
  if (!(noise <= tolerance && size_of(self, self->mean_rate) <= JUMP * fastest + unseen))
    return INFINITY;
  const double memory = find_memory(self, approach.length, tolerance);
  return memory <= tolerance ? fmax(fmax(noise, memory), add_lag(self, approach, tolerance))
                             : INFINITY;
}
