#include "command/support/summary.h"

#include "base/function.h"
#include <math.h>
#include <stdlib.h>

char *summary_errors(const simulation *sim) {
  const arkbolt_solution *found = sim->solution;
  const double tolerance = setting_number(sim->input, "grid.tolerance");
  if (isnan(found->error_density))
    return text_format("not measured: %s",
                       tolerance > 0 ? found->unmeasured : "grid.tolerance is off");
  return text_format("density %.1e, flux %.1e%s, for a tolerance of %g", found->error_density,
                     found->error_flux, found->flux_is_zero ? " (the flux is zero)" : "",
                     tolerance);
}

static const char *chosen(const arkbolt_input *given, const char *key, const char *other) {
  return given && (arkbolt_input_is_open(given, key) || arkbolt_input_is_open(given, other))
             ? " (chosen)"
             : "";
}

static bool has_valleys(const arkbolt_problem *problem) {
  return problem->material && problem->material->valleys[1].mass > 0;
}

static void print_ordinates(const simulation *sim, const arkbolt_input *given) {
  const arkbolt_problem *problem = sim->problem;
  emit(stdout, "directions  %d%s\n", problem->directions,
       chosen(given, "grid.directions", "grid.directions"));
  emit(stdout, "energies    %zu%s, of level %d, up to %.3g eV%s\n",
       sim->api->count(sim->solution->model, ARKBOLT_KINETIC_ENERGY),
       has_valleys(problem) ? " in the lowest valley" : "", problem->energy_level,
       problem->energy_max * sim->units->energy.scale,
       chosen(given, "grid.energy_level", "grid.energy_max"));
}

static void print_velocities(const simulation *sim, const arkbolt_input *given) {
  const arkbolt_problem *problem = sim->problem;
  arkbolt_entry entry;
  emit(stdout, "velocities  %d, %s", problem->velocities,
       simulation_setting(sim, "grid.rule", &entry));
  if (problem->rule == ARKBOLT_RULE_PIECEWISE)
    emit(stdout, " up to %.3g", problem->v_max);
  emit(stdout, "%s\n", chosen(given, "grid.velocities", "grid.rule"));
}

static void print_grids(const simulation *sim, const arkbolt_input *given) {
  const arkbolt_problem *problem = sim->problem;
  if (problem->depth > 0)
    emit(stdout, "cells       %d by %d%s\n", problem->cells, problem->cells_y,
         chosen(given, "grid.cells", "grid.cells_y"));
  else if (!problem->uniform)
    emit(stdout, "cells       %d, %s%s\n", problem->cells,
         problem->spacing.evaluate ? "graded" : "equal",
         chosen(given, "grid.cells", "grid.spacing"));
  (problem->momentum == ARKBOLT_MOMENTUM_ORDINATES ? print_ordinates : print_velocities)(sim,
                                                                                         given);
  if (!simulation_is_steady(sim) && sim->settings->step == 0)
    emit(stdout, "rtol        %g, atol %g%s\n", sim->settings->rtol, sim->settings->atol,
         chosen(given, "time.rtol", "time.rtol"));
}

static void print_value(const char *label, double value, arkbolt_unit unit) {
  const bool is_bare = !strcmp(unit.text, "1");
  emit(stdout, "%-11s %.10g%s%s\n", label, value * unit.scale, is_bare ? "" : " ",
       is_bare ? "" : unit.text);
}

static void print_quantity(const simulation *sim, const char *label, arkbolt_quantity quantity,
                           arkbolt_unit unit) {
  double *values = simulation_values(sim, quantity);
  print_value(label, values[0], unit);
  free(values);
}

static void print_work(const simulation *sim) {
  const arkbolt_statistics totals = *sim->solution->statistics;
  if (simulation_is_steady(sim)) {
    emit(stdout, "steps       %ld iterations, in %.3g s\n", totals.steps,
         sim->solution->wall_seconds);
    emit(stdout, "residual    %.2e\n", totals.residual);
    return;
  }
  char *from = text_format("time        %.10g to", sim->start * sim->units->time.scale);
  print_value(from, sim->solution->t, sim->units->time);
  free(from);
  emit(stdout, "steps       %ld (%ld rejected), in %.3g s\n", totals.steps, totals.rejected_steps,
       sim->solution->wall_seconds);
}

static void print_currents(const simulation *sim) {
  double *currents = simulation_values(sim, ARKBOLT_ELECTRODE_CURRENT);
  for (int k = 0; k < sim->problem->electrode_count; k++)
    emit(stdout, "current     %.10g %s into %s\n", currents[k] * sim->units->current.scale,
         sim->units->current.text, sim->problem->electrodes[k].name);
  free(currents);
  double *voltages = simulation_values(sim, ARKBOLT_ELECTRODE_VOLTAGE);
  for (int k = 0; k < sim->problem->electrode_count; k++)
    if (sim->problem->electrodes[k].is_driven || sim->problem->electrodes[k].resistance > 0)
      emit(stdout, "voltage     %.10g V on %s\n", voltages[k] * sim->units->potential.scale,
           sim->problem->electrodes[k].name);
  free(voltages);
}

static void print_answers(const simulation *sim) {
  if (sim->problem->depth > 0) {
    print_currents(sim);
    return;
  }
  if (sim->problem->uniform) {
    print_quantity(sim, "velocity", ARKBOLT_VELOCITY, sim->units->velocity);
    print_quantity(sim, "energy", ARKBOLT_ENERGY, sim->units->energy);
    if (has_valleys(sim->problem))
      print_quantity(sim, "upper share", ARKBOLT_UPPER_SHARE, (arkbolt_unit){1, "1"});
    return;
  }
  print_quantity(sim, "mass", ARKBOLT_MASS, sim->units->mass);
  print_quantity(sim, "flux left", ARKBOLT_FLUX_LEFT, sim->units->flux);
  print_quantity(sim, "flux right", ARKBOLT_FLUX_RIGHT, sim->units->flux);
  if (sim->problem->gamma > 0)
    print_quantity(sim, "current", ARKBOLT_CURRENT, sim->units->current);
  if (sim->problem->gamma > 0 && !function_is_zero(&sim->problem->source))
    emit(stdout, "            at the right contact; with a source, the left one carries another\n");
  if (sim->units->terminal_current.scale > 0)
    print_quantity(sim, "terminal", ARKBOLT_CURRENT, sim->units->terminal_current);
  if (sim->problem->is_driven || sim->problem->resistance > 0)
    print_quantity(sim, "voltage", ARKBOLT_VOLTAGE, sim->units->potential);
}

void summary_print(const simulation *sim, const arkbolt_input *given, const char *output) {
  arkbolt_entry entry;
  char *method =
      text_printable(simulation_is_steady(sim) ? "steady solve" : simulation_method(sim).name);
  char *errors = summary_errors(sim);
  if (sim->units->is_device)
    emit(stdout, "scattering  %s\n", simulation_setting(sim, "device.scattering", &entry));
  emit(stdout, "method      %s\n", method);
  emit(stdout, "implicit    %s\n", simulation_setting(sim, "time.implicit", &entry));
  emit(stdout, "kernels     %s\n", simulation_setting(sim, "machine.simd", &entry));
  print_grids(sim, given);
  print_work(sim);
  emit(stdout, "error       %s\n", errors);
  print_answers(sim);
  emit(stdout, "output      %s\n", output);
  free(method);
  free(errors);
}
