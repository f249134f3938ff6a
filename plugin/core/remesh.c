/* The cells per length go as sqrt(|u_xx| / range of u), which evens out the error of linear
 * interpolation. That needs no order of accuracy, and so serves at jumps and in layers too. */
#include "core/remesh.h"

#include "base/function.h"
#include <math.h>
#include <stdlib.h>

static const double EVEN_SHARE = 0.3; /* of the cells, which are spread evenly */

/* Of the width from one cell to the next. The second, for a mesh that only measures, is e^0.5. */
static const double GROWTH = 0.15, COARSE_GROWTH = 0.5;

/* A field that varies by less than this share of its size is flat but for noise. */
static const double FLAT = 1e-7;

enum { MOST_ROWS = 2000 }; /* of a table of the run's own spacing */

static int cells_of(const MeshAxis *mesh) {
  return mesh->run->cells[mesh->axis];
}

static double width_of(const MeshAxis *mesh, int i) {
  return mesh->run->faces[mesh->axis][i + 1] - mesh->run->faces[mesh->axis][i];
}

/* Between neighbouring cells along an axis. */
static size_t stride_of(const Trace *run, int axis) {
  size_t stride = 1;
  for (int before = 0; before < axis; before++)
    stride *= (size_t)run->cells[before];
  return stride;
}

/* Raises `demand` to what the cell values u ask for. Variations under `scale` count for less. */
static void add_field(const MeshAxis *mesh, const double *u, double scale, double *demand) {
  const size_t size = mesh->run->sizes[TRACED_DENSITY], stride = stride_of(mesh->run, mesh->axis);
  const int n = cells_of(mesh);
  double least = INFINITY, most = -INFINITY;
  for (size_t cell = 0; cell < size; cell++) {
    least = fmin(least, u[cell]);
    most = fmax(most, u[cell]);
  }
  if (!(most - least > FLAT * fmax(fabs(most), fabs(least))))
    return;
  for (size_t cell = 0; cell < size; cell++) {
    const int i = (int)(cell / stride % (size_t)n);
    if (i == 0 || i == n - 1)
      continue;
    const double left = (width_of(mesh, i - 1) + width_of(mesh, i)) / 2;
    const double right = (width_of(mesh, i) + width_of(mesh, i + 1)) / 2;
    const double bend =
        ((u[cell + stride] - u[cell]) / right - (u[cell] - u[cell - stride]) / left) * 2 /
        (left + right);
    demand[i] = fmax(demand[i], sqrt(fabs(bend) / fmax(most - least, scale)));
  }
  demand[0] = demand[1];
  demand[n - 1] = demand[n - 2];
}

static void add_flux(const MeshAxis *mesh, const double *flux, double scale, double *u,
                     double *demand) {
  const TracedField *field = &mesh->run->layout->fields[TRACED_FLUX];
  if (field->centring != FACE_VALUES)
    return;
  const size_t stride = stride_of(mesh->run, field->axis);
  const size_t block = stride * (size_t)mesh->run->cells[field->axis];
  for (size_t cell = 0; cell < mesh->run->sizes[TRACED_DENSITY]; cell++) {
    const size_t face = cell + cell / block * stride;
    u[cell] = (flux[face] + flux[face + stride]) / 2;
  }
  add_field(mesh, u, scale, demand);
}

/* The logarithm finds where a low density holds the current back, as in a barrier. */
static void add_snapshot(const MeshAxis *mesh, const Snapshot *now, double largest_flux, double *u,
                         double *demand) {
  const double *density = now->values[TRACED_DENSITY], *potential = now->values[TRACED_POTENTIAL];
  add_flux(mesh, now->values[TRACED_FLUX], largest_flux, u, demand);
  add_field(mesh, density, 0, demand);
  add_field(mesh, potential, 1, demand);
  bool has_field = false;
  for (size_t cell = 0; cell < mesh->run->sizes[TRACED_DENSITY]; cell++) {
    if (!(density[cell] > 0))
      return;
    has_field = has_field || potential[cell] != potential[0];
    u[cell] = log(density[cell]);
  }
  if (has_field)
    add_field(mesh, u, 1, demand);
}

/* Cells per length, for one cell in all. `u` has room for a field. */
static void find_demand(const MeshAxis *mesh, double *u, double *demand) {
  const Trace *run = mesh->run;
  const int first = run->count > 1;
  double largest_flux = 0, total = 0, length = 0;
  for (int k = first; k < run->count; k++)
    largest_flux = fmax(largest_flux, trace_largest(run, k, TRACED_FLUX));
  for (int k = 0; k < run->count; k++)
    add_snapshot(mesh, &run->snapshots[k], k < first ? INFINITY : largest_flux, u, demand);
  for (int i = 0; i < cells_of(mesh); i++) {
    total += demand[i] * width_of(mesh, i);
    length += width_of(mesh, i);
  }
  for (int i = 0; i < cells_of(mesh); i++)
    demand[i] = total > 0 ? (1 - EVEN_SHARE) * demand[i] / total + EVEN_SHARE / length : 1 / length;
}

/* Chooses a table with knots at the two ends and at the centres, and carries the demand at the
 * centres on to the ends. It has no knots if memory runs out. */
