#include "mesh/first_mesh.h"

#include <math.h>
#include <stdlib.h>

/* The monitor is sampled on cells this much narrower than those that it asks for, and this is their
 * growth. */
static const double TRIAL_WIDTH = 0.7, TRIAL_GROWTH = 0.2;

/* Each thin layer raises the most cells, up to a limit. */
enum {
  FIRST_CELLS = 64,
  MAX_PASSES = 10,
  MOST_CELLS = 600,
  LAYER_CELLS = 40,
  MOST_WITH_LAYERS = MAX_KNOTS / 2
};

/* Steps through the spacing, and stretches the steps to end on the wall. */
static void next_faces(const Spacing *spacing, Mesh *mesh, double *face, double *width) {
  int cells = 0;
  double step = 0, x = mesh->x_min;
  while (cells < MAX_KNOTS * 3 / 4 && x + step / 2 < mesh->x_max) {
    face[cells++] = x;
    step = spacing_at(spacing, x);
    x += step;
  }
  face[cells] = mesh->x_max;
  for (int i = 0; i < cells; i++)
    width[i] = face[i + 1] - face[i];
  mesh->cells = cells;
}

/* The knots are the faces, where the monitor asks for `need`, and the features between them. Of
 * features closer together than their cells are wide, one serves. */
static void set_knots(FirstMesh *first, const Mesh *mesh, double *need) {
  const Features *features = first->features;
  int count = 0, k = 0;
  for (int face = 0; face <= mesh->cells; face++) {
    for (; face > 0 && k < features->count && features->list[k].x <= mesh->face[face]; k++) {
      const Feature *feature = &features->list[k];
      const double wanted = 1 / feature->width, gap = feature->x - first->x[count - 1];
      if (wanted < fmin(need[face - 1], need[face]))
        continue;
      if ((mesh->face[face] - feature->x) * wanted < 0.5) {
        need[face] = fmax(need[face], wanted);
      } else if (gap * wanted < 0.5 || count + mesh->cells - face >= MAX_KNOTS - 1) {
        first->need[count - 1] = fmax(first->need[count - 1], wanted);
      } else {
        first->x[count] = feature->x;
        first->need[count++] = wanted;
      }
    }
    first->x[count] = mesh->face[face];
    first->need[count++] = need[face];
  }
  first->spacing.count = count;
}

/* Samples the monitor on ever better meshes, until they resolve what it asks for. A guess that
 * falls short is of another problem, so it does not replace one that did not. */
static bool refine(FirstMesh *first, const arkbolt_problem *problem,
                   const BreakpointSearch *search) {
  static const double RESOLVED = 2.5; /* a width times the need */
  double *face = first->trial.face, *width = first->trial.width, *need = first->trial.need;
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
    Monitor monitor = {.need = need};
    if (!monitor_sample(&monitor, problem, search, &mesh))
      return false;
    if (pass > 1 && monitor.fell_short && !first->monitor.fell_short)
      return true;
    first->monitor = monitor;
    set_knots(first, &mesh, need);
    double worst = 0;
    for (int i = 0; i < mesh.cells; i++)
      worst = fmax(worst, width[i] * fmax(need[i], need[i + 1]));
    if (pass == MAX_PASSES || (pass > 1 && worst < RESOLVED))
      return true;
    if (spacing_fill(&first->spacing, first->need, TRIAL_WIDTH) > first->most_cells)
      spacing_fit(&first->spacing, first->need, first->most_cells);
    next_faces(&first->spacing, &mesh, face, width);
  }
}

FirstMesh *first_mesh_create(const arkbolt_problem *problem, const BreakpointSearch *search) {
  FirstMesh *mesh = calloc(1, sizeof *mesh);
  if (!mesh)
    return NULL;
  mesh->features = &search->features;
  mesh->most_cells =
      (int)fmin(MOST_CELLS + LAYER_CELLS * (double)search->features.count, MOST_WITH_LAYERS);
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
        4 *
        (int)ceil(fmin(spacing_fill(&mesh->spacing, mesh->need, 1 / share), mesh->most_cells) / 4);
  spacing_fit(&mesh->spacing, mesh->need, problem->cells);
  spacing_pin(&mesh->spacing, problem->cells, mesh->features);
  problem->spacing = (arkbolt_function){width_at, &mesh->spacing, 0, ~(unsigned)ARKBOLT_ARG_X};
  problem->graded = 0;
}
