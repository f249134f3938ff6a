#include <arkbolt/plugin.h>

#include "model/create.h"

static const arkbolt_api api = {
    .size = sizeof api,
    .version = ARKBOLT_VERSION,
    .sundials_version = SUNDIALS_VERSION,
    .method_name = arkbolt_method_name,
    .method_load = arkbolt_method_load,
    .method_create = arkbolt_method_create,
    .method_destroy = arkbolt_method_destroy,
    .method_describe = arkbolt_method_describe,
    .method_tables = arkbolt_method_tables,
    .model_create = arkbolt_model_create,
    .model_destroy = arkbolt_model_destroy,
    .model_settings = arkbolt_model_settings,
    .model_reason = arkbolt_model_reason,
    .model_warning = arkbolt_model_warning,
    .model_statistics = arkbolt_model_statistics,
    .user_data = arkbolt_user_data,
    .state_create = arkbolt_state_create,
    .count = arkbolt_count,
    .get = arkbolt_get,
    .set = arkbolt_set,
    .get_row = arkbolt_get_row,
    .set_row = arkbolt_set_row,
    .steady = arkbolt_steady,
    .diagnose = arkbolt_diagnose,
    .attach = arkbolt_attach,
    .step = arkbolt_step,
    .advance = arkbolt_advance,
    .explicit_rhs = arkbolt_explicit_rhs,
    .implicit_rhs = arkbolt_implicit_rhs,
    .error_weights = arkbolt_error_weights,
    .stable_step = arkbolt_stable_step,
    .jacobian_create = arkbolt_jacobian_create,
    .jacobian = arkbolt_jacobian,
    .preconditioner_setup = arkbolt_preconditioner_setup,
    .preconditioner_solve = arkbolt_preconditioner_solve,
    .linear_solver_create = arkbolt_linear_solver_create,
    .stage_solver_create = arkbolt_stage_solver_create,
    .step_radius = arkbolt_step_radius,
    .model_problem = arkbolt_model_problem,
    .model_attempt = arkbolt_model_attempt,
    .steady_error = arkbolt_steady_error,
    .transfer = arkbolt_transfer,
    .solve = arkbolt_solve,
    .solution_destroy = arkbolt_solution_destroy,
    .solution_create = arkbolt_solution_create,
    .solution_compute = arkbolt_solution_compute,
    .solution_resume = arkbolt_solution_resume,
    .solution_follow = arkbolt_solution_follow,
    .solution_grids = arkbolt_solution_grids,
    .solve_stage = arkbolt_solve_stage,
    .model_fault = arkbolt_model_fault,
};

static arkbolt_status check_host(const arkbolt_host *host, arkbolt_error *error) {
  const arkbolt_host own = arkbolt_this_host();
  if (!host || host->size < offsetof(arkbolt_host, api_size) + sizeof own.api_size)
    return REFUSE(error, "", "describe the host with arkbolt_this_host()");
  if (host->abi_version != own.abi_version)
    return REFUSE(error, "",
                  "the host was built for ABI version %d, but this module has version %d",
                  host->abi_version, own.abi_version);
  if (host->api_size > own.api_size)
    return REFUSE(error, "", "the host was built for a later arkbolt than " ARKBOLT_VERSION);
  TRY(sundials_check(host->sundials_major,
                     host->size < sizeof own ? own.sundials_minor : host->sundials_minor, error));
  if (host->real_size != own.real_size)
    return REFUSE(error, "",
                  "the host's SUNDIALS has another precision: reals of %d bytes, against %d",
                  host->real_size, own.real_size);
  if (host->index_size != own.index_size)
    return REFUSE(error, "", "the host's SUNDIALS has another index width: %d bytes, against %d",
                  host->index_size, own.index_size);
  return ARKBOLT_OK;
}

const arkbolt_api *arkbolt_plugin(const arkbolt_host *host, arkbolt_error *error) {
  return check_host(host, error) ? NULL : &api;
}
