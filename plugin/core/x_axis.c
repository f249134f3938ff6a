#include "core/x_axis.h"

#include "base/equilibrium.h"
#include "core/remesh.h"

static const Convergence OF_CELLS = {3, 1.3, 3};

/* The share of the terms that cancel in a flux that is noise. */
static const double ROUND_OFF = 1e-14;

enum { MOST_CELLS = 20000, USUAL_STEPS = 100 };

static MeshAxis mesh_along_x(const Subject *subject) {
  const arkbolt_problem *problem = &subject->setup.problem;
  return (MeshAxis){.run = &subject->trace,
                    .periodic = problem->left == ARKBOLT_BOUNDARY_PERIODIC,
                    .spacing = &problem->spacing,
                    .features = subject->features,
                    .cells_key = "grid.cells",
                    .spacing_key = "grid.spacing",
                    .is_wary = subject->has_rays};
}

bool x_axis_vary(const Subject *subject, int grade, Revision *revision) {
  const MeshAxis mesh = mesh_along_x(subject);
  if (!mesh_hides_feature(&mesh))
    return remesh_scale(&mesh, grade, revision);
  /* Only a mesh that follows the data can tell what this one misses. */
  return grade > 0 && choose_word(revision, "grid.cells", "auto") &&
         choose_word(revision, "grid.spacing", "auto");
}

bool x_axis_refine(const Subject *subject, double error, double aim, Revision *revision) {
  const MeshAxis mesh = mesh_along_x(subject);
  if (mesh_hides_feature(&mesh) && x_axis_grade(subject, revision))
    return true;
  if (isnan(error))
    return false;
  int cells = subject->setup.problem.cells;
  const bool may_add = is_open(subject, "grid.cells") && cells < MOST_CELLS;
  const bool may_move = is_open(subject, "grid.spacing");
  if (may_add)
    cells = (int)fmin(MOST_CELLS, ceil(cells * factor_for(OF_CELLS, error, aim)));
  if (may_move)
    cells = remesh(&mesh, cells, may_add, revision);
  return cells > 0 &&
         (may_add ? choose_number(revision, "grid.cells", fmin(MOST_CELLS, cells)) : may_move);
}

/* The waves that a signal sends at the thermal speed need cells where a steady state needs few. A
 * leak follows the bias only by the few electrons that return to a barrier from within a thermal
 * fall of it. */
bool x_axis_for_signals(const Subject *subject, double frequency, Revision *revision) {
  static const double EVEN_SHARE = 1.3, AMPLE_WAVES = 2, AT_BARRIER = 32;
  const arkbolt_problem *problem = &subject->setup.problem;
  const double waves = frequency * problem->epsilon * (problem->x_max - problem->x_min);
  const double even_cells = EVEN_SHARE * fmin(1, sqrt(waves / AMPLE_WAVES)) * problem->cells;
  const MeshAxis mesh = mesh_along_x(subject);
  double at_ends[2];
  for (int end = 0; end < 2; end++)
    at_ends[end] = problem->contacts[end] == ARKBOLT_CONTACT_NEUTRAL ? 1 : AT_BARRIER;
  return is_open(subject, "grid.cells") && is_open(subject, "grid.spacing") &&
         remesh_add(&mesh, even_cells, at_ends, revision);
}

Sentence x_axis_remedy(const Subject *subject) {
  const MeshAxis mesh = mesh_along_x(subject);
  if (mesh_hides_feature(&mesh))
    return sentence("the mesh of %d cells misses a thin layer or a jump: set grid.spacing and "
                    "grid.cells to auto",
                    subject->setup.problem.cells);
  return sentence("the mesh of %d cells is to blame: raise grid.cells%s",
                  subject->setup.problem.cells,
                  is_open(subject, "grid.cells") ? "" : ", or set it to auto");
}

void x_axis_apply(const Revision *revision, arkbolt_problem *problem) {
  const arkbolt_choice *spacing = revision_find(revision, "grid.spacing");
  problem->cells = (int)revision_number(revision, "grid.cells", problem->cells);
  if (!spacing)
    return;
  problem->graded = spacing->word != NULL;
  problem->spacing = spacing->count ? choice_function(spacing) : (arkbolt_function){.constant = 1};
}

