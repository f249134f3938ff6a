#include "ordinates/transistor/plane_table.h"

#include "base/function.h"
#include "base/wording.h"
#include "ordinates/transistor/plane_entries.h"
#include "ordinates/transport/sizes.h"
#include "ordinates/transport/time_scales.h"

/* The share of its error that a linear solve leaves. Newton's method goes on from there, but a
 * host may take the solve for exact. */
static const double NEWTON_ERROR = 0.03, EXACT_ERROR = 1e-6;

/* Over the data: no density that they could make is this large. */
static const double RUNAWAY = 1e12;

/* Of the largest density: in time an emptier region may err as if it held as much. */
static const double EMPTY = 1e-2;

enum { SETUP_COST = 3 };

static void initial_state(const Discretisation *self, N_Vector state) {
  const PlaneEquations *equations = &plane_of(self)->equations;
  N_VConst(0, state);
  for (int node = 0; node < equations->nodes; node++)
    plane_state(self, state).density[node] =
        equations->sheet->doping[whole_node(&equations->block, node)];
}

static bool create_vectors(Plane *plane, SUNContext context) {
  const PlaneEquations *equations = &plane->equations;
  const Sheet *sheet = &plane->sheet;
  plane->fermi_weights =
      pool_array(&plane->pool, (ptrdiff_t)sheet->points * plane->problem.electrode_count);
  plane->weighed_at = pool_array(&plane->pool, sheet->points);
  if (plane->weighed_at)
    *plane->weighed_at = NO_SIZE;
  plane->traced_in = pool_array(&plane->pool, sheet->points);
  plane->sums = pool_items(&plane->pool, equations->nodes, sizeof(NodeSums));
  plane->by_node = pool_array(&plane->pool, equations->nodes);
  plane->no_deviation =
      pool_array(&plane->pool, MAX_CELL_NODES * phase_node_size(&equations->space));
  for (int k = 0; k < 2; k++)
    plane->by_point[k] = pool_array(&plane->pool, sheet->points);
  plane->arrays = (Arrays){KERNEL_SELECT(array_kernels, equations->space.simd),
                           plane_state_size(&equations->space), equations->space.threads};
  N_Vector own = vector_create_empty(&plane->arrays, context);
  *(equations->team ? &plane->part : &plane->base.like) = own;
  if (!team_agrees(equations->team,
                   own && !plane->pool.failed && barring_create(&plane->barring, equations)))
    return false;
  if (equations->team)
    plane->base.like = equations->team->join(equations->team, own);
  return team_agrees(equations->team, plane->base.like != NULL);
}

/* The time scales read the rates of an update. */
static arkbolt_status look_at_start(Plane *plane) {
  const Sheet *sheet = &plane->sheet;
  for (int node = 0; node < sheet->nodes; node++)
    plane->data_scale =
        fmax(plane->data_scale, fmax(sheet->doping[node], sheet->emitted[sheet->point[node]]));
  N_Vector start = N_VClone(plane->base.like);
  arkbolt_status status =
      team_agrees(plane->equations.team, start != NULL) ? ARKBOLT_OK : NO_MEMORY(&plane->fault);
  if (!status) {
    initial_state(&plane->base, start);
    status = plane_look(&plane->base, 0, start) ? ARKBOLT_OK : ARKBOLT_BAD_INPUT;
  }
  N_VDestroy(start);
  return status;
}

