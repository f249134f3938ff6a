#include "slab/solve/change.h"

#include "base/report.h"
#include <math.h>

/* A cell counts as at least this share of the largest, and of the least that a contact emits. */
static const double EMPTY = 1e-25, EMPTY_BESIDE_CONTACT = 1e-3;

/* Keeps the squares of the weights within a double. */
static const double TINY = 1e-150;

static double floor_of(const System *system, bool positive, double size) {
  double floor = positive ? EMPTY * size : size;
  for (int side = LEFT; side <= RIGHT && positive; side++) {
    const double emitted = rule_mean(&system->rule, system->wall[side].inflow);
    if (system->scheme.mesh.end[side] == ARKBOLT_BOUNDARY_INFLOW && emitted > 0)
      floor = fmin(floor, EMPTY_BESIDE_CONTACT * emitted);
  }
  return fmax(floor, TINY);
}

Step change_size(const System *system, bool positive, const double *state, const double *change) {
  const double largest = system_largest(system, change);
  const double size = fmax(fmax(system_largest(system, state), largest), TINY);
  const double floor = floor_of(system, positive, size);
  Step step = {largest / size, largest / size};
  for (ptrdiff_t i = 0; i < system->size && positive; i += system->cell_size) {
    const double own = system_cell_largest(system, change + i);
    const double share = own / (system_cell_largest(system, state + i) + own + floor);
    step.local = share > step.local ? share : step.local;
  }
  return step;
}

void change_weights(const System *system, bool positive, const double *state, double *weights) {
  const double floor = floor_of(system, positive, system_largest(system, state));
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size) {
    const double per_size = 1 / (system_cell_largest(system, state + i) + floor);
    for (int k = 0; k < system->cell_size; k++)
      weights[i + k] = per_size * system->norm_scale[k];
  }
}

bool progress_stops(const Progress *progress, double done, System *system) {
  if (!progress->report || !progress->report(done, progress->data))
    return false;
  report_error(&system->fault, ARKBOLT_CODE_STOPPED, "", "the steady solve was stopped");
  return true;
}
