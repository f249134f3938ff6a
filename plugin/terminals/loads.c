#include "terminals/loads.h"

#include "base/function.h"

arkbolt_function *stated_voltage(arkbolt_problem *problem, int terminal) {
  return problem->electrode_count ? &problem->electrodes[terminal].voltage : &problem->bias;
}

/* At rest the density goes as exp(2 potential). */
double rest_voltage(const arkbolt_problem *problem, double t) {
  if (problem->electrode_count || problem->left != ARKBOLT_BOUNDARY_INFLOW ||
      problem->right != ARKBOLT_BOUNDARY_INFLOW)
    return 0;
  const arkbolt_point at = {.v = 1, .t = t};
  const double left = function_at(&problem->left_inflow, &at);
  const double right = function_at(&problem->right_inflow, &at);
  return left > 0 && right > 0 ? (log(right) - log(left)) / 2 : 0;
}

/* The flux of the Maxwellian that a reservoir emits, which no field can raise. */
static double thermal_flux(const arkbolt_problem *problem, double density) {
  return function_is_zero(&problem->source) ? density / (2 * sqrt(M_PI) * problem->epsilon)
                                            : INFINITY;
}

static double most_emitted(const arkbolt_problem *problem, int end) {
  const arkbolt_function *inflow = end ? &problem->right_inflow : &problem->left_inflow;
  if (problem->contacts[end] != ARKBOLT_CONTACT_RESERVOIR || inflow->evaluate)
    return INFINITY;
  return thermal_flux(problem, inflow->constant);
}

static Load load_of_right(const arkbolt_problem *problem) {
  Load load = {.is_driven = problem->is_driven,
               .resistance = problem->resistance,
               .source = *problem_drive(problem),
               .stated = problem->bias,
               .rest = rest_voltage(problem, 0),
               .most = {most_emitted(problem, 1), most_emitted(problem, 0)}};
  (void)snprintf(load.key.text, sizeof load.key.text, "device.%s",
                 load.is_driven ? "current" : "resistance");
  return load;
}

static Load load_of_electrode(const arkbolt_problem *problem, int terminal) {
  const arkbolt_electrode *electrode = &problem->electrodes[terminal];
  const double most = electrode_conducts(electrode) ? INFINITY : 0;
  const double emitted =
      thermal_flux(problem, electrode->density * (electrode->to - electrode->from));
  return (Load){.terminal = terminal,
                .is_driven = electrode->is_driven,
                .resistance = electrode->resistance,
                .source = *electrode_drive(electrode),
                .stated = electrode->voltage,
                .most = {electrode->kind == ARKBOLT_ELECTRODE_SCHOTTKY ? emitted : most, most},
                .key = electrode_key(electrode, electrode->is_driven ? "current" : "resistance")};
}

Loads loads_of(const arkbolt_problem *problem) {
  Loads loads = {0};
  if (problem->electrode_count == 0 && (problem->is_driven || problem->resistance != 0))
    loads.list[loads.count++] = load_of_right(problem);
  for (int k = 0; k < problem->electrode_count && k < ARKBOLT_MOST_ELECTRODES; k++)
    if (problem->electrodes[k].is_driven || problem->electrodes[k].resistance != 0)
      loads.list[loads.count++] = load_of_electrode(problem, k);
  return loads;
}

double load_current(const Load *load, double t, double voltage) {
  const double source = function_at(&load->source, &(arkbolt_point){.t = t});
  return load->is_driven ? source : (source - voltage) / load->resistance;
}

double load_drive(const Load *load, double t) {
  return function_at(&load->source, &(arkbolt_point){.t = t}) - (load->is_driven ? 0 : load->rest);
}
