/* Faces at equal steps of the integral of 1/spacing. The spacing is taken as linear on panels that
 * are halved until it is. */
#include "mesh/faces.h"

#include "base/function.h"
#include "base/wording.h"
#include <math.h>

enum { FIRST_PANELS = 512, MAX_DEPTH = 30, MAX_PANELS = 4000000 };

static const double STRAIGHT = 1e-5; /* the relative miss at a panel's middle */

typedef struct Knot {
  double x, spacing;
} Knot;

typedef struct Quadrature {
  const arkbolt_function *spacing;
  double integral;
  double step;  /* of the integral per cell; 0 while it is being found */
  double *face; /* the next one is face[placed] */
  int placed, cells;
  long panels;
  bool failed;
  Knot culprit;
} Quadrature;

static Knot knot_at(Quadrature *sum, double x) {
  const Knot knot = {x, function_at(sum->spacing, &(arkbolt_point){.x = x})};
  if (!(knot.spacing > 0 && isfinite(knot.spacing)) && !sum->failed) {
    sum->failed = true;
    sum->culprit = knot;
  }
  return knot;
}

static void cross_straight(Quadrature *sum, Knot from, Knot to) {
  const double length = to.x - from.x, growth = to.spacing / from.spacing - 1;
  const double gained = length / from.spacing * (growth != 0 ? log1p(growth) / growth : 1);
  while (sum->step > 0 && sum->placed < sum->cells &&
         sum->placed * sum->step <= sum->integral + gained) {
    const double share = (sum->placed * sum->step - sum->integral) * from.spacing / length;
    sum->face[sum->placed++] =
        from.x + length * (growth != 0 ? expm1(growth * share) / growth : share);
  }
  sum->integral += gained;
}

static void cross(Quadrature *sum, Knot from, Knot to, int depth) {
  const Knot middle = knot_at(sum, (from.x + to.x) / 2);
  if (sum->failed || !(to.x > from.x))
    return;
  if (fabs(middle.spacing - (from.spacing + to.spacing) / 2) <= STRAIGHT * middle.spacing ||
      depth == MAX_DEPTH || ++sum->panels > MAX_PANELS) {
    cross_straight(sum, from, to);
    return;
  }
  cross(sum, from, middle, depth + 1);
  cross(sum, middle, to, depth + 1);
}

static void cross_domain(Quadrature *sum, const Mesh *mesh) {
  Knot from = knot_at(sum, mesh->x_min);
  for (int panel = 1; panel <= FIRST_PANELS && !sum->failed;) {
    const double end =
        panel == FIRST_PANELS ? mesh->x_max : mesh->x_min + mesh->length * panel / FIRST_PANELS;
    const Knot to = knot_at(sum, breakpoints_next(mesh->breakpoints, from.x, end));
    panel += to.x == end;
    cross(sum, from, to, 0);
    from = to;
  }
}

arkbolt_status faces_place(const Mesh *mesh, const arkbolt_problem *problem, double *face,
                           arkbolt_error *error) {
  Quadrature sum = {.spacing = &problem->spacing};
  cross_domain(&sum, mesh);
  if (sum.failed) {
    report_error(error, ARKBOLT_CODE_INPUT, "grid.spacing",
                 "the spacing must be positive and finite, but is %g at x = %s",
                 sum.culprit.spacing, X_TEXT(problem, sum.culprit.x));
    report_where(error, problem, sum.culprit.x, NAN);
    return ARKBOLT_BAD_INPUT;
  }
  for (int i = 0; i <= mesh->cells; i++)
    face[i] = i == 0 ? mesh->x_min : mesh->x_max;
  sum = (Quadrature){.spacing = &problem->spacing,
                     .step = sum.integral / mesh->cells,
                     .face = face,
                     .placed = 1,
                     .cells = mesh->cells};
  cross_domain(&sum, mesh);
  return ARKBOLT_OK;
}
