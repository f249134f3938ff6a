#include "core/toy.h"

#include "base/function.h"
#include "core/stability_operations.h"
#include "core/steady_operations.h"
#include "core/x_axis.h"
#include <nvector/nvector_manyvector.h>

typedef struct Toy {
  Discretisation base;
  arkbolt_problem problem;
  N_Vector halves[2];
  arkbolt_error fault;
} Toy;

static int cells_of(const Discretisation *self) {
  return self->problem->cells;
}

static double *at(N_Vector vector, int cell) {
  N_Vector first = N_VGetSubvector_ManyVector(vector, 0);
  const sunindextype split = NV_LENGTH_S(first);
  return cell < split ? NV_DATA_S(first) + cell
                      : NV_DATA_S(N_VGetSubvector_ManyVector(vector, 1)) + cell - split;
}

static arkbolt_status create(const arkbolt_problem *problem, Choices *choices, SUNContext context,
                             Discretisation **created, arkbolt_error *error) {
  if (problem->cells < 2 || problem->cells > TOY_MOST_CELLS)
    return REFUSE(error, "grid.cells", "the toy has from 2 to %d cells", TOY_MOST_CELLS);
  Toy *toy = calloc(1, sizeof *toy);
  if (!toy)
    return NO_MEMORY(error);
  if (choices->settings.splitting == ARKBOLT_SPLITTING_AUTO)
    choices->settings.splitting = ARKBOLT_SPLITTING_TRANSPORT;
  toy->problem = *problem;
  toy->halves[0] = N_VNew_Serial(problem->cells / 2, context);
  toy->halves[1] = N_VNew_Serial(problem->cells - problem->cells / 2, context);
  const bool is_split = choices->settings.splitting != ARKBOLT_SPLITTING_TRANSPORT;
  toy->base = (Discretisation){
      .ops = &toy_operations,
      .problem = &toy->problem,
      .settings = &choices->settings,
      .like = N_VNew_ManyVector(2, toy->halves, context),
      .traits = {.has_side = {is_split, true}, .linear = problem->rate.constant == 0},
      .fault = &toy->fault};
  *created = &toy->base;
  return choices_settle(choices, false, error);
}

static void destroy(Discretisation *self) {
  N_VDestroy(self->like);
  vectors_destroy(2, ((Toy *)self)->halves);
  free(self);
}

static N_Vector view(const Discretisation *self, N_Vector vector, View *room) {
  (void)room;
  return vector && vector_kind(vector) == SUNDIALS_NVEC_MANYVECTOR &&
                 N_VGetLength(vector) == cells_of(self)
             ? vector
             : NULL;
}

static void initial_state(const Discretisation *self, N_Vector state) {
  for (int i = 0; i < cells_of(self); i++)
    *at(state, i) =
        function_at(&self->problem->initial, &(arkbolt_point){.x = (i + 0.5) / cells_of(self)});
}

static double face_flux(const Discretisation *self, N_Vector state, int face) {
  const int cells = cells_of(self);
  if (face == 0)
    return 2 * cells * (self->problem->left_inflow.constant - *at(state, 0));
  if (face == cells)
    return 2 * cells * (*at(state, cells - 1) - self->problem->right_inflow.constant);
  return cells * (*at(state, face - 1) - *at(state, face));
}

static double reaction_on(const Discretisation *self, Side side) {
  return (side == EXPLICIT) == self->traits.has_side[EXPLICIT] ? self->problem->rate.constant : 0;
}

static bool rate(Discretisation *self, Side side, double t, N_Vector state, N_Vector result) {
  (void)t;
  for (int i = 0; i < cells_of(self); i++) {
    const double inflow = face_flux(self, state, i) - face_flux(self, state, i + 1);
    *at(result, i) = (side == IMPLICIT) * cells_of(self) * inflow -
                     reaction_on(self, side) * *at(state, i) * *at(state, i);
  }
  return true;
}

static void error_weights(const Discretisation *self, N_Vector state, double rtol, double atol,
                          N_Vector weights) {
  for (int i = 0; i < cells_of(self); i++)
    *at(weights, i) = 1 / (atol + rtol * fabs(*at(state, i)));
}

static double data_scale(const Discretisation *self) {
  (void)self;
  return 1;
}

static TimeScales time_scales(const Discretisation *self) {
  const double across_cell = pow(cells_of(self), -2);
  return (TimeScales){across_cell, across_cell, across_cell, 1, 1};
}

typedef struct Tridiagonal {
  Preconditioner base;
  Discretisation *on;
  double beside, pivot[TOY_MOST_CELLS];
} Tridiagonal;

static bool factor(Preconditioner *self, Pencil pencil, double t, N_Vector state) {
  (void)t;
  Tridiagonal *matrix = (Tridiagonal *)self;
  const int cells = cells_of(matrix->on);
  matrix->beside = -pencil.scale * cells * cells;
  for (int i = 0; i < cells; i++)
    matrix->pivot[i] = pencil.shift - matrix->beside * (2 + (i == 0) + (i == cells - 1)) +
                       2 * pencil.scale * reaction_on(matrix->on, IMPLICIT) * *at(state, i) -
                       (i > 0 ? matrix->beside * matrix->beside / matrix->pivot[i - 1] : 0);
  matrix->on->counts.factorizations++;
  return true;
}

