#include "stability/linear_step.h"

/* A nonlinear rate is differenced over this share of the state, which balances the error of the
 * difference with its round-off. */
static const double NONLINEAR_AMPLITUDE = 1e-7;

/* Beside this multiple of the amplitude, the state and the inflows are nothing. */
static const double DWARFING = 1e16;

/* A stage is solved to this share of the disturbance: no better than the difference itself. */
static const double STAGE_TOLERANCE = 1e-8;
enum { STAGE_ITERATIONS = 200 };

double linear_step_rough_limit(const Discretisation *on) {
  return on->ops->stability->rough_limit ? on->ops->stability->rough_limit(on) : NAN;
}

static bool has_side(const LinearStep *linear, Side side) {
  return linear->about.on->traits.has_side[side];
}

static ARKodeButcherTable table_of(const arkbolt_method *method, Side side) {
  return side == EXPLICIT ? method->explicit_table : method->implicit_table;
}

static double size_of(const LinearStep *linear, N_Vector disturbance) {
  return N_VWrmsNorm(disturbance, linear->scale);
}

static bool allocate_vectors(LinearStep *linear) {
  N_Vector like = linear->about.on->like;
  N_Vector *singles[] = {&linear->scale, &linear->start,   &linear->stage,
                         &linear->known, &linear->shifted, &linear->work};
  const int stages = linear->about.method->info.stages;
  for (size_t i = 0; i < sizeof singles / sizeof *singles; i++)
    if (!vectors_clone(like, 1, singles[i]))
      return false;
  return vectors_clone(like, SIDES, linear->state_rate) &&
         vectors_clone(like, stages, linear->stage_rate[EXPLICIT]) &&
         vectors_clone(like, stages, linear->stage_rate[IMPLICIT]);
}

static double amplitude_of(const LinearStep *linear) {
  const Discretisation *on = linear->about.on;
  const double size = fmax(size_of(linear, linear->about.state), on->ops->data_scale(on));
  return (size > 0 ? size : 1) * (on->traits.linear ? 1 : NONLINEAR_AMPLITUDE);
}

bool linear_step_create(LinearStep *linear, const Linearisation *about, double step) {
  Discretisation *on = about->on;
  *linear = (LinearStep){.about = *about, .step = step, .counts = on->counts};
  if (on->ops->stability->hold)
    on->ops->stability->hold(on, step);
  if (!allocate_vectors(linear))
    return !NO_MEMORY(on->fault);
  on->ops->stability->scale(on, linear->scale);
  linear->amplitude = amplitude_of(linear);
  for (Side side = EXPLICIT; side < SIDES; side++)
    if (!evaluate_side(on, side, about->t, about->state, linear->state_rate[side]))
      return false;
  return !has_side(linear, IMPLICIT) || stage_solver_create(&linear->solver, on, 0);
}

void linear_step_destroy(LinearStep *linear) {
  Discretisation *on = linear->about.on;
  const arkbolt_error fault = *on->fault;
  stage_solver_destroy(&linear->solver);
  vectors_destroy(6, (N_Vector[]){linear->scale, linear->start, linear->stage, linear->known,
                                  linear->shifted, linear->work});
  vectors_destroy(SIDES, linear->state_rate);
  for (Side side = EXPLICIT; side < SIDES; side++)
    vectors_destroy(METHOD_MAX_STAGES, linear->stage_rate[side]);
  if (on->ops->stability->release)
    on->ops->stability->release(on, linear->about.t, linear->about.state);
  on->counts = linear->counts;
  *on->fault = fault;
}

/* rate = J stage */
static bool differentiate(LinearStep *linear, Side side, N_Vector rate) {
  const double size = size_of(linear, linear->stage);
  const double shift = size > 0 ? linear->amplitude / size : 1;
  N_VLinearSum(1, linear->about.state, shift, linear->stage, linear->shifted);
  if (!evaluate_side(linear->about.on, side, linear->about.t, linear->shifted, rate))
    return false;
  N_VLinearSum(1, rate, -1, linear->state_rate[side], rate);
  N_VScale(1 / shift, rate, rate);
  return true;
}

