#include "mesh/first_mesh.h"

#include "base/machine.h"
#include <math.h>

/* The monitor is sampled on cells this much narrower than those that it asks for, and this is their
 * growth. */
static const double TRIAL_WIDTH = 0.7, TRIAL_GROWTH = 0.2;

enum { FIRST_CELLS = 64, MAX_PASSES = 10, MOST_CELLS = 600 };

/* Steps through the spacing, and stretches the steps to end on the wall. */
static void next_faces(const Spacing *spacing, Mesh *mesh, double *face, double *width) {
  int cells = 0;
  double step = 0, x = mesh->x_min;
  while (cells < MAX_KNOTS - 1 && x + step / 2 < mesh->x_max) {
    face[cells++] = x;
    step = spacing_at(spacing, x);
    x += step;
  }
  face[cells] = mesh->x_max;
  for (int i = 0; i < cells; i++)
    width[i] = face[i + 1] - face[i];
  mesh->cells = cells;
}

/* Samples the monitor on ever better meshes, until they resolve what it asks for. */
static bool refine(FirstMesh *first, const arkbolt_problem *problem,
                   const BreakpointSearch *search) {
  static const double RESOLVED = 2.5; /* a width times the need */
  double face[MAX_KNOTS], width[MAX_KNOTS];
  Mesh mesh = mesh_of(problem);
  mesh.cells = FIRST_CELLS;
  mesh.breakpoints = &search->breakpoints;
  for (int i = 0; i <= FIRST_CELLS; i++) {
    face[i] = mesh_face(&mesh, i);
    width[i] = mesh.length / FIRST_CELLS;
  }
  mesh.face = face;
  mesh.width = width;
  for (int pass = 1;; pass++) {
    if (!monitor_sample(&first->monitor, problem, search, &mesh))
      return false;
    first->spacing.count = mesh.cells + 1;
    array_copy(first->x, face, mesh.cells + 1);
    double worst = 0;
    for (int i = 0; i < mesh.cells; i++)
      worst = fmax(worst, width[i] * fmax(first->need[i], first->need[i + 1]));
    if (pass == MAX_PASSES || (pass > 1 && worst < RESOLVED))
      return true;
    if (spacing_fill(&first->spacing, first->need, TRIAL_WIDTH) > MOST_CELLS)
      spacing_fit(&first->spacing, first->need, MOST_CELLS);
    next_faces(&first->spacing, &mesh, face, width);
  }
}

FirstMesh *first_mesh_create(const arkbolt_problem *problem, const BreakpointSearch *search) {
  FirstMesh *mesh = calloc(1, sizeof *mesh);
  if (!mesh)
    return NULL;
  mesh->monitor.need = mesh->need;
  mesh->spacing =
      (Spacing){0, mesh->x, mesh->width, problem->left == ARKBOLT_BOUNDARY_PERIODIC, TRIAL_GROWTH};
  if (refine(mesh, problem, search))
    return mesh;
  free(mesh);
  return NULL;
}

static double width_at(const arkbolt_point *at, void *spacing) {
  return spacing_at(spacing, at->x);
}

void first_mesh_apply(FirstMesh *mesh, double share, double growth, arkbolt_problem *problem) {
  mesh->spacing.growth = growth;
  if (problem->cells == 0)
    problem->cells =
        4 * (int)ceil(fmin(spacing_fill(&mesh->spacing, mesh->need, 1 / share), MOST_CELLS) / 4);
  spacing_fit(&mesh->spacing, mesh->need, problem->cells);
  problem->spacing = (arkbolt_function){width_at, &mesh->spacing, 0, ~(unsigned)ARKBOLT_ARG_X};
  problem->graded = 0;
}