static void substitute(Preconditioner *self, int part, N_Vector vector) {
  (void)part;
  const Tridiagonal *matrix = (Tridiagonal *)self;
  const int cells = cells_of(matrix->on);
  for (int i = 1; i < cells; i++)
    *at(vector, i) -= matrix->beside / matrix->pivot[i - 1] * *at(vector, i - 1);
  for (int i = cells - 1; i >= 0; i--)
    *at(vector, i) = (*at(vector, i) - (i + 1 < cells ? matrix->beside * *at(vector, i + 1) : 0)) /
                     matrix->pivot[i];
}

static void release(Preconditioner *self) {
  free(self);
}

static Preconditioner *preconditioner(Discretisation *self, bool for_stages, double slack) {
  (void)for_stages, (void)slack;
  static const PreconditionerOperations ops = {
      .setup = factor, .solve = substitute, .destroy = release};
  Tridiagonal *matrix = calloc(1, sizeof *matrix);
  if (!matrix)
    abort();
  matrix->base = (Preconditioner){.ops = &ops, .parts = 1};
  matrix->on = self;
  return &matrix->base;
}

static size_t count(const Discretisation *self, arkbolt_quantity quantity) {
  if (quantity == ARKBOLT_X_FACES || quantity == ARKBOLT_FACE_FLUX)
    return (size_t)cells_of(self) + 1;
  const bool by_cell = quantity == ARKBOLT_DENSITY || quantity == ARKBOLT_POTENTIAL ||
                       quantity == ARKBOLT_CHECKPOINT;
  return by_cell ? (size_t)cells_of(self) : 0;
}

static bool get(Discretisation *self, arkbolt_quantity quantity, double t, N_Vector state,
                double *values) {
  (void)t;
  for (int i = 0; i < (int)count(self, quantity); i++)
    values[i] = quantity == ARKBOLT_X_FACES     ? (double)i / cells_of(self)
                : quantity == ARKBOLT_FACE_FLUX ? face_flux(self, state, i)
                : quantity == ARKBOLT_POTENTIAL ? 0
                                                : *at(state, i);
  return true;
}

static void set(Discretisation *self, arkbolt_quantity quantity, const double *values,
                N_Vector state) {
  (void)quantity;
  for (int i = 0; i < cells_of(self); i++)
    *at(state, i) = values[i];
}

static bool transfer(const Discretisation *from, N_Vector old, Discretisation *self,
                     N_Vector state) {
  for (int i = 0; i < cells_of(self); i++)
    *at(state, i) = *at(old, i * cells_of(from) / cells_of(self));
  return true;
}

static bool begin(Discretisation *self, const Preconditioner *solver, double t, N_Vector guess,
                  SteadyTraits *traits) {
  (void)self, (void)solver, (void)t, (void)guess;
  *traits = (SteadyTraits){.noise = {1e-8, 1e-8}};
  return true;
}

static double size(const Discretisation *self, N_Vector vector) {
  (void)self;
  return N_VMaxNorm(vector);
}

static Change measure(const Discretisation *self, N_Vector state, N_Vector change) {
  const double share = size(self, change) / (size(self, state) + size(self, change) + 1e-300);
  return (Change){share, share};
}

static void relative_weights(const Discretisation *self, N_Vector state, N_Vector weights) {
  N_VConst(1 / size(self, state), weights);
}

static Update update(Discretisation *self, N_Vector state, N_Vector change) {
  (void)self;
  N_VLinearSum(1, state, 1, change, state);
  return (Update){0};
}

static const SteadyOperations steady = {.begin = begin,
                                        .size = size,
                                        .measure = measure,
                                        .relative_weights = relative_weights,
                                        .update = update};

static void scale(const Discretisation *self, N_Vector factors) {
  (void)self;
  N_VConst(1, factors);
}

static void noise(const Discretisation *self, N_Vector vector) {
  for (int i = 0; i < cells_of(self); i++)
    *at(vector, i) = sin(1.0 + i * i);
}

static bool observe(const Discretisation *self, N_Vector state, bool density_only,
                    N_Vector *values) {
  (void)density_only;
  *values = *values ? *values : N_VClone(self->like);
  vector_copy(*values, state);
  return true;
}

static const StabilityOperations stability = {.scale = scale, .noise = noise, .observe = observe};

static void apply(const Revision *revision, Setup *setup) {
  x_axis_apply(revision, &setup->problem);
}

static Cost cost(const Setup *setup) {
  const double cells = setup->problem.cells;
  return (Cost){cells, cells, cells, cells, 10 * cells, 100 * cells, cells};
}

static const Refinement refinement = {
    .layout = {.dimensions = 1,
               .faces = {ARKBOLT_X_FACES},
               .field_count = 3,
               .fields = {{"density", ARKBOLT_DENSITY, NORM_INTEGRAL, CELL_MEANS, 0},
                          {"flux", ARKBOLT_FACE_FLUX, NORM_LARGEST, FACE_VALUES, 0},
                          {"potential", ARKBOLT_POTENTIAL, NORM_NONE, CELL_MEANS, 0}}},
    .axis_count = 1,
    .axes = {X_AXIS},
    .apply = apply,
    .cost = cost,
    .keep_grids = x_axis_keep};

const Operations toy_operations = {.create = create,
                                   .destroy = destroy,
                                   .view = view,
                                   .initial_state = initial_state,
                                   .rate = rate,
                                   .error_weights = error_weights,
                                   .data_scale = data_scale,
                                   .time_scales = time_scales,
                                   .preconditioner = preconditioner,
                                   .count = count,
                                   .get = get,
                                   .set = set,
                                   .transfer = transfer,
                                   .steady = &steady,
                                   .stability = &stability,
                                   .refinement = &refinement};
