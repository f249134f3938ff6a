/* The steady state from which a run in time starts. It has a system of its own, with every term
 * implicit, so that the run may have any splitting. */
#include "arkode/model.h"

#include "base/report.h"
#include "slab/solve/contacts.h"
#include <math.h>

static arkbolt_status solve(const arkbolt_model *model, System *system, double *state,
                            arkbolt_error *error) {
  const double length = system->scheme.mesh.length;
  system_split(system, ARKBOLT_SPLITTING_TRANSPORT, ARKBOLT_TREATMENT_IMPLICIT, 0);
  system_expect_step(system, length * length / 100);
  SolveContext context = {system, model->solve.arrays, model->solve.solver, 0};
  Factors factors = {0};
  TwoGrid *two_grid = NULL;
  SteadyReport report;
  system_initial_state(system, state);
  const bool found = two_grid_or_dense_solve(&two_grid, &factors, &context, 0,
                                             model_progress(model), state, &report);
  two_grid_destroy(two_grid);
  factors_destroy(&factors);
  if (!found)
    report_error(error, ARKBOLT_CODE_CONVERGENCE, system->fault.key,
                 "the run has no state to start from: %s", system->fault.message);
  return found ? ARKBOLT_OK : ARKBOLT_FAILED;
}

arkbolt_status find_operating_point(arkbolt_model *model, arkbolt_error *error) {
  System *system = &model->system;
  arkbolt_problem problem = system->problem;
  if (problem.start == ARKBOLT_START_INITIAL || model->settings.end == INFINITY)
    return ARKBOLT_OK;
  if (problem.start == ARKBOLT_START_EQUILIBRIUM) {
    problem.source = (arkbolt_function){0};
    problem.bias = (arkbolt_function){.constant = contacts_rest_bias(system, 0)};
  }
  const SystemOptions options = {model->settings.order, system->simd, system->threads,
                                 &system->search};
  System *resting = struct_create(sizeof *resting);
  double *state = array_reserve(system->size);
  arkbolt_status status =
      resting && state ? system_create(resting, &problem, &options, error) : NO_MEMORY(error);
  if (!status)
    status = solve(model, resting, state, error);
  if (resting)
    system_destroy(resting);
  free(resting);
  if (status) {
    free(state);
    return status;
  }
  free(system->initial);
  system->initial = state;
  system->initial_stride = system->cell_size;
  system->initial_survey = survey_begin();
  count_as_initial_data(system, state);
  return system_update(system, TERMS_SPATIAL, 0, state) ? ARKBOLT_OK : model_failure(model, error);
}
