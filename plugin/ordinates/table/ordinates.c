#include "ordinates/table/ordinates.h"

#include "base/function.h"
#include "ordinates/grids/ordinate_axes.h"
#include "ordinates/solve/implicit_solver.h"
#include "ordinates/table/ordinate_entries.h"

/* The share of its error that a linear solve leaves. Newton's method goes on from there, but a
 * host or an analysis of stability may take the solve for exact. */
static const double NEWTON_ERROR = 0.03, STEADY_ERROR = 0.06, EXACT_ERROR = 1e-8;

enum { SETUP_COST = 5 };

bool ordinates_are_wanted(const arkbolt_problem *problem) {
  if (problem->momentum != ARKBOLT_MOMENTUM_AUTO)
    return problem->momentum == ARKBOLT_MOMENTUM_ORDINATES;
  return problem->scattering != ARKBOLT_SCATTERING_RELAXATION || problem->uniform ||
         problem->directions != 0 || problem->energy_level != 0 || problem->energy_max != 0;
}

static arkbolt_status sample_start(Ordinates *ordinates) {
  const Equations *equations = &ordinates->equations;
  const ptrdiff_t nodes = nodal_nodes(&equations->space.mesh);
  ordinates->initial = array_create(nodes);
  ordinates->by_node = array_create(nodes + 1);
  ordinates->ramps = calloc((size_t)ordinates->problem.cells, sizeof(Ramp));
  if (!ordinates->initial || !ordinates->by_node || !ordinates->ramps)
    return NO_MEMORY(&ordinates->fault);
  if (!equations_sample(equations, &ordinates->problem.initial, "initial.density", 0,
                        ordinates->initial))
    return ARKBOLT_BAD_INPUT;
  for (ptrdiff_t node = 0; node < nodes; node++)
    ordinates->data_scale = fmax(ordinates->data_scale, fabs(ordinates->initial[node]));
  for (int end = 0; end < ENDS && has_ends(&equations->space); end++)
    ordinates->data_scale =
        fmax(ordinates->data_scale, equations_contact_density(equations, end, 0));
  return ARKBOLT_OK;
}

static void initial_state(const Discretisation *self, N_Vector state) {
  const Fields fields = fields_in(self, state);
  N_VConst(0, state);
  array_copy(fields.density, ordinates_of(self)->initial, nodal_nodes(&space_of(self)->mesh));
  equations_add_charge(equations_of(self), 1, fields.density, fields.charge);
}

/* The time scales read the rates of an update. */
static arkbolt_status update_at_start(Ordinates *ordinates) {
  N_Vector start = N_VClone(ordinates->base.like);
  if (!start)
    return NO_MEMORY(&ordinates->fault);
  initial_state(&ordinates->base, start);
  const bool updated =
      equations_update(&ordinates->equations, 0, fields_in(&ordinates->base, start));
  N_VDestroy(start);
  return updated ? ARKBOLT_OK : ARKBOLT_BAD_INPUT;
}

static arkbolt_status build(Ordinates *ordinates, const arkbolt_settings *settings,
                            SUNContext context) {
  arkbolt_error *fault = &ordinates->fault;
  const OrdinateGrids *grids = &ordinates->grids;
  arkbolt_status status =
      ordinate_grids_create(&ordinates->grids, &ordinates->problem, settings, fault);
  if (!status)
    status = equations_create(&ordinates->equations, &ordinates->problem, &grids->mesh,
                              &grids->space, fault);
  if (!status)
    status = sample_start(ordinates);
  if (status)
    return status;
  ordinates->equations.is_disturbed = &ordinates->base.is_disturbed;
  ordinates->arrays = (Arrays){KERNEL_SELECT(array_kernels, grids->space.simd),
                               state_size(&grids->space), grids->space.threads};
  ordinates->base.like = vector_create_empty(&ordinates->arrays, context);
  return ordinates->base.like ? update_at_start(ordinates) : NO_MEMORY(fault);
}