bool x_axis_keep(const Subject *subject, double share, Revision *revision) {
  const MeshAxis mesh = mesh_along_x(subject);
  const arkbolt_choice *spacing = revision_find(revision, "grid.spacing");
  if (is_open(subject, "grid.cells"))
    choose_number(revision, "grid.cells", ceil(share * subject->setup.problem.cells));
  return !is_open(subject, "grid.spacing") || (spacing && spacing->count) ||
         remesh_keep(&mesh, revision);
}

/* A mesh that followed the data would move under a restart at another voltage. */
bool x_axis_pin(const Subject *subject, Revision *revision) {
  const arkbolt_choice *spacing = revision_find(revision, "grid.spacing");
  return subject->setup.problem.spacing.evaluate && is_open(subject, "grid.spacing") &&
         !(spacing && spacing->count) && x_axis_keep(subject, 1, revision);
}

bool x_axis_grade(const Subject *subject, Revision *revision) {
  if (subject->setup.problem.spacing.evaluate || !is_open(subject, "grid.spacing"))
    return false;
  if (is_open(subject, "grid.cells"))
    choose_word(revision, "grid.cells", "auto");
  return choose_word(revision, "grid.spacing", "auto");
}

bool x_axis_double(const Subject *subject, Revision *revision) {
  return is_open(subject, "grid.cells") &&
         choose_number(revision, "grid.cells", 2 * subject->setup.problem.cells);
}

bool x_axis_is_closed(const Setup *setup) {
  return setup->problem.left != ARKBOLT_BOUNDARY_INFLOW &&
         setup->problem.right != ARKBOLT_BOUNDARY_INFLOW;
}

typedef struct Extent {
  double least, most; /* of |density| */
  double resistance;  /* the integral of 1 / |density| */
  double conductance; /* the least |density| / (width + eps) of a cell, where a flux is read */
} Extent;

static Extent extent_of(const Trace *run, int index, double epsilon) {
  Extent extent = {.least = INFINITY, .conductance = INFINITY};
  for (int i = 0; i < run->cells[0]; i++) {
    const double density = fabs(run->snapshots[index].values[TRACED_DENSITY][i]);
    const double width = run->faces[0][i + 1] - run->faces[0][i];
    extent.least = fmin(extent.least, density);
    extent.most = fmax(extent.most, density);
    extent.resistance += width / density;
    extent.conductance = fmin(extent.conductance, density / (width + epsilon));
  }
  return extent;
}

void x_axis_complete_norm(const Subject *subject, ErrorNorm *norm) {
  const Trace *run = &subject->trace;
  const double epsilon = subject->setup.problem.epsilon;
  FieldScale *flux = &norm->scales[TRACED_FLUX];
  double most = 0, contrast = 0;
  for (int k = 0; k < run->count; k++) {
    const Extent extent = extent_of(run, k, epsilon);
    const double signal =
        fmax(extent.most - extent.least, epsilon * trace_largest(run, k, TRACED_FLUX));
    most = fmax(most, extent.most);
    contrast = extent.most > 0 ? fmax(contrast, signal / extent.most) : contrast;
    flux->round_off = fmax(flux->round_off, ROUND_OFF * extent.conductance);
    flux->natural = fmax(flux->natural, 1 / (extent.resistance + epsilon / extent.least));
  }
  if (!subject->steady) /* that of the mass, over a step */
    flux->round_off +=
        ROUND_OFF * USUAL_STEPS * most * trace_volume(run) / subject->setup.settings.end;
  norm->contrast = contrast > FAINTEST_SHARE ? fmin(1, contrast) : 1;
  flux->faintest = FAINTEST_SHARE * flux->natural;
  if (subject->steady && problem_is_at_rest(&subject->setup.problem, run->snapshots[0].t)) {
    flux->faintest = INFINITY;
    flux->natural = most / (trace_volume(run) + epsilon);
  } else if (!subject->steady && flux->round_off > flux->faintest) {
    flux->faintest = flux->round_off;
    flux->natural = flux->round_off / FAINTEST_SHARE;
  }
  /* Only a device shows the moments. Its velocity is zero where its flux is. */
  for (int field = 0; field < run->layout->field_count; field++) {
    FieldScale *scale = &norm->scales[field];
    scale->is_spared = run->layout->fields[field].centring == WEIGHTED_MEANS &&
                       !subject->setup.problem.x_unit.text;
    if (run->layout->fields[field].quantity == ARKBOLT_VELOCITY) {
      scale->faintest = flux->size <= flux->faintest ? INFINITY : 0;
      scale->natural = epsilon * trace_volume(run) * flux->natural;
    }
  }
}
