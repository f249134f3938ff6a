#include "terminals/small_signal.h"

#include "base/function.h"
#include "base/machine.h"

/* A central difference moves no unknown by more than the first share of its cell, which balances
 * its error with round-off, nor the potential by more than the second. */
static const double STATE_STEP = 1e-4, POTENTIAL_STEP = 1e-2;

/* An iteration has met round-off when so many steps in a row have not halved the least. */
enum { PATIENCE = 5, COMBINED_STEPS = 8 };

/* No step is trusted to leave less than this share of itself. */
static const double CONTRACTION = 1e-3;

/* The iteration makes up for this, so the factors may be in floats. */
static const double FACTOR_ERROR = 1e-2;

static bool take_own_solver(SmallSignal *self) {
  *self->own = *self->own ? *self->own : self->on->ops->preconditioner(self->on, false, 0);
  self->solver = *self->own;
  return self->solver != NULL;
}

bool small_signal_create(SmallSignal *self, Discretisation *on, Preconditioner **solver, double t,
                         N_Vector state) {
  *self = (SmallSignal){.on = on,
                        .own = solver,
                        .t = t,
                        .shift = NAN,
                        .state = state,
                        .weights = N_VClone(on->like),
                        .moved = N_VClone(on->like),
                        .rate = N_VClone(on->like),
                        .change = N_VClone(on->like),
                        .points = on->ops->count(on, ARKBOLT_POTENTIAL)};
  self->potential = array_create(2 * (ptrdiff_t)self->points);
  const TerminalOperations *terminals = on->ops->terminals;
  self->solver = terminals && terminals->rough_solver ? terminals->rough_solver(on) : NULL;
  if (!(self->solver || take_own_solver(self)) || !self->weights || !self->moved || !self->rate ||
      !self->change || !self->potential ||
      !anderson_create(&self->anderson, on->like, COMBINED_STEPS))
    return !NO_MEMORY(on->fault);
  if (!on->ops->get(on, ARKBOLT_POTENTIAL, t, state, self->potential))
    return false;
  self->solver->error = FACTOR_ERROR;
  on->ops->steady->relative_weights(on, state, self->weights);
  vector_copy(self->anderson.weights, self->weights);
  return true;
}

void small_signal_destroy(SmallSignal *self) {
  if (self->solver) {
    self->solver->error = 0;
    self->solver->valid = false;
  }
  vectors_destroy(4, (N_Vector[]){self->weights, self->moved, self->rate, self->change});
  anderson_destroy(&self->anderson);
  free(self->potential);
}

bool small_signal_shift(SmallSignal *self, double shift) {
  Preconditioner *solver = self->solver;
  const Pencil pencil = {shift, 1};
  self->shift = shift;
  self->roughness = NAN;
  return solver->ops->follow && preconditioner_matches(solver, pencil)
             ? solver->ops->follow(solver, pencil, self->t, self->state)
             : preconditioner_setup(solver, pencil, self->t, self->state);
}

/* Sets `moved` and the voltage to the steady ones plus a step, and returns what move_back() needs.
 */
static arkbolt_function move(const SmallSignal *self, Disturbance x, double step) {
  N_VLinearSum(1, self->state, step, x.of_state, self->moved);
  if (x.terminal == NO_TERMINAL)
    return (arkbolt_function){0};
  arkbolt_function *voltage = self->on->ops->terminals->voltage(self->on, x.terminal);
  const arkbolt_function own = *voltage;
  *voltage =
      (arkbolt_function){.constant = function_at(&own, &(arkbolt_point){.t = self->t}) + step};
  return own;
}

static void move_back(const SmallSignal *self, Disturbance x, arkbolt_function own) {
  if (x.terminal != NO_TERMINAL)
    *self->on->ops->terminals->voltage(self->on, x.terminal) = own;
}

double small_signal_norm(const SmallSignal *self, N_Vector vector) {
  N_VProd(vector, self->weights, self->moved);
  return sqrt(N_VDotProd(self->moved, self->moved));
}

static double largest_share(const SmallSignal *self, N_Vector vector) {
  N_VProd(vector, self->weights, self->moved);
  return N_VMaxNorm(self->moved);
}

