#include "slab/space/grading.h"

#include "base/function.h"
#include "base/wording.h"
#include "mesh/faces.h"
#include <math.h>

/* Of neighbouring widths. Beyond it the stencils' weights grow, and their error with them. */
static const double LARGEST_RATIO = 2;

/* Of |x|: a narrower cell has too few digits of its width. Of the domain: the faces' round-off. */
static const double NARROWEST = 1e-11, ROUND_OFF = 1e-12;

/* A spacing that is meant to meet the largest ratio may miss it by its quadrature's error. */
static const double LEEWAY = 1e-6;

enum { WINDOW = 2 * MAX_REACH };

/* The polynomial through `count` means is the slope of the one through their running integral. This
 * gives the weights of the means in that integral at x, or in its slope at x = edge[at]. */
static void fit_weights(const double *edge, int count, int at, const double *x, double *weight) {
  double sum = 0;
  for (int f = count; f > 0; f--) {
    double basis = x || f != at ? 1 : 0;
    for (int m = 0; m <= count; m++) {
      if (m == f)
        continue;
      if (x)
        basis *= (*x - edge[m]) / (edge[f] - edge[m]);
      else if (f == at)
        basis += 1 / (edge[f] - edge[m]);
      else
        basis *= (m == at ? 1 : edge[at] - edge[m]) / (edge[f] - edge[m]);
    }
    sum += basis;
    weight[f - 1] = sum * (edge[f] - edge[f - 1]);
  }
}

static void fill_face(Grading *grading, const Mesh *mesh, const Stencil *stencil, int face) {
  double edge[WINDOW + 1] = {0}, left[WINDOW] = {0}, right[WINDOW] = {0};
  for (int m = 0; m < WINDOW; m++)
    edge[m + 1] = edge[m] + mesh_width(mesh, mesh_image(mesh, face + m - MAX_REACH));
  const int first = MAX_REACH - stencil->reach;
  fit_weights(edge + first, stencil->order, stencil->reach, NULL, left + first);
  fit_weights(edge + first + 1, stencil->order, stencil->reach - 1, NULL, right + first + 1);
  double mean = 0, jump = 0;
  for (int m = WINDOW - 1; m > 0; m--) {
    mean += (left[m] + right[m]) / 2 - (m == MAX_REACH || m == MAX_REACH - 1 ? 0.5 : 0);
    jump += right[m] - left[m];
    const bool within = abs(m - MAX_REACH) < stencil->reach;
    grading->mean[m - 1][face] = within ? mean : 0;
    grading->jump[m - 1][face] = within ? jump : 0;
  }
}

/* A ghost is as wide as its mirror image, and continues the cells and ghosts inside it. */
static void fill_ghost(Grading *grading, const Mesh *mesh, const Stencil *stencil, int side,
                       int distance) {
  const int count = stencil->free.cells;
  double edge[MAX_FIT + 2] = {0};
  for (int m = 0; m <= count; m++) {
    const int inward = m - distance;
    edge[m + 1] =
        edge[m] +
        mesh_width(mesh, mesh_image(mesh, side == LEFT ? inward : mesh->cells - 1 - inward));
  }
  Extension *ghost = &grading->ghost[side][distance - 1];
  ghost->cells = count;
  fit_weights(edge + 1, count, 0, &edge[0], ghost->weight);
  for (int m = 0; m < count; m++)
    ghost->weight[m] /= -edge[1];
}

static arkbolt_status check_widths(const Mesh *mesh, const arkbolt_problem *problem,
                                   arkbolt_error *error) {
  for (int i = 0; i < mesh->cells; i++) {
    const double own = mesh->width[i], next = mesh->width[mesh_image(mesh, i + 1)];
    const double ratio = fmax(own / next, next / own), x = mesh->face[i + 1];
    if (!(own > fmax(NARROWEST * fabs(mesh->face[i]), ROUND_OFF * mesh->length)))
      report_error(error, ARKBOLT_CODE_INPUT, "grid.spacing",
                   "the cell at x = %s is lost in the round-off of x", X_TEXT(problem, x));
    else if (ratio > LARGEST_RATIO * (1 + LEEWAY))
      report_error(error, ARKBOLT_CODE_INPUT, "grid.spacing",
                   "the cells on the two sides of x = %s differ in width by a factor of %.3g, and "
                   "the stencils allow %g: let the spacing change more slowly%s",
                   X_TEXT(problem, x), ratio, LARGEST_RATIO,
                   i + 1 == mesh->cells ? ", also across the periodic ends"
                                        : ", or, if it has no jump, raise grid.cells");
    else
      continue;
    report_where(error, problem, x, NAN);
    return ARKBOLT_BAD_INPUT;
  }
  return ARKBOLT_OK;
}

static bool allocate(Grading *grading, int cells, Pool *pool) {
  const ptrdiff_t room = padded(cells + 1) + WIDEST_LANES;
  grading->face = pool_array(pool, room);
  grading->width = pool_array(pool, room);
  grading->slope_behind = pool_array(pool, room);
  grading->slope_ahead = pool_array(pool, room);
  for (int m = 0; m < FACE_STEPS; m++) {
    grading->mean[m] = pool_array(pool, room);
    grading->jump[m] = pool_array(pool, room);
  }
  return !pool->failed;
}

arkbolt_status grading_create(Grading *grading, Mesh *mesh, const arkbolt_problem *problem,
                              const Stencil *stencil, Pool *pool, arkbolt_error *error) {
  const arkbolt_function *spacing = &problem->spacing;
  *grading = (Grading){0};
  if (!function_uses(spacing, ARKBOLT_ARG_X)) {
    const double value = function_at(spacing, &(arkbolt_point){.x = mesh->x_min});
    return value > 0 && isfinite(value)
               ? ARKBOLT_OK
               : REFUSE(error, "grid.spacing", "the spacing must be positive and finite, but is %g",
                        value);
  }
  if (!allocate(grading, mesh->cells, pool))
    return NO_MEMORY(error);
  TRY(faces_place(mesh, problem, grading->face, error));
  double narrowest = INFINITY, widest = 0;
  for (int i = 0; i < mesh->cells; i++) {
    grading->width[i] = grading->face[i + 1] - grading->face[i];
    narrowest = fmin(narrowest, grading->width[i]);
    widest = fmax(widest, grading->width[i]);
  }
  if (widest - narrowest <= ROUND_OFF * mesh->length)
    return ARKBOLT_OK;
  mesh->face = grading->face;
  mesh->width = grading->width;
  mesh->slope_behind = grading->slope_behind;
  mesh->slope_ahead = grading->slope_ahead;
  mesh->dx = narrowest;
  TRY(check_widths(mesh, problem, error));
  for (int i = 0; i < mesh->cells; i++) {
    const Slope slope = mesh_slope_between(mesh->width[mesh_image(mesh, i - 1)], mesh->width[i],
                                           mesh->width[mesh_image(mesh, i + 1)]);
    grading->slope_behind[i] = slope.behind;
    grading->slope_ahead[i] = slope.ahead;
  }
  for (int face = 0; face <= mesh->cells; face++)
    fill_face(grading, mesh, stencil, face);
  for (int side = LEFT; side <= RIGHT; side++)
    for (int distance = 1; distance <= MAX_REACH; distance++)
      fill_ghost(grading, mesh, stencil, side, distance);
  return ARKBOLT_OK;
}
