#include "terminals/loads.h"

#include "base/function.h"

arkbolt_function *stated_voltage(arkbolt_problem *problem, int terminal) {
  (void)terminal;
  return &problem->bias;
}

/* At rest the density goes as exp(2 potential). */
double rest_voltage(const arkbolt_problem *problem, int terminal, double t) {
  (void)terminal;
  if (problem->left != ARKBOLT_BOUNDARY_INFLOW || problem->right != ARKBOLT_BOUNDARY_INFLOW)
    return 0;
  const arkbolt_point at = {.v = 1, .t = t};
  const double left = function_at(&problem->left_inflow, &at);
  const double right = function_at(&problem->right_inflow, &at);
  return left > 0 && right > 0 ? (log(right) - log(left)) / 2 : 0;
}

/* The flux of the Maxwellian that a reservoir emits, which no field can raise. */
static double most_emitted(const arkbolt_problem *problem, int end) {
  const arkbolt_function *inflow = end ? &problem->right_inflow : &problem->left_inflow;
  if (problem->contacts[end] != ARKBOLT_CONTACT_RESERVOIR || inflow->evaluate ||
      !function_is_zero(&problem->source))
    return INFINITY;
  return inflow->constant / (2 * sqrt(M_PI) * problem->epsilon);
}

Loads loads_of(const arkbolt_problem *problem) {
  Loads loads = {0};
  if (problem->is_driven || problem->resistance != 0)
    loads.list[loads.count++] =
        (Load){.is_driven = problem->is_driven,
               .resistance = problem->resistance,
               .source = *problem_drive(problem),
               .stated = problem->bias,
               .rest = rest_voltage(problem, 0, 0),
               .most = {most_emitted(problem, 1), most_emitted(problem, 0)},
               .key = problem->is_driven ? "device.current" : "device.resistance"};
  return loads;
}

double load_current(const Load *load, double t, double voltage) {
  const double source = function_at(&load->source, &(arkbolt_point){.t = t});
  return load->is_driven ? source : (source - voltage) / load->resistance;
}

double load_drive(const Load *load, double t) {
  return function_at(&load->source, &(arkbolt_point){.t = t}) - (load->is_driven ? 0 : load->rest);
}
