/* Faces at equal steps of the integral of 1/spacing. The spacing is taken as linear on panels that
 * are halved until it is. */
#include "slab/space/grading.h"

#include "base/function.h"
#include "base/report.h"
#include <math.h>

enum { FIRST_PANELS = 512, MAX_DEPTH = 30, MAX_PANELS = 4000000 };

static const double STRAIGHT = 1e-5; /* the relative miss at a panel's middle */

typedef struct Knot {
  double x, spacing;
} Knot;

typedef struct Walk {
  const arkbolt_function *spacing;
  double integral;
  double step;  /* of the integral per cell; 0 while it is being found */
  double *face; /* the next one is face[placed] */
  int placed, cells;
  long panels;
  bool failed;
  Knot culprit;
} Walk;

static Knot knot_at(Walk *walk, double x) {
  const Knot knot = {x, function_at(walk->spacing, &(arkbolt_point){.x = x})};
  if (!(knot.spacing > 0 && isfinite(knot.spacing)) && !walk->failed) {
    walk->failed = true;
    walk->culprit = knot;
  }
  return knot;
}

static void cross_straight(Walk *walk, Knot from, Knot to) {
  const double length = to.x - from.x, growth = to.spacing / from.spacing - 1;
  const double gained = length / from.spacing * (growth != 0 ? log1p(growth) / growth : 1);
  while (walk->step > 0 && walk->placed < walk->cells &&
         walk->placed * walk->step <= walk->integral + gained) {
    const double share = (walk->placed * walk->step - walk->integral) * from.spacing / length;
    walk->face[walk->placed++] =
        from.x + length * (growth != 0 ? expm1(growth * share) / growth : share);
  }
  walk->integral += gained;
}

static void cross(Walk *walk, Knot from, Knot to, int depth) {
  const Knot middle = knot_at(walk, (from.x + to.x) / 2);
  if (walk->failed || !(to.x > from.x))
    return;
  if (fabs(middle.spacing - (from.spacing + to.spacing) / 2) <= STRAIGHT * middle.spacing ||
      depth == MAX_DEPTH || ++walk->panels > MAX_PANELS) {
    cross_straight(walk, from, to);
    return;
  }
  cross(walk, from, middle, depth + 1);
  cross(walk, middle, to, depth + 1);
}

static void cross_domain(Walk *walk, const Mesh *mesh) {
  Knot from = knot_at(walk, mesh->x_min);
  size_t mark = mesh->marks ? breakpoints_after(mesh->marks, from.x) : 0;
  for (int panel = 1; panel <= FIRST_PANELS && !walk->failed;) {
    double x =
        panel == FIRST_PANELS ? mesh->x_max : mesh->x_min + mesh->length * panel / FIRST_PANELS;
    if (mesh->marks && mark < mesh->marks->count && mesh->marks->x[mark] < x)
      x = mesh->marks->x[mark++];
    else
      panel++;
    const Knot to = knot_at(walk, x);
    cross(walk, from, to, 0);
    from = to;
  }
}

arkbolt_status faces_place(const Mesh *mesh, const arkbolt_function *spacing, double *face,
                           arkbolt_error *error) {
  Walk walk = {.spacing = spacing};
  cross_domain(&walk, mesh);
  if (walk.failed)
    return REFUSE(error, "grid.spacing",
                  "the spacing must be positive and finite, but is %g at x = %g",
                  walk.culprit.spacing, walk.culprit.x);
  for (int i = 0; i <= mesh->cells; i++)
    face[i] = i == 0 ? mesh->x_min : mesh->x_max;
  walk = (Walk){.spacing = spacing,
                .step = walk.integral / mesh->cells,
                .face = face,
                .placed = 1,
                .cells = mesh->cells};
  cross_domain(&walk, mesh);
  return ARKBOLT_OK;
}
