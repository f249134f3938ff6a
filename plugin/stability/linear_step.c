#include "stability/linear_step.h"

#include "base/report.h"
#include "slab/diagnose/diagnostics.h"
#include <math.h>

enum { EXPLICIT, IMPLICIT, SIDES };

/* A nonlinear rate is differenced over this share of the state, which balances the error of the
 * difference with its round-off. */
static const double NONLINEAR_AMPLITUDE = 1e-7;

/* With a floor this far above its smoothness indicators, WENO takes its linear weights. */
static const double LINEAR_WEIGHTS = 1e30;

/* Beside this multiple of the amplitude, the state and the inflows are nothing. */
static const double DWARFING = 1e16;

/* A stage is solved to this share of the disturbance: no better than the difference itself. */
static const double STAGE_TOLERANCE = 1e-8;
enum { STAGE_ITERATIONS = 200 };

bool linear_step_can_roughen(const System *system) {
  return system->scheme.form == FLUX_WENO && system->scheme.stencil->order > 1;
}

static unsigned terms_of(const System *system, int side) {
  return side == EXPLICIT ? system->explicit_terms : system->implicit_terms;
}

static ARKodeButcherTable table_of(const arkbolt_method *method, int side) {
  return side == EXPLICIT ? method->explicit_table : method->implicit_table;
}

static double size_of(const LinearStep *linear, const double *disturbance) {
  return arrays_norm(&linear->context.arrays, disturbance, linear->scale);
}

/* The norm of f. Where a cell spans many free paths, the odd part counts as much more, since its
 * divergence changes the density as much as a disturbance of the density itself does. */
static void set_scale(const System *system, double *scale) {
  const Mesh *mesh = &system->scheme.mesh;
  for (int cell = 0; cell < mesh->cells; cell++, scale += system->cell_size) {
    const double odd = fmax(1, mesh_width(mesh, cell) / system_free_path_in(system, cell));
    for (int k = 0; k < system->cell_size; k++)
      scale[k] = system->norm_scale[k] * (k < system->rule.speeds ? 1 : odd);
  }
}

static bool allocate_vectors(LinearStep *linear) {
  double **singles[] = {&linear->scale,
                        &linear->state_rate[EXPLICIT],
                        &linear->state_rate[IMPLICIT],
                        &linear->start,
                        &linear->stage,
                        &linear->known,
                        &linear->shifted,
                        &linear->flux_rate};
  const int count = (int)(sizeof singles / sizeof *singles);
  const int stages = linear->about.method->info.stages;
  const ptrdiff_t length = padded(linear->context.system->size + 1);
  double *next = linear->memory = array_reserve((count + SIDES * stages) * length);
  if (!next)
    return false;
  for (int i = 0; i < count; i++, next += length)
    *singles[i] = next;
  for (int i = 0; i < SIDES * stages; i++, next += length)
    linear->stage_rate[i / stages][i % stages] = next;
  return true;
}

static double amplitude_of(const LinearStep *linear) {
  const System *system = linear->context.system;
  const double size = fmax(size_of(linear, linear->about.state), data_scale(system));
  const bool affine = system_is_linear(system);
  return (size > 0 ? size : 1) * (affine ? 1 : NONLINEAR_AMPLITUDE);
}

bool linear_step_create(LinearStep *linear, const Linearisation *about, double step) {
  System *system = about->solve->system;
  *linear = (LinearStep){
      .about = *about,
      .step = step,
      .context = *about->solve,
      .saved = {system->scheme.stiffness, system->scheme.quiet, system->implicit_evals}};
  if (!allocate_vectors(linear)) {
    report_error(&system->fault, ARKBOLT_CODE_MEMORY, "",
                 "out of memory for the stability analysis");
    return false;
  }
  system->scheme.quiet = LINEAR_WEIGHTS;
  system_expect_step(system, step);
  set_scale(system, linear->scale);
  linear->amplitude = amplitude_of(linear);
  for (int side = EXPLICIT; side < SIDES; side++)
    if (terms_of(system, side) && !system_rate(system, terms_of(system, side), about->t,
                                               about->state, linear->state_rate[side]))
      return false;
  return !system->implicit_terms || stage_solver_create(&linear->solver, &linear->context, 0);
}

void linear_step_destroy(LinearStep *linear) {
  System *system = linear->context.system;
  const arkbolt_error fault = system->fault;
  stage_solver_destroy(&linear->solver);
  free(linear->memory);
  system->scheme.stiffness = linear->saved.stiffness;
  system->scheme.quiet = linear->saved.quiet;
  system->implicit_evals = linear->saved.implicit_evals;
  (void)system_update(system, ~0U, linear->about.t, linear->about.state);
  system->fault = fault;
}

/* rate = J stage */
static bool differentiate(LinearStep *linear, int side, double *rate) {
  System *system = linear->context.system;
  const Arrays *arrays = &linear->context.arrays;
  const double size = size_of(linear, linear->stage);
  const double shift = size > 0 ? linear->amplitude / size : 1;
  arrays_add(arrays, linear->about.state, shift, linear->stage, linear->shifted);
  if (!system_rate(system, terms_of(system, side), linear->about.t, linear->shifted, rate))
    return false;
  arrays_add(arrays, rate, -1, linear->state_rate[side], rate);
  arrays_combine(arrays, &(Sum){1, {1 / shift}, {rate}}, rate);
  return true;
}

