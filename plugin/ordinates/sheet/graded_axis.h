/* The faces along one axis of a plane device. They follow from its data and its contacts alone,
 * so all voltages share a mesh. Each jump of the doping and each end of a contact gets a face, and
 * twice the cells halve every cell. */
#ifndef ARKBOLT_ORDINATES_SHEET_GRADED_AXIS_H
#define ARKBOLT_ORDINATES_SHEET_GRADED_AXIS_H

#include "base/function.h"
#include "base/pool.h"
#include "core/spacing.h"
#include <arkbolt/problem.h>

typedef struct GradedAxis {
  const arkbolt_problem *problem;
  int axis;
  Spacing spacing;
  bool *is_pinned; /* [knot] */
  int jumps;       /* of the data */
  int stretches;   /* between the pinned faces: the fewest cells */
  int first_cells; /* that the data ask for */
} GradedAxis;

static inline double plane_start(const arkbolt_problem *problem, int axis) {
  return axis == 0 ? problem->x_min : 0;
}

static inline double plane_end(const arkbolt_problem *problem, int axis) {
  return axis == 0 ? problem->x_max : problem->depth;
}

/* The axis that a side lies across, and whether it lies at its end. */
static inline int side_axis(arkbolt_side side) {
  return (int)side / 2;
}

static inline int side_end(arkbolt_side side) {
  return (int)side % 2;
}

static inline arkbolt_side side_of(int axis, int end) {
  return (arkbolt_side)(2 * axis + end);
}

/* Its arrays lie in the pool. It refuses a spacing that is not positive. */
arkbolt_status graded_axis_create(GradedAxis *graded, const arkbolt_problem *problem, int axis,
                                  Pool *pool, arkbolt_error *error);

/* Writes the faces of at least `stretches` cells. */
void graded_axis_place(const GradedAxis *graded, int cells, double *face);

#endif
