#include "ordinates/sheet/sheet.h"

#include "base/function.h"
#include "base/wording.h"

/* Of a cell's width: far above the round-off of a breakpoint, and far below any error. */
static const double INSIDE = 1e-6;

/* A cell's data are integrated by Gauss's two points on so many panels each way. */
enum { PANELS = 4, SIDE = 2 * PANELS };

arkbolt_status sheet_plan(Sheet *sheet, arkbolt_problem *problem, arkbolt_error *error) {
  *sheet = (Sheet){.problem = problem, .mesh.axes = MAX_AXES_OF_SPACE};
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++) {
    GradedAxis graded;
    int *cells = axis == 0 ? &problem->cells : &problem->cells_y;
    TRY(graded_axis_create(&graded, problem, axis, &sheet->pool, error));
    *cells = *cells ? *cells : graded.first_cells;
    if (*cells < graded.stretches)
      return REFUSE(error, axis == 0 ? "grid.cells" : "grid.cells_y",
                    "the ends of the contacts and the jumps of the data need at least %d cells",
                    graded.stretches);
    double *face = pool_array(&sheet->pool, *cells + 1);
    if (!face)
      return NO_MEMORY(error);
    graded_axis_place(&graded, *cells, face);
    sheet->mesh.along[axis] = *cells;
    sheet->mesh.face[axis] = face;
  }
  return ARKBOLT_OK;
}

static arkbolt_point place_in_cell(const NodalMesh *mesh, int cell, double s, double r) {
  return (arkbolt_point){
      .x = mesh->face[0][nodal_cell_place(mesh, 0, cell)] + s * nodal_width(mesh, 0, cell),
      .y = mesh->face[1][nodal_cell_place(mesh, 1, cell)] + r * nodal_width(mesh, 1, cell)};
}

arkbolt_point sheet_place(const NodalMesh *mesh, int node) {
  static const double PLACE[LINE_NODES] = {INSIDE, 0.5, 1 - INSIDE};
  const int own = node % MAX_CELL_NODES;
  return place_in_cell(mesh, node / MAX_CELL_NODES, PLACE[nodal_node_place(0, own)],
                       PLACE[nodal_node_place(1, own)]);
}

static arkbolt_status read_doping(const arkbolt_problem *problem, arkbolt_point at, double *value,
                                  arkbolt_error *error) {
  *value = function_at(&problem->doping, &at);
  if (*value >= 0 && isfinite(*value))
    return ARKBOLT_OK;
  report_error(error, ARKBOLT_CODE_NOT_FINITE, key_text(problem, "poisson.doping"),
               "the doping is negative or not finite at x = %s, y = %s", X_TEXT(problem, at.x),
               X_TEXT(problem, at.y));
  report_place(error, problem, at);
  return ARKBOLT_BAD_INPUT;
}

static double gauss_place(int k) {
  const int panel = k / 2;
  return (panel + 0.5 + (k % 2 - 0.5) / sqrt(3)) / PANELS;
}

/* The nodes' values are scaled to the cell's true mean, so no donor is lost between them. */
static arkbolt_status sample_cell(Sheet *sheet, int cell, arkbolt_error *error) {
  double *values = sheet->doping + (ptrdiff_t)cell * MAX_CELL_NODES, mean = 0, value = 0;
  for (int j = 0; j < MAX_CELL_NODES; j++)
    TRY(read_doping(sheet->problem, sheet_place(&sheet->mesh, cell * MAX_CELL_NODES + j),
                    values + j, error));
  bool is_uniform = true;
  for (int k = 0; k < SIDE * SIDE; k++) {
    TRY(read_doping(sheet->problem,
                    place_in_cell(&sheet->mesh, cell, gauss_place(k % SIDE), gauss_place(k / SIDE)),
                    &value, error));
    mean += value / (SIDE * SIDE);
    is_uniform = is_uniform && value == values[k % MAX_CELL_NODES];
  }
  const double sampled = nodal_mean(&sheet->mesh, sheet->doping, cell);
  for (int j = 0; j < MAX_CELL_NODES && !is_uniform; j++)
    values[j] = sampled > 0 ? values[j] * (mean / sampled) : mean;
  return ARKBOLT_OK;
}

void sheet_project(const NodalMesh *mesh, const arkbolt_function *function, double t,
                   double *values) {
  double basis[SIDE][LINE_NODES];
  for (int k = 0; k < SIDE; k++)
    nodal_basis(gauss_place(k), basis[k]);
  array_zero(values, nodal_nodes(mesh));
  for (int cell = 0; cell < nodal_cells(mesh); cell++, values += MAX_CELL_NODES) {
    for (int k = 0; k < SIDE * SIDE; k++) {
      arkbolt_point at = place_in_cell(mesh, cell, gauss_place(k % SIDE), gauss_place(k / SIDE));
      at.t = t;
      const double part = function_at(function, &at) / (SIDE * SIDE);
      for (int j = 0; j < MAX_CELL_NODES; j++)
        values[j] += part * basis[k % SIDE][nodal_node_place(0, j)] *
                     basis[k / SIDE][nodal_node_place(1, j)] / nodal_share(mesh, j);
    }
  }
}

