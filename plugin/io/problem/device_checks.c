#include "io/problem/device_checks.h"

#include <math.h>

/* Along a line the doping is searched as finely as the module looks for layers. */
enum { DOPING_INTERVALS = 10000, PLANE_INTERVALS = 100, MOST_LINES = 1000 };

static arkbolt_status check_doping_at(const coefficient_set *set, device *self, double x,
                                      double value, arkbolt_error *error) {
  if (!isfinite(value))
    return refused_at(x, REFUSE_KEY(set, "device.doping", error, "is not finite at x = %.6g um", x),
                      error);
  if (value < 0)
    return refused_at(
        x,
        REFUSE_KEY(set, "device.doping", error, "is %.6g at x = %.6g um: " NO_ACCEPTORS, value, x),
        error);
  self->range.most = fmax(self->range.most, value);
  if (value < self->range.least)
    self->range.least = value, self->range.lightest_x = x;
  return ARKBOLT_OK;
}

/* A table is checked at its rows, and an expression at even steps and between its breakpoints. */
static arkbolt_status check_doping(const coefficient_set *set, device *self, arkbolt_error *error) {
  const coefficient *const doping = self->doping;
  const double length = self->keys.length;
  const size_t count = doping->rows ? doping->span.count : doping->uses ? DOPING_INTERVALS + 1 : 1;
  for (size_t i = 0; i < count; i++) {
    const double place = doping->rows ? doping->span.x[i] : length * (double)i / DOPING_INTERVALS;
    const double x = fmin(fmax(place, 0), length);
    TRY(check_doping_at(set, self, x,
                        doping->rows && x == place ? doping->span.values[i] : at_x(doping, x),
                        error));
  }
  point_list edges = {0};
  arkbolt_status status =
      doping->rows ? ARKBOLT_OK
                   : coefficient_breakpoints(set, key_find("device.doping"), USES_X, &edges, error);
  point_list_sort(&edges);
  for (size_t i = 1; status == ARKBOLT_OK && i < edges.count; i++) {
    const double x = (edges.at[i - 1] + edges.at[i]) / 2;
    status = check_doping_at(set, self, x, at_x(doping, x), error);
  }
  free(edges.at);
  return status;
}

/* Between even steps and its breakpoints, each way. The module checks it again on its mesh. */
static arkbolt_status check_doping_in_plane(const coefficient_set *set, device *self,
                                            arkbolt_error *error) {
  point_list lines[2] = {{0}};
  arkbolt_status status = ARKBOLT_OK;
  for (int axis = 0; axis < 2 && status == ARKBOLT_OK; axis++) {
    status = coefficient_breakpoints(set, key_find("device.doping"), axis ? USES_Y : USES_X,
                                     &lines[axis], error);
    for (int i = 0; i <= PLANE_INTERVALS && status == ARKBOLT_OK; i++)
      status = point_list_add(&lines[axis], (axis ? set->depth : set->x_max) * i / PLANE_INTERVALS,
                              error);
    point_list_sort(&lines[axis]);
  }
  for (size_t j = 1; status == ARKBOLT_OK && j < lines[1].count;
       j += 1 + lines[1].count / MOST_LINES) {
    for (size_t i = 1; status == ARKBOLT_OK && i < lines[0].count;
         i += 1 + lines[0].count / MOST_LINES) {
      const arkbolt_point at = {.x = (lines[0].at[i - 1] + lines[0].at[i]) / 2,
                                .y = (lines[1].at[j - 1] + lines[1].at[j]) / 2};
      const double value = coefficient_at(self->doping, &at);
      status = value >= 0 && isfinite(value)
                   ? check_doping_at(set, self, at.x, value, error)
                   : (arkbolt_status)REFUSE_KEY(set, "device.doping", error,
                                                "is %.6g at x = %.6g um, y = %.6g um%s", value,
                                                at.x, at.y, value < 0 ? ": " NO_ACCEPTORS : "");
    }
  }
  free(lines[0].at);
  free(lines[1].at);
  return status;
}

arkbolt_status device_check_doping(const coefficient_set *set, device *self, arkbolt_error *error) {
  return (self->doping->uses & USES_Y ? check_doping_in_plane : check_doping)(set, self, error);
}