static arkbolt_status build(Plane *plane, const arkbolt_settings *settings, SUNContext context) {
  arkbolt_error *fault = &plane->fault;
  const arkbolt_team *team = settings->team;
  mimic_create(&plane->mimic, &plane->problem, settings->simd);
  if (!mimic_prepare(&plane->mimic))
    return NO_MEMORY(fault);
  TRY(sheet_plan(&plane->sheet, &plane->problem, fault));
  TRY(plane_choose_momenta(plane, settings->end, fault));
  TRY(plane_check_size(plane, settings, fault));
  TRY(sheet_fill(&plane->sheet, fault));
  sphere_fill(&plane->sphere, sphere_order(plane->problem.directions));
  if (!spectrum_create(&plane->spectrum, &plane->mimic.scattering, ordinate_plan(&plane->problem)))
    return NO_MEMORY(fault);
  const CellBlock block = block_of(&plane->sheet.mesh, team_rank(team), team_ranks(team));
  PhaseSpace space = {block.mesh, &plane->sphere.directions, &plane->spectrum, settings->simd, 1};
  if (!team && phase_size(&space) >= THREADED_UNKNOWNS)
    space.threads = settings->threads;
  TRY(plane_equations_create(&plane->equations, &plane->sheet, &block, &plane->sphere, &space, team,
                             fault));
  return create_vectors(plane, context) ? look_at_start(plane) : NO_MEMORY(fault);
}

static arkbolt_status create(const arkbolt_problem *problem, Choices *choices, SUNContext context,
                             Discretisation **created, arkbolt_error *error) {
  TRY(plane_check(problem, &choices->settings, error));
  Plane *plane = calloc(1, sizeof *plane);
  if (!plane)
    return NO_MEMORY(error);
  *created = &plane->base;
  plane->problem = *problem;
  plane->base =
      (Discretisation){.ops = &plane_operations,
                       .problem = &plane->problem,
                       .settings = &choices->settings,
                       .traits = {.has_side[IMPLICIT] = true,
                                  .self_consistent = true,
                                  .reacts = function_uses(&problem->source, ARKBOLT_ARG_DENSITY),
                                  .may_amplify = true,
                                  .has_hidden_momentum = true,
                                  .setup_cost = SETUP_COST},
                       .fault = &plane->fault};
  const arkbolt_status status = build(plane, &choices->settings, context);
  if (status)
    (void)pass_fault(&plane->base, error);
  return status ? status : plane_choose_settings(plane, choices, error);
}

static void destroy(Discretisation *self) {
  Plane *plane = plane_of(self);
  N_VDestroy(self->like);
  N_VDestroy(plane->part);
  barring_destroy(&plane->barring);
  plane_equations_destroy(&plane->equations);
  mimic_destroy(&plane->mimic);
  spectrum_destroy(&plane->spectrum);
  sheet_destroy(&plane->sheet);
  pool_free(&plane->pool);
  free(plane);
}

static N_Vector view(const Discretisation *self, N_Vector vector, View *room) {
  if (!self->settings->team)
    return vector_view(self->like, vector, room);
  return vector && vector_kind(vector) == vector_kind(self->like) &&
                 N_VGetLength(vector) == N_VGetLength(self->like)
             ? vector
             : NULL;
}

static bool rate(Discretisation *self, Side side, double t, N_Vector state, N_Vector result) {
  const Fields rates = plane_state(self, result);
  (void)side;
  if (!plane_look(self, t, state))
    return false;
  plane_apply(&plane_of(self)->equations, -1 / self->problem->epsilon, plane_state(self, state),
              rates.deviation, rates.density);
  return true;
}

static double free_path(const PlaneEquations *equations, int node) {
  const Spectrum *spectrum = equations->space.spectrum;
  return spectrum_free_path(spectrum, equations->medium.rate[node],
                            equations->impurities + node * spectrum->width);
}

/* ARKODE takes the mean over all unknowns, where the norm of f sums over the momenta. The deviation
 * counts as no smaller than what a thermal voltage drives. */
static void error_weights(const Discretisation *self, N_Vector vector, double rtol, double atol,
                          N_Vector factors) {
  const PlaneEquations *equations = &plane_of(self)->equations;
  const PhaseSpace *space = &equations->space;
  const Fields state = plane_state(self, vector), weights = plane_state(self, factors);
  const double factor = sqrt((double)phase_node_size(space) + 1);
  for (int node = 0; node < equations->nodes; node++) {
    const ptrdiff_t first = node * phase_node_size(space);
    const double deviation = rtol * phase_size_of(space, state.deviation + first);
    const double density =
        atol + rtol * (fabs(state.density[node]) + EMPTY * plane_of(self)->data_scale);
    const double driven = fmin(1, free_path(equations, node) / longer_side(self->problem));
    weights.density[node] = factor / (density + deviation);
    size_weigh_node(space, factor / (driven * density + deviation), weights.deviation + first);
  }
}