/* A limited flux is homogeneous in a disturbance that dwarfs the state, and the data drop out. */
static bool roughen(LinearStep *linear, N_Vector rate) {
  Discretisation *on = linear->about.on;
  const double size = size_of(linear, linear->stage);
  const double shift = size > 0 ? DWARFING * linear->amplitude / size : 1;
  N_VScale(shift, linear->stage, linear->shifted);
  return on->ops->stability->add_limiting(on, linear->shifted, 1 / shift, linear->work, rate);
}

/* Replaces `stage` by (I - gamma J)^-1 stage, whose size should be near `size`, and gives J times
 * that. It is the run's stage solve, with the state's own rate taken out. */
static bool solve_stage(LinearStep *linear, double gamma, double size, N_Vector rate) {
  const double shift = linear->amplitude / size;
  N_VLinearSum(shift, linear->stage, -gamma, linear->state_rate[IMPLICIT], linear->known);
  const Stage stage = {.t = linear->about.t,
                       .norm_scale = 1 / linear->amplitude,
                       .gamma = gamma,
                       .predicted = linear->about.state,
                       .known = linear->known,
                       .weights = linear->scale,
                       .tolerance = STAGE_TOLERANCE,
                       .max_iterations = STAGE_ITERATIONS,
                       .correction = linear->shifted,
                       .iterate = linear->work,
                       .change = rate};
  stage_solver_begin(&linear->solver);
  if (!stage_solve(&linear->solver, &stage))
    return false;
  N_VLinearSum(1 / (shift * gamma), linear->shifted, -1 / gamma, linear->stage, rate);
  N_VScale(1 / shift, linear->shifted, linear->stage);
  return true;
}

/* The coefficient of a stage's rate in a later stage. The result, row `stages`, is built on the
 * last stage, so that the stiff rates of a stiffly accurate table cancel exactly. */
static double coefficient(ARKodeButcherTable table, int row, int column) {
  const int last = table->stages - 1;
  return row <= last ? table->A[row][column] : table->b[column] - table->A[last][column];
}

static bool rate_is_used(const LinearStep *linear, Side side, int column) {
  ARKodeButcherTable table = table_of(linear->about.method, side);
  bool used = false;
  for (int row = column + 1; row <= table->stages; row++)
    used = used || coefficient(table, row, column) != 0;
  return used && has_side(linear, side);
}

static void add_earlier_rates(LinearStep *linear, int row) {
  for (Side side = EXPLICIT; side < SIDES; side++) {
    for (int column = 0; column < row && has_side(linear, side); column++) {
      const double weight = coefficient(table_of(linear->about.method, side), row, column);
      if (weight != 0)
        N_VLinearSum(1, linear->stage, linear->step * weight, linear->stage_rate[side][column],
                     linear->stage);
    }
  }
}

static bool take_stage(LinearStep *linear, int row, double size) {
  const double gamma = linear->step * linear->about.method->implicit_table->A[row][row];
  const bool solved = gamma != 0 && has_side(linear, IMPLICIT);
  vector_copy(linear->stage, linear->start);
  add_earlier_rates(linear, row);
  if (solved && !solve_stage(linear, gamma, size, linear->stage_rate[IMPLICIT][row]))
    return false;
  for (Side side = EXPLICIT; side < (solved ? IMPLICIT : SIDES); side++)
    if (rate_is_used(linear, side, row) &&
        !differentiate(linear, side, linear->stage_rate[side][row]))
      return false;
  return !linear->rough || !rate_is_used(linear, EXPLICIT, row) ||
         roughen(linear, linear->stage_rate[EXPLICIT][row]);
}

bool linear_step_apply(LinearStep *linear, N_Vector disturbance) {
  const int stages = linear->about.method->info.stages;
  N_VDiv(disturbance, linear->scale, linear->start);
  double size = size_of(linear, linear->start);
  for (int row = 0; row < stages; row++) {
    if (!take_stage(linear, row, size))
      return false;
    size = fmax(size, size_of(linear, linear->stage));
  }
  add_earlier_rates(linear, stages);
  N_VProd(linear->stage, linear->scale, disturbance);
  return true;
}