/* Exchanges the linear weights in `rate` for those of a disturbance that dwarfs the state. The flux
 * is then homogeneous in it, and the data drop out. */
static bool roughen(LinearStep *linear, double *rate) {
  System *system = linear->context.system;
  const Arrays *arrays = &linear->context.arrays;
  const double size = size_of(linear, linear->stage);
  const double shift = size > 0 ? DWARFING * linear->amplitude / size : 1;
  Scheme scheme = system->scheme;
  const Evaluation flux = {.scheme = &scheme,
                           .terms = TERM_UPWIND_FLUX,
                           .state = linear->shifted,
                           .rate = linear->flux_rate};
  arrays_combine(arrays, &(Sum){1, {shift}, {linear->stage}}, linear->shifted);
  if (!system_evaluate(system, &flux))
    return false;
  arrays_add(arrays, rate, -1 / shift, linear->flux_rate, rate);
  scheme.quiet = linear->saved.quiet;
  if (!system_evaluate(system, &flux))
    return false;
  arrays_add(arrays, rate, 1 / shift, linear->flux_rate, rate);
  return true;
}

/* Replaces `stage` by (I - gamma J)^-1 stage, whose size should be near `size`, and gives J times
 * that. It is the run's stage solve, with the state's own rate taken out. */
static bool solve_stage(LinearStep *linear, double gamma, double size, double *rate) {
  const Arrays *arrays = &linear->context.arrays;
  const double shift = linear->amplitude / size;
  const Sum known = {2, {shift, -gamma}, {linear->stage, linear->state_rate[IMPLICIT]}};
  arrays_combine(arrays, &known, linear->known);
  const Stage stage = {.t = linear->about.t,
                       .norm_scale = 1 / linear->amplitude,
                       .gamma = gamma,
                       .predicted = linear->about.state,
                       .known = linear->known,
                       .weights = linear->scale,
                       .tolerance = STAGE_TOLERANCE,
                       .max_iterations = STAGE_ITERATIONS,
                       .correction = linear->shifted,
                       .iterate = linear->flux_rate,
                       .change = rate};
  stage_solver_begin(&linear->solver);
  if (!stage_solve(&linear->solver, &stage))
    return false;
  const Sum deduced = {2, {1 / (shift * gamma), -1 / gamma}, {linear->shifted, linear->stage}};
  arrays_combine(arrays, &deduced, rate);
  arrays_combine(arrays, &(Sum){1, {1 / shift}, {linear->shifted}}, linear->stage);
  return true;
}

/* The coefficient of a stage's rate in a later stage. The result, row `stages`, is built on the
 * last stage, so that the stiff rates of a stiffly accurate table cancel exactly. */
static double coefficient(ARKodeButcherTable table, int row, int column) {
  const int last = table->stages - 1;
  return row <= last ? table->A[row][column] : table->b[column] - table->A[last][column];
}

static bool rate_is_used(const LinearStep *linear, int side, int column) {
  ARKodeButcherTable table = table_of(linear->about.method, side);
  bool used = false;
  for (int row = column + 1; row <= table->stages; row++)
    used = used || coefficient(table, row, column) != 0;
  return used && terms_of(linear->context.system, side);
}

static void add_earlier_rates(LinearStep *linear, int row) {
  for (int side = EXPLICIT; side < SIDES; side++) {
    for (int column = 0; column < row && terms_of(linear->context.system, side); column++) {
      const double weight = coefficient(table_of(linear->about.method, side), row, column);
      if (weight != 0)
        arrays_add(&linear->context.arrays, linear->stage, linear->step * weight,
                   linear->stage_rate[side][column], linear->stage);
    }
  }
}

static bool take_stage(LinearStep *linear, int row, double size) {
  const System *system = linear->context.system;
  const double gamma = linear->step * linear->about.method->implicit_table->A[row][row];
  const bool solved = gamma != 0 && system->implicit_terms;
  array_copy(linear->stage, linear->start, system->size);
  add_earlier_rates(linear, row);
  if (solved && !solve_stage(linear, gamma, size, linear->stage_rate[IMPLICIT][row]))
    return false;
  for (int side = EXPLICIT; side < (solved ? IMPLICIT : SIDES); side++)
    if (rate_is_used(linear, side, row) &&
        !differentiate(linear, side, linear->stage_rate[side][row]))
      return false;
  return !linear->rough || !rate_is_used(linear, EXPLICIT, row) ||
         roughen(linear, linear->stage_rate[EXPLICIT][row]);
}

bool linear_step_apply(LinearStep *linear, double *disturbance) {
  const ptrdiff_t count = linear->context.system->size;
  const int stages = linear->about.method->info.stages;
  for (ptrdiff_t i = 0; i < count; i++)
    linear->start[i] = disturbance[i] / linear->scale[i];
  double size = size_of(linear, linear->start);
  for (int row = 0; row < stages; row++) {
    if (!take_stage(linear, row, size))
      return false;
    size = fmax(size, size_of(linear, linear->stage));
  }
  add_earlier_rates(linear, stages);
  for (ptrdiff_t i = 0; i < count; i++)
    disturbance[i] = linear->stage[i] * linear->scale[i];
  return true;
}