static void number_points(Sheet *sheet) {
  const NodalMesh *mesh = &sheet->mesh;
  for (int node = 0; node < sheet->nodes; node++) {
    const int cell = node / MAX_CELL_NODES, own = node % MAX_CELL_NODES;
    const int x = 2 * nodal_cell_place(mesh, 0, cell) + nodal_node_place(0, own);
    const int y = 2 * nodal_cell_place(mesh, 1, cell) + nodal_node_place(1, own);
    const int point = sheet->point[node] = y * sheet_points_along(mesh, 0) + x;
    sheet->volume[node] =
        nodal_share(mesh, own) * nodal_width(mesh, 0, cell) * nodal_width(mesh, 1, cell);
    sheet->point_volume[point] += sheet->volume[node];
    sheet->conductor[point] = NO_ELECTRODE;
  }
}

static int electrode_over(const arkbolt_problem *problem, arkbolt_side side, double place) {
  for (int k = 0; k < problem->electrode_count; k++) {
    const arkbolt_electrode *electrode = &problem->electrodes[k];
    if (electrode->side == side && electrode->from < place && place < electrode->to)
      return k;
  }
  return NO_ELECTRODE;
}

static void cover_wall(Sheet *sheet, arkbolt_side side) {
  for (int place = 0; place < wall_length(&sheet->mesh, side); place++) {
    const double *face = sheet->mesh.face[1 - side_axis(side)] + place / LINE_NODES;
    const int electrode = electrode_over(sheet->problem, side, (face[0] + face[1]) / 2);
    sheet->electrode[side][place / LINE_NODES] = electrode;
    if (electrode != NO_ELECTRODE)
      sheet->covered[sheet->covered_count++] =
          (Covered){electrode, node_on_wall(&sheet->mesh, side, place),
                    NODE_WEIGHT[place % LINE_NODES] * (face[1] - face[0])};
  }
}

/* An ohmic contact emits the doping beside it; where that jumps, the heavier. */
static arkbolt_status find_emission(Sheet *sheet, const Covered *covered, arkbolt_error *error) {
  const arkbolt_problem *problem = sheet->problem;
  const arkbolt_electrode *electrode = &problem->electrodes[covered->electrode];
  const arkbolt_point at = sheet_place(&sheet->mesh, covered->node);
  const int point = sheet->point[covered->node];
  const double density = electrode->kind <= ARKBOLT_ELECTRODE_RESERVOIR
                             ? function_at(&problem->doping, &at)
                             : electrode->density;
  if (!(density > 0)) {
    report_error(error, ARKBOLT_CODE_INPUT, key_text(problem, "poisson.doping"),
                 "the doping is 0 at x = %s, y = %s, so the ohmic contact %s would emit nothing; "
                 "dope that place, or give the contact a barrier",
                 X_TEXT(problem, at.x), X_TEXT(problem, at.y), electrode->name);
    report_place(error, problem, at);
    return ARKBOLT_BAD_INPUT;
  }
  if (covered->electrode == 0)
    sheet->reference = fmax(sheet->reference, density);
  if (electrode_conducts(electrode)) {
    sheet->conductor[point] = covered->electrode;
    sheet->emitted[point] = fmax(sheet->emitted[point], density);
  }
  return ARKBOLT_OK;
}

static bool allocate(Sheet *sheet) {
  const NodalMesh *mesh = &sheet->mesh;
  Pool *pool = &sheet->pool;
  sheet->nodes = (int)nodal_nodes(mesh);
  sheet->points = sheet_points_along(mesh, 0) * sheet_points_along(mesh, 1);
  sheet->point = pool_items(pool, sheet->nodes, sizeof(int));
  sheet->volume = pool_array(pool, sheet->nodes);
  sheet->doping = pool_array(pool, sheet->nodes);
  int rim = 0;
  for (arkbolt_side side = 0; side <= ARKBOLT_SIDE_BOTTOM; side++) {
    sheet->electrode[side] = pool_items(pool, wall_length(mesh, side), sizeof(int));
    rim += wall_length(mesh, side);
  }
  sheet->covered = pool_items(pool, rim, sizeof(Covered));
  sheet->point_volume = pool_array(pool, sheet->points);
  sheet->conductor = pool_items(pool, sheet->points, sizeof(int));
  sheet->emitted = pool_array(pool, sheet->points);
  return !pool->failed;
}

arkbolt_status sheet_fill(Sheet *sheet, arkbolt_error *error) {
  if (!allocate(sheet))
    return NO_MEMORY(error);
  number_points(sheet);
  for (int cell = 0; cell < nodal_cells(&sheet->mesh); cell++)
    TRY(sample_cell(sheet, cell, error));
  for (arkbolt_side side = 0; side <= ARKBOLT_SIDE_BOTTOM; side++)
    cover_wall(sheet, side);
  for (int k = 0; k < sheet->covered_count; k++)
    TRY(find_emission(sheet, &sheet->covered[k], error));
  return ARKBOLT_OK;
}

void sheet_destroy(Sheet *sheet) {
  pool_free(&sheet->pool);
}
