#include "command/simulation/summary.h"

#include "base/function.h"
#include <math.h>
#include <stdlib.h>

char *summary_errors(const simulation *sim) {
  if (sim->tolerance == 0)
    return text_format("not measured: grid.tolerance is off");
  if (isnan(sim->error_density))
    return text_format("not measured: %s", sim->estimate.failure.message[0]
                                               ? "a solve on finer grids failed"
                                               : "it would take longer than the run");
  return text_format("density %.1e, flux %.1e%s, for a tolerance of %g", sim->error_density,
                     sim->error_flux, sim->estimate.flux_is_zero ? " (the flux is zero)" : "",
                     sim->tolerance);
}

static const char *chosen(bool open) {
  return open ? " (chosen)" : "";
}

static void print_grids(const simulation *sim) {
  const arkbolt_problem *problem = &sim->problem;
  const freedom *open = &sim->open;
  emit(stdout, "cells       %d, %s%s\n", problem->cells,
       problem->spacing.evaluate ? "graded" : "equal", chosen(open->cells || open->spacing));
  emit(stdout, "velocities  %d, %s", problem->velocities, simulation_rule(sim));
  if (problem->rule == ARKBOLT_RULE_PIECEWISE)
    emit(stdout, " up to %.3g", problem->v_max);
  emit(stdout, "%s\n", chosen(open->velocities || open->rule));
  if (!sim->steady && sim->settings.step == 0)
    emit(stdout, "rtol        %g, atol %g%s\n", sim->settings.rtol, sim->settings.atol,
         chosen(open->rtol));
}

static void print_value(const char *label, double value, arkbolt_unit unit) {
  const bool is_bare = !strcmp(unit.text, "1");
  emit(stdout, "%-11s %.10g%s%s\n", label, value * unit.scale, is_bare ? "" : " ",
       is_bare ? "" : unit.text);
}

static void print_work(const simulation *sim, double start) {
  const arkbolt_statistics totals = simulation_statistics(sim);
  if (sim->steady) {
    emit(stdout, "steps       %ld iterations, in %.3g s\n", totals.steps, sim->seconds);
    emit(stdout, "residual    %.2e\n", totals.residual);
    return;
  }
  char *from = text_format("time        %.10g to", start * sim->units.time.scale);
  print_value(from, sim->t, sim->units.time);
  free(from);
  emit(stdout, "steps       %ld (%ld rejected), in %.3g s\n", totals.steps, totals.rejected_steps,
       sim->seconds);
}

void summary_print(const simulation *sim, double start, const char *output) {
  arkbolt_entry entry;
  char *method = text_printable(sim->steady ? "steady solve" : simulation_method(sim));
  char *errors = summary_errors(sim);
  emit(stdout, "method      %s\n", method);
  emit(stdout, "implicit    %s\n", simulation_setting(sim, "time.implicit", &entry));
  emit(stdout, "kernels     %s\n", simulation_setting(sim, "machine.simd", &entry));
  print_grids(sim);
  print_work(sim, start);
  emit(stdout, "error       %s\n", errors);
  print_value("mass", simulation_value(sim, ARKBOLT_MASS), sim->units.mass);
  print_value("flux left", simulation_value(sim, ARKBOLT_FLUX_LEFT), sim->units.flux);
  print_value("flux right", simulation_value(sim, ARKBOLT_FLUX_RIGHT), sim->units.flux);
  if (sim->problem.gamma > 0)
    print_value("current", simulation_value(sim, ARKBOLT_CURRENT), sim->units.current);
  if (sim->problem.gamma > 0 && !function_is_zero(&sim->problem.source))
    emit(stdout, "            at the right contact; with a source, the left one carries another\n");
  emit(stdout, "output      %s\n", output);
  free(method);
  free(errors);
}