static double data_scale(const Discretisation *self) {
  return plane_of(self)->data_scale;
}

static TimeScales time_scales(const Discretisation *self) {
  const PlaneEquations *equations = &plane_of(self)->equations;
  double shortest = INFINITY, longest = 0;
  for (int node = 0; node < equations->nodes; node++) {
    const double time = self->problem->epsilon * free_path(equations, node);
    shortest = fmin(shortest, time);
    longest = fmax(longest, time);
  }
  shortest = -team_largest(equations->team, -shortest);
  longest = team_largest(equations->team, longest);
  return time_scales_from(self->problem, longer_side(self->problem), shortest, longest);
}

static Preconditioner *preconditioner(Discretisation *self, bool for_stages, double slack) {
  (void)slack;
  const bool iterated = for_stages || settings_are_steady(self->settings);
  return plane_solver_create(self, &plane_of(self)->equations,
                             iterated ? NEWTON_ERROR : EXACT_ERROR);
}

static bool diagnose_state(Discretisation *self, Occasion occasion, double t, N_Vector state) {
  if (occasion == BEFORE_RUN)
    return true;
  const PlaneEquations *equations = &plane_of(self)->equations;
  const double size = plane_size(equations, plane_state(self, state));
  if (size <= RUNAWAY * data_scale(self))
    return !equations->source || occasion == BETWEEN_STEPS ||
           (plane_look(self, t, state) &&
            plane_check_source(equations, plane_state(self, state).density));
  report_error(self->fault, isfinite(size) ? ARKBOLT_CODE_UNSTABLE : ARKBOLT_CODE_NOT_FINITE, "",
               "the solution has blown up at t = %s: shorten time.step", T_TEXT(self->problem, t));
  report_where(self->fault, self->problem, NAN, t);
  return false;
}

/* In pairs: a node's density, and one value of its deviation, which a prime step scatters. */
static void sample(const Discretisation *self, N_Vector vector, double values[SAMPLES]) {
  enum { SCATTER = 37 };
  const PlaneEquations *equations = &plane_of(self)->equations;
  const PhaseSpace *space = &equations->space;
  const Fields fields = plane_state(self, vector);
  array_zero(values, SAMPLES);
  for (int i = 0; i < SAMPLES; i += 2) {
    const int whole = (int)share_start(equations->sheet->nodes, i + 1, SAMPLES);
    const int cell = own_cell(&equations->block, whole / MAX_CELL_NODES);
    const ptrdiff_t node = (ptrdiff_t)cell * MAX_CELL_NODES + whole % MAX_CELL_NODES;
    const int a = i / 2 % space->directions->count,
              energy = i / 2 * SCATTER % space->spectrum->size;
    if (cell < 0)
      continue;
    values[i] = fields.density[node];
    values[i + 1] =
        fields.deviation[node * phase_node_size(space) + a * space->spectrum->width + energy];
  }
  team_sum(equations->team, values, SAMPLES);
}

static void normalise(const Discretisation *self, N_Vector vector) {
  fields_normalise(&plane_of(self)->equations.space, plane_state(self, vector));
}

const Operations plane_operations = {
    .create = create,
    .destroy = destroy,
    .view = view,
    .initial_state = initial_state,
    .rate = rate,
    .error_weights = error_weights,
    .data_scale = data_scale,
    .time_scales = time_scales,
    .preconditioner = preconditioner,
    .count = plane_count,
    .get = plane_get,
    .set = plane_set,
    .transfer = plane_transfer,
    .steady = &plane_steady_operations,
    .refinement = &plane_refinement,
    .terminals = &plane_terminal_operations,
    .copy_row = plane_copy_row,
    .diagnose = diagnose_state,
    .sample = sample,
    .normalise = normalise,
};