static Spacing choose_knots(const MeshAxis *mesh, double growth, double *demand,
                            Revision *revision) {
  const int n = cells_of(mesh);
  const double *faces = mesh->run->faces[mesh->axis];
  const arkbolt_choice *table = choose_table(revision, mesh->spacing_key, n + 2);
  if (!table)
    return (Spacing){0};
  for (int i = 0; i < n; i++)
    table->x[i + 1] = (faces[i] + faces[i + 1]) / 2;
  table->x[0] = faces[0];
  table->x[n + 1] = faces[n];
  demand[0] = demand[1];
  demand[n + 1] = demand[n];
  return (Spacing){n + 2, table->x, table->values, mesh->periodic, growth};
}

int remesh(const MeshAxis *mesh, int cells, bool may_add, Revision *revision) {
  const int n = cells_of(mesh);
  double *demand = calloc((size_t)n + 2 + mesh->run->sizes[TRACED_DENSITY], sizeof *demand);
  if (!demand)
    return 0;
  double *inner = demand + 1;
  find_demand(mesh, demand + n + 2, inner);
  for (int i = 0; i < n; i++) {
    const double present = 1 / width_of(mesh, i);
    const double wanted = cells * (mesh->is_wary ? fmin(inner[i], present / n) : inner[i]);
    inner[i] = may_add ? fmax(wanted, present) : (inner[i] + present / n) / 2;
  }
  const Spacing spacing =
      choose_knots(mesh, fmax(GROWTH, mesh->run->layout->growth), demand, revision);
  if (!spacing.count)
    cells = 0;
  else if (may_add)
    cells = (int)ceil(spacing_fill(&spacing, demand, 1));
  else
    spacing_fit(&spacing, demand, cells);
  if (cells)
    spacing_pin(&spacing, cells, mesh->features);
  free(demand);
  return cells;
}

bool remesh_add(const MeshAxis *mesh, double even_cells, const double at_ends[2],
                Revision *revision) {
  static const double STEEPEST = 0.2; /* growth, as in a first mesh */
  const int n = cells_of(mesh);
  const double *faces = mesh->run->faces[mesh->axis];
  double *demand = calloc((size_t)n + 2, sizeof *demand);
  if (!demand)
    return false;
  for (int i = 0; i < n; i++)
    demand[i + 1] = 1 / width_of(mesh, i) + even_cells / (faces[n] - faces[0]);
  const Spacing spacing =
      choose_knots(mesh, fmax(STEEPEST, mesh->run->layout->growth), demand, revision);
  demand[0] *= at_ends[0];
  demand[n + 1] *= at_ends[1];
  const int cells = spacing.count ? (int)ceil(spacing_fill(&spacing, demand, 1)) : 0;
  free(demand);
  if (cells)
    spacing_pin(&spacing, cells, mesh->features);
  return cells && choose_number(revision, mesh->cells_key, cells);
}

/* With fewer cells, a graded mesh would change faster than a stencil allows. */
bool remesh_scale(const MeshAxis *mesh, int grade, Revision *revision) {
  const int n = cells_of(mesh), cells = (int)ceil(ldexp(n, grade));
  choose_number(revision, mesh->cells_key, cells);
  if (grade >= 0 || !function_uses(mesh->spacing, ARKBOLT_ARG_X))
    return true;
  double *demand = calloc((size_t)n + 2, sizeof *demand);
  if (!demand)
    return false;
  for (int i = 0; i < n; i++)
    demand[i + 1] = 1 / width_of(mesh, i);
  const Spacing spacing = choose_knots(mesh, COARSE_GROWTH, demand, revision);
  if (spacing.count)
    spacing_fit(&spacing, demand, cells);
  free(demand);
  return spacing.count > 0;
}

/* A spacing is smooth, so a mesh of very many cells needs no row for each. */
bool remesh_keep(const MeshAxis *mesh, Revision *revision) {
  if (!mesh->spacing->evaluate)
    return choose_number(revision, mesh->spacing_key, 1);
  const int n = cells_of(mesh), stride = 1 + n / MOST_ROWS, rows = (n + stride - 1) / stride + 1;
  const arkbolt_choice *table = choose_table(revision, mesh->spacing_key, rows);
  for (int i = 0; table && i < rows; i++) {
    table->x[i] = mesh->run->faces[mesh->axis][i + 1 < rows ? i * stride : n];
    table->values[i] = function_at(mesh->spacing, &(arkbolt_point){.x = table->x[i]});
  }
  if (table)
    spacing_pin(&(Spacing){.count = rows, .x = table->x, .width = table->values}, n,
                mesh->features);
  return table != NULL;
}

bool mesh_hides_feature(const MeshAxis *mesh) {
  const double *faces = mesh->run->faces[mesh->axis];
  for (int k = 0, i = 0; mesh->features && k < mesh->features->count; k++) {
    const Feature *feature = &mesh->features->list[k];
    while (i + 1 < cells_of(mesh) && faces[i + 1] < feature->x)
      i++;
    if (width_of(mesh, i) > feature->extent)
      return true;
  }
  return false;
}
