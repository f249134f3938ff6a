#include "slab/solve/residual.h"

#include "base/report.h"
#include <math.h>

/* A source sums to zero within the error of its cell means: of their sum, and of its peak. */
static const double BALANCED = 1e-8, MEAN_ROUND_OFF = 1e-13;

double residual_relative(const Newton *newton) {
  System *system = newton->system;
  Jacobian *jacobian = &newton->factors->jacobian;
  if (!system_rate(system, system->implicit_terms, newton->t, newton->state, newton->change) ||
      !jacobian_update(jacobian, newton->t, newton->state))
    return NAN;
  const double scale = system_largest(system, newton->state);
  double worst = 0;
  for (int cell = 0; cell < system->problem.cells && scale > 0; cell++) {
    jacobian_row(jacobian, (Pencil){0, 1}, cell, jacobian->row);
    double terms[2 * MAX_SPEEDS] = {0};
    for (int column = 0; column < (2 * jacobian->reach + 1) * jacobian->size; column++) {
      const int j = column % jacobian->size;
      if (j == jacobian->unknowns)
        continue;
      const double typical = scale / system->rule.size[j % system->rule.speeds] /
                             (j < system->rule.speeds ? 1 : system->scheme.mesh.length);
      for (int i = 0; i < jacobian->unknowns; i++)
        terms[i] += fabs(jacobian->row[column * jacobian->height + i]) * typical;
    }
    for (int i = 0; i < jacobian->unknowns; i++)
      worst = fmax(worst, fabs(newton->change[(ptrdiff_t)cell * system->cell_size + i]) / terms[i]);
  }
  return worst;
}

bool residual_can_vanish(const System *system, arkbolt_error *error) {
  const Mesh *mesh = &system->scheme.mesh;
  const double net = mesh_integral(mesh, system->source, system->scheme.source_stride);
  double gross = 0;
  for (int i = 0; i < mesh->cells; i++)
    gross +=
        mesh_width(mesh, i) * fabs(system->source[(ptrdiff_t)i * system->scheme.source_stride]);
  const double peak = fmax(fabs(system->source_survey.least), fabs(system->source_survey.greatest));
  if (fabs(net) <= BALANCED * gross + MEAN_ROUND_OFF * peak * mesh->length)
    return true;
  report_error(error, ARKBOLT_CODE_CONVERGENCE, "",
               "there is no steady state: no particle crosses the ends, and the source changes the "
               "mass at the rate %g",
               net);
  return false;
}
