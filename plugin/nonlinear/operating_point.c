
#include "nonlinear/steady.h"

static arkbolt_status solve(Discretisation *on, N_Vector state, arkbolt_error *error) {
  Preconditioner *linear = NULL;
  SteadyReport report;
  const bool found = steady_solve(on, &linear, 0, state, &report);
  preconditioner_destroy(linear);
  return found ? ARKBOLT_OK : pass_fault(on, error);
}

arkbolt_status operating_point_find(const Discretisation *of, bool equilibrium, N_Vector state,
                                    arkbolt_error *error) {
  arkbolt_problem problem = *of->problem;
  arkbolt_settings settings = *of->settings;
  settings.end = INFINITY;
  if (equilibrium) {
    problem.source = problem.current = problem.uniform_field = (arkbolt_function){0};
    problem.bias =
        (arkbolt_function){.constant = device_of(of)->ops->steady->rest_bias(device_of(of), 0)};
    for (int k = 0; k < problem.electrode_count; k++)
      problem.electrodes[k].voltage = problem.electrodes[k].current = (arkbolt_function){0};
  }
  Choices choices;
  Discretisation *on = NULL;
  arkbolt_status status = choices_create(&choices, &settings, error);
  if (!status)
    status = of->device ? of->ops->surround(of->device->ops, &problem, &choices, of->like->sunctx,
                                            &on, error)
                        : of->ops->create(&problem, &choices, of->like->sunctx, &on, error);
  if (!status)
    status = solve(on, state, error);
  if (on)
    on->ops->destroy(on);
  choices_destroy(&choices);
  return status;
}