/* Generation that feeds on the density, or a drift that falls as the field rises, can amplify. */
static Traits traits_of(const Ordinates *ordinates) {
  const arkbolt_problem *problem = &ordinates->problem;
  const bool reacts = function_uses(&problem->source, ARKBOLT_ARG_DENSITY);
  const bool saturates = problem->scattering == ARKBOLT_SCATTERING_PHONONS ||
                         equations_rate_uses_field(&ordinates->equations);
  return (Traits){.has_side = {ordinates->terms[EXPLICIT] != 0, true},
                  .linear = problem->uniform && !reacts,
                  .penalized = ordinates->terms[IMPLICIT] & PENALTY,
                  .self_consistent = !problem->uniform,
                  .reacts = reacts,
                  .conserves_mass = problem->uniform && !reacts,
                  .may_amplify = reacts || (saturates && !problem->uniform),
                  .setup_cost = SETUP_COST,
                  .has_hidden_momentum = true};
}

static arkbolt_status create(const arkbolt_problem *problem, Choices *choices, SUNContext context,
                             Discretisation **created, arkbolt_error *error) {
  arkbolt_status status = ordinates_check(problem, &choices->settings, error);
  if (status)
    return status;
  Ordinates *ordinates = calloc(1, sizeof *ordinates);
  if (!ordinates)
    return NO_MEMORY(error);
  *created = &ordinates->base;
  ordinates->problem = *problem;
  ordinates->base =
      (Discretisation){.ops = problem->uniform ? &uniform_operations : &ordinate_operations,
                       .problem = &ordinates->problem,
                       .settings = &choices->settings,
                       .features = &ordinates->grids.search.features,
                       .fault = &ordinates->fault};
  status = build(ordinates, &choices->settings, context);
  if (status) {
    (void)pass_fault(&ordinates->base, error);
    return status;
  }
  status = ordinates_choose(ordinates, choices, error);
  ordinates->base.traits = traits_of(ordinates);
  return status;
}

static void destroy(Discretisation *self) {
  Ordinates *ordinates = ordinates_of(self);
  N_VDestroy(self->like);
  equations_destroy(&ordinates->equations);
  ordinate_grids_destroy(&ordinates->grids);
  free(ordinates->initial);
  free(ordinates->marginal);
  free(ordinates->by_node);
  free(ordinates->ramps);
  free(ordinates);
}

static N_Vector view(const Discretisation *self, N_Vector vector, View *room) {
  return vector_view(self->like, vector, room);
}

static bool rate(Discretisation *self, Side side, double t, N_Vector state, N_Vector result) {
  if (!equations_update(equations_of(self), t, fields_in(self, state)))
    return false;
  equations_rate(equations_of(self), ordinates_of(self)->terms[side], fields_in(self, state),
                 fields_in(self, result));
  return true;
}

static double data_scale(const Discretisation *self) {
  return ordinates_of(self)->data_scale;
}

static Preconditioner *preconditioner(Discretisation *self, bool for_stages, double slack) {
  if (self->traits.penalized)
    return penalty_solver_create(self, equations_of(self));
  const double error = for_stages                            ? NEWTON_ERROR
                       : settings_are_steady(self->settings) ? STEADY_ERROR
                                                             : EXACT_ERROR;
  return kinetic_solver_create(self, equations_of(self), error, for_stages && slack > 0);
}

/* The bias and the rate are read at every evaluation, but a source and the doping are kept. */
static bool reread(Discretisation *self, bool *matrix_changed) {
  equations_of(self)->source_time = NAN;
  const bool read = equations_reread_doping(equations_of(self), matrix_changed);
  self->is_disturbed |= *matrix_changed;
  return read;
}

#define OPERATIONS(axes)                                                                           \
  {                                                                                                \
    .create = create, .destroy = destroy, .view = view, .initial_state = initial_state,            \
    .rate = rate, .error_weights = ordinates_error_weights, .data_scale = data_scale,              \
    .time_scales = ordinates_time_scales, .preconditioner = preconditioner,                        \
    .count = ordinates_count, .get = ordinates_get, .set = ordinates_set,                          \
    .transfer = ordinates_transfer, .steady = &ordinate_steady_operations,                         \
    .stability = &ordinate_stability_operations, .reread = reread, .diagnose = ordinates_diagnose, \
    .stable_step = ordinates_stable_step, .departure = ordinates_departure,                        \
    .sample = ordinates_sample, .normalise = ordinates_normalise,                                  \
    .note_start = ordinates_note_start, .note_stage = ordinates_note_stage,                        \
    .terminals = &ordinate_terminal_operations, .refinement = (axes)                               \
  }

const Operations ordinate_operations = OPERATIONS(&ordinate_refinement);
const Operations uniform_operations = OPERATIONS(&uniform_refinement);
