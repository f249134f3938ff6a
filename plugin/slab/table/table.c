#include "slab/table/table.h"

#include "slab/diagnose/diagnostics.h"
#include "slab/solve/direct.h"
#include "slab/table/entries.h"
#include "slab/table/fourier.h"

/* A state with more of a negative part is meant to have both signs; less is a ripple. */
static const double SIGNED_SHARE = 0.01;

static arkbolt_status create(const arkbolt_problem *problem, Choices *choices, SUNContext context,
                             Discretisation **created, arkbolt_error *error) {
  Slab *slab = struct_create(sizeof *slab);
  if (!slab)
    return NO_MEMORY(error);
  *created = &slab->base;
  slab->base.ops = &slab_operations;
  slab_choose_order(choices);
  const arkbolt_settings *settings = &choices->settings;
  TRY(problem_check(problem, true, error));
  TRY(resources_check(problem, settings, error));
  if (!breakpoint_search_repeat(&slab->search, problem, settings->end, choices->twin))
    return NO_MEMORY(error);
  arkbolt_problem resolved = *problem;
  TRY(first_grids(&resolved, &slab->search, &slab->spacing, error));
  const SystemOptions options = {settings->order, settings->simd, settings->threads, &slab->search};
  TRY(system_create(&slab->system, &resolved, &options, error));
  TRY(slab_choose_splitting(slab, choices, error));
  return slab_connect(slab, &slab_operations, settings, context) ? ARKBOLT_OK : NO_MEMORY(error);
}

static void destroy(Discretisation *self) {
  Slab *slab = slab_of(self);
  two_grid_destroy(slab->two_grid);
  slab_release(slab);
  free(slab);
}

static N_Vector view(const Discretisation *self, N_Vector vector, View *room) {
  return vector_view(self->like, vector, room);
}

static void initial_state(const Discretisation *self, N_Vector state) {
  system_initial_state(system_of(self), vector_data(state));
}

static bool rate(Discretisation *self, Side side, double t, N_Vector state, N_Vector result) {
  System *system = system_of(self);
  return system_rate(system, side == EXPLICIT ? system->explicit_terms : system->implicit_terms, t,
                     vector_data(state), vector_data(result));
}

static double scale_of_data(const Discretisation *self) {
  return data_scale(system_of(self));
}

static bool transfer(const Discretisation *from, N_Vector old, Discretisation *self,
                     N_Vector state) {
  return system_transfer(system_of(from), vector_data(old), system_of(self), vector_data(state)) ||
         !NO_MEMORY(self->fault);
}

static bool reread(Discretisation *self, bool *matrix_changed) {
  return system_reread(system_of(self), matrix_changed);
}

static void note_start(Discretisation *self, N_Vector start, bool replaces_initial) {
  System *system = system_of(self);
  const double *state = vector_data(start);
  Extrema *extrema = &system->initial_extrema;
  if (replaces_initial) {
    *extrema = extrema_empty();
    (void)system_update(system, TERMS_SPATIAL, 0, state); /* a failure shows again in the run */
  }
  if (replaces_initial && system->problem.start == ARKBOLT_START_STEADY) /* nothing changes yet */
    system_note_rest(system, state);
  const bool signed_data = negative_share(system, state) > SIGNED_SHARE;
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size) {
    extrema->greatest = fmax(extrema->greatest, state[i]);
    extrema->size = extrema->size > 0 ? fmax(extrema->size, fabs(state[i])) : 0;
    extrema->least = signed_data ? fmin(extrema->least, -fabs(state[i])) : extrema->least;
  }
}

static void note_stage(Discretisation *self, double t, double gamma, N_Vector predicted,
                       N_Vector correction, N_Vector known) {
  System *system = system_of(self);
  system->trend.t = t;
  system->trend.span = gamma;
  for (ptrdiff_t i = 0, at = 0; at < system->size; i++, at += system->cell_size) {
    system->trend.density[i] = vector_data(predicted)[at] + vector_data(correction)[at];
    system->trend.rate[i] = (vector_data(correction)[at] - vector_data(known)[at]) / gamma;
  }
}

static bool examine(Discretisation *self, Occasion occasion, double t, N_Vector state) {
  System *system = system_of(self);
  switch (occasion) {
  case BEFORE_RUN:
    slab_warn_of_risks(slab_of(self));
    diagnose_data(system, &self->warnings);
    return true;
  case BETWEEN_STEPS:
    return diagnose_runaway(system, t, vector_data(state));
  default:
    return diagnose_state(system, &self->warnings, t, vector_data(state), occasion == AT_RECORD);
  }
}

static void expect_step(Discretisation *self, double step) {
  Slab *slab = slab_of(self);
  if (slab->is_leaping && step > 0)
    system_stir_barrier(&slab->system);
  slab->is_leaping = step == 0;
  system_expect_step(&slab->system, step);
}

static double stable_step(Discretisation *self, double t, N_Vector state) {
  return fourier_step_limit(system_of(self), self->settings->method, self->settings->splitting,
                            slab_of(self)->wave_limit, t, vector_data(state));
}

const Operations slab_operations = {
    .create = create,
    .destroy = destroy,
    .view = view,
    .initial_state = initial_state,
    .rate = rate,
    .error_weights = slab_error_weights,
    .data_scale = scale_of_data,
    .time_scales = slab_time_scales,
    .preconditioner = direct_create,
    .count = slab_count,
    .get = slab_get,
    .set = slab_set,
    .transfer = transfer,
    .steady = &slab_steady_operations,
    .stability = &slab_stability_operations,
    .refinement = &slab_refinement,
    .terminals = &slab_terminal_operations,
    .reread = reread,
    .note_start = note_start,
    .note_stage = note_stage,
    .diagnose = examine,
    .expect_step = expect_step,
    .stable_step = stable_step,
    .initial_layer = slab_initial_layer,
    .scale_kinetic = slab_scale_kinetic,
    .departure = slab_departure,
    .sample = slab_sample,
    .jacobian_create = slab_jacobian_create,
    .jacobian = slab_jacobian,
};