/* The potential is linear in the state, so one trial tells how far it moves. */
static bool choose_step(const SmallSignal *self, Disturbance x, double *step) {
  const double share = largest_share(self, x.of_state);
  *step = fmin(share > 0 ? STATE_STEP / share : 1,
               x.terminal == NO_TERMINAL ? INFINITY : POTENTIAL_STEP);
  double *moved = self->potential + self->points, rise = 0;
  const arkbolt_function own = move(self, x, *step);
  const bool found = self->on->ops->get(self->on, ARKBOLT_POTENTIAL, self->t, self->moved, moved);
  move_back(self, x, own);
  for (size_t i = 0; i < self->points; i++)
    rise = fmax(rise, fabs(moved[i] - self->potential[i]));
  *step *= fmin(1, POTENTIAL_STEP / rise);
  return found;
}

static bool rate_at(const SmallSignal *self, Disturbance x, double step, N_Vector rate) {
  const arkbolt_function own = move(self, x, step);
  const bool found = evaluate_side(self->on, IMPLICIT, self->t, self->moved, rate);
  move_back(self, x, own);
  return found;
}

/* Leaves side + b v + (J - shift) x in `change`. */
static bool find_residual(const SmallSignal *self, N_Vector side, Disturbance x, double step) {
  if (!rate_at(self, x, step, self->change) || !rate_at(self, x, -step, self->rate))
    return false;
  N_VLinearSum(1, self->change, -1, self->rate, self->change);
  vector_sum(side ? 3 : 2, (double[]){1 / (2 * step), -self->shift, 1},
             (N_Vector[]){self->change, x.of_state, side}, self->change);
  return true;
}

static bool first_guess(const SmallSignal *self, N_Vector side, Disturbance x) {
  N_VConst(0, x.of_state);
  if (x.terminal != NO_TERMINAL && !find_residual(self, side, x, STATE_STEP))
    return false;
  vector_copy(x.of_state, x.terminal == NO_TERMINAL ? side : self->change);
  self->solver->ops->solve(self->solver, 0, x.of_state);
  return true;
}

/* What is left after a step is taken to be smaller again by as much as that step was. */
static bool iterate(SmallSignal *self, N_Vector side, Disturbance x, double *error) {
  double step = 0, last = 1, least = INFINITY, left = fmin(self->roughness, 1);
  if (!first_guess(self, side, x))
    return false;
  anderson_restart(&self->anderson);
  for (int idle = 0; idle < PATIENCE && left > *error; idle++) {
    if (steady_is_stopped(self->on, 1) || (last > 0.5 && !choose_step(self, x, &step)) ||
        !find_residual(self, side, x, step))
      return false;
    self->solver->ops->solve(self->solver, 0, self->change);
    const double size = small_signal_norm(self, self->change);
    anderson_improve(&self->anderson, self->change);
    N_VLinearSum(1, x.of_state, 1, self->change, x.of_state);
    const double share = size == 0 ? 0 : size / small_signal_norm(self, x.of_state);
    self->roughness = isinf(least) ? fmax(self->roughness, share) : self->roughness;
    left = share * fmin(1, fmax(fmax(CONTRACTION, self->roughness), share / last));
    idle = share < least / 2 ? -1 : idle;
    least = idle < 0 ? share : least;
    last = share;
  }
  *error = isfinite(left) ? left : 1;
  if (x.terminal != NO_TERMINAL) /* a voltage's side is far rougher than a solution is */
    self->roughness = NAN;
  return true;
}

bool small_signal_solve(SmallSignal *self, N_Vector side, Disturbance x, double *error) {
  const double aim = *error;
  const bool found = iterate(self, side, x, error);
  if ((found && *error <= aim) || self->solver->error == 0)
    return found;
  if (!take_own_solver(self))
    return false;
  self->solver->error = 0;
  *error = aim;
  return small_signal_shift(self, self->shift) && iterate(self, side, x, error);
}

static bool read_at(const SmallSignal *self, Disturbance x, double step, Reading *readings) {
  const arkbolt_function own = move(self, x, step);
  const bool found =
      self->on->ops->terminals->read(self->on, self->t, self->state, self->moved, readings);
  move_back(self, x, own);
  return found;
}

bool small_signal_read(SmallSignal *self, Disturbance x, Reading *readings) {
  Reading lower[MAX_TERMINALS];
  double step = 0;
  if (!choose_step(self, x, &step) || !read_at(self, x, step, readings) ||
      !read_at(self, x, -step, lower))
    return false;
  for (int k = 0; k < terminal_count(self->on); k++)
    readings[k] = (Reading){(readings[k].current - lower[k].current) / (2 * step),
                            (readings[k].charge - lower[k].charge) / (2 * step)};
  return true;
}
