#include "ordinates/transistor/barring.h"

#include "base/function.h"
#include "base/report.h"

/* Of a cell's density: a negative part of f that shows it to be error. Each round of barring sets
 * an iteration back, so later ones ask for more. */
static const double FIRST_SPOILT = 0.2, LATER_SPOILT = 0.6;

/* Of that part: the error that other cells inherit. */
static const double INHERITED = 0.1;

/* The flux of a Maxwellian of density 1 through a surface. */
static const double ESCAPE = 0.28209479177387814;

enum { NO_CELL = -1 };

bool barring_create(Barring *barring, const PlaneEquations *equations) {
  const NodalMesh *mesh = &equations->sheet->mesh;
  const NodalMesh halved = {.along = {mesh->along[0] / 2, mesh->along[1] / 2}};
  *barring = (Barring){.equations = equations};
  Pool *pool = &barring->pool;
  barring->is_barred = pool_items(pool, nodal_cells(mesh), sizeof(double));
  barring->means = pool_items(pool, nodal_cells(mesh), sizeof(CellMeans));
  barring->work = pool_array(pool, nodal_cells(mesh));
  barring->solution =
      pool_array(pool, (ptrdiff_t)sheet_points_along(&halved, 0) * sheet_points_along(&halved, 1));
  return point_matrix_create(&barring->matrix, &halved, 1, NULL) && !pool->failed;
}

void barring_destroy(Barring *barring) {
  point_matrix_destroy(&barring->matrix);
  pool_free(&barring->pool);
}

void barring_clear(Barring *barring) {
  memset(barring->is_barred, false, (size_t)nodal_cells(&barring->equations->sheet->mesh));
  barring->count = 0;
}

static double exponent_at(const PlaneEquations *equations, int node) {
  return 2 * equations->potential[equations->sheet->point[node]];
}

static double level_of(const PlaneEquations *equations, int cell) {
  const int first = cell * MAX_CELL_NODES;
  double top = -INFINITY, mean = 0;
  for (int k = 0; k < MAX_CELL_NODES; k++)
    top = fmax(top, exponent_at(equations, first + k));
  for (int k = 0; k < MAX_CELL_NODES; k++)
    mean += nodal_share(&equations->sheet->mesh, k) * exp(exponent_at(equations, first + k) - top);
  return top + log(mean);
}

/* In equilibrium: the density at a node of the sheet, over the mean of its cell or of the next. */
static double shape_at(const Barring *barring, int cell, int node) {
  return exp(exponent_at(barring->equations, node) - barring->means[cell].level);
}

static void find_means(const Barring *barring, Fields state, const double *step) {
  const PlaneEquations *equations = barring->equations;
  const PhaseSpace *space = &equations->space;
  const NodalMesh *mesh = &space->mesh;
  const size_t size = (size_t)nodal_cells(&equations->sheet->mesh) * sizeof(CellMeans);
  memset(barring->means, 0, size);
  for (int cell = 0; cell < nodal_cells(mesh); cell++) {
    const int whole = whole_cell(&equations->block, cell);
    barring->means[whole] = (CellMeans){
        nodal_mean(mesh, state.density, cell) + (step ? nodal_mean(mesh, step, cell) : 0),
        equations->source ? nodal_mean(mesh, equations->source, cell) : 0,
        nodal_mean(mesh, equations->growth, cell),
        spectrum_free_path(space->spectrum, nodal_mean(mesh, equations->medium.rate, cell),
                           equations->cell_impurities + cell * space->spectrum->width),
        level_of(equations, whole)};
  }
  team_sum(equations->team, (double *)barring->means, (ptrdiff_t)(size / sizeof(double)));
}

/* The density of -f where f is negative. */
static double negative_part(const PhaseSpace *space, Fields state, int cell) {
  const Spectrum *spectrum = space->spectrum;
  double twice[MAX_ENERGIES] = {0};
  for (int k = 0; k < MAX_CELL_NODES; k++) {
    const Distribution f = phase_at(space, distribution_of(state), cell * MAX_CELL_NODES + k);
    for (int a = 0; a < space->directions->count; a++) {
      const double share = nodal_share(&space->mesh, k) * space->directions->share[a];
      for (int i = 0; i < spectrum->size; i++) {
        const double value =
            *f.density * spectrum->maxwellian[i] + f.deviation[a * spectrum->width + i];
        twice[i] += share * (fabs(value) - value);
      }
    }
  }
  return array_dot(spectrum->weight, twice, spectrum->size) / 2;
}

/* A beam's f rings in energy and direction too, but its density is sound, and is not scarce. */
bool barring_extend(Barring *barring, double scarcity, Fields state, const double *step) {
  const PlaneEquations *equations = barring->equations;
  const int cells = nodal_cells(&equations->sheet->mesh), before = barring->count;
  const double spoilt = before == 0 ? FIRST_SPOILT : LATER_SPOILT;
  double *errors = barring->work, worst = 0;
  find_means(barring, state, step);
  array_zero(errors, cells);
  for (int cell = 0; cell < nodal_cells(&equations->space.mesh); cell++) {
    const int whole = whole_cell(&equations->block, cell);
    if (!barring->is_barred[whole] && barring->means[whole].density < scarcity)
      errors[whole] = fmin(scarcity, negative_part(&equations->space, state, cell));
  }
  team_sum(equations->team, errors, cells);
  for (int cell = 0; cell < cells; cell++)
    if (errors[cell] > spoilt * barring->means[cell].density)
      worst = fmax(worst, errors[cell]);
  for (int cell = 0; cell < cells; cell++) {
    const double least = fmax(errors[cell] / spoilt, INHERITED * worst);
    if (!barring->is_barred[cell] && barring->means[cell].density <= least) {
      barring->is_barred[cell] = true;
      barring->count++;
    }
  }
  return barring->count > before;
}

/* With no deviation anywhere, nothing has been solved, or nothing moves. */
void barring_recognise(Barring *barring, double densest, Fields state) {
  const PlaneEquations *equations = barring->equations;
  const NodalMesh *mesh = &equations->space.mesh;
  const ptrdiff_t size = MAX_CELL_NODES * phase_node_size(&equations->space);
  const int cells = nodal_cells(&equations->sheet->mesh);
  bool is_still = true;
  array_zero(barring->work, cells);
  for (int cell = 0; cell < nodal_cells(mesh); cell++) {
    ptrdiff_t k = 0;
    while (k < size && state.deviation[cell * size + k] == 0)
      k++;
    is_still = is_still && k == size;
    barring->work[whole_cell(&equations->block, cell)] =
        k == size && nodal_mean(mesh, state.density, cell) < densest;
  }
  team_sum(equations->team, barring->work, cells);
  is_still = team_agrees(equations->team, is_still);
  barring->count = 0;
  for (int cell = 0; cell < cells; cell++) {
    barring->is_barred[cell] = !is_still && barring->work[cell] > 0;
    barring->count += barring->is_barred[cell];
  }
}

static int cell_beyond(const NodalMesh *mesh, int cell, arkbolt_side side) {
  const int axis = side_axis(side), end = side_end(side);
  if (nodal_cell_place(mesh, axis, cell) == end * (mesh->along[axis] - 1))
    return NO_CELL;
  return cell + (2 * end - 1) * nodal_cell_step(mesh, axis);
}

static int node_on_face(int cell, arkbolt_side side, int place) {
  const int axis = side_axis(side);
  return cell * MAX_CELL_NODES + side_end(side) * LAST_NODE * nodal_node_step(axis) +
         place * nodal_node_step(1 - axis);
}

static bool is_barred(const Barring *barring, int cell) {
  return cell != NO_CELL && barring->is_barred[cell];
}

static double volume_of_cell(const NodalMesh *mesh, int cell) {
  return nodal_width(mesh, 0, cell) * nodal_width(mesh, 1, cell);
}

/* Through one side of a sheet's cell, the flux out is `going` times its density, less `coming`
 * times the density beyond; for a contact that is 1. */
typedef struct Passage {
  int beyond, contact;
  double going, coming;
} Passage;

/* Electrons diffuse to the face, and escape through it. */
static Passage passage_of(const Barring *barring, int cell, arkbolt_side side) {
  const Sheet *sheet = barring->equations->sheet;
  const NodalMesh *mesh = &sheet->mesh;
  const int axis = side_axis(side), beyond = cell_beyond(mesh, cell, side);
  const int contact = beyond == NO_CELL
                          ? sheet->electrode[side][nodal_cell_place(mesh, 1 - axis, cell)]
                          : NO_ELECTRODE;
  Passage passage = {beyond, contact, 0, 0};
  if (beyond == NO_CELL &&
      (contact == NO_ELECTRODE || !electrode_conducts(&sheet->problem->electrodes[contact])))
    return passage;
  if (!is_barred(barring, cell) && !is_barred(barring, beyond))
    return passage;
  double resistance = 1 / ESCAPE + nodal_width(mesh, axis, cell) / barring->means[cell].free_path;
  if (beyond != NO_CELL)
    resistance += nodal_width(mesh, axis, beyond) / barring->means[beyond].free_path;
  for (int place = 0; place < LINE_NODES; place++) {
    const int node = node_on_face(cell, side, place);
    const double conductance = NODE_WEIGHT[place] * nodal_width(mesh, 1 - axis, cell) / resistance;
    passage.going += conductance * shape_at(barring, cell, node);
    passage.coming += conductance * (beyond == NO_CELL ? sheet->emitted[sheet->point[node]]
                                                       : shape_at(barring, beyond, node));
  }
  return passage;
}

static double density_beyond(const Barring *barring, Passage passage) {
  return passage.beyond == NO_CELL ? 1 : barring->means[passage.beyond].density;
}

/* Writes what each node of a sheet's cell gains, and adds what leaves through each contact. */
static void find_gains(const Barring *barring, int cell, double *gains, double *drained) {
  double lost = 0;
  for (arkbolt_side side = 0; side <= ARKBOLT_SIDE_BOTTOM; side++) {
    const Passage passage = passage_of(barring, cell, side);
    const double flux = passage.going * barring->means[cell].density -
                        passage.coming * density_beyond(barring, passage);
    lost += flux / volume_of_cell(&barring->equations->sheet->mesh, cell);
    if (passage.contact != NO_ELECTRODE)
      drained[passage.contact] += flux;
  }
  for (int k = 0; k < MAX_CELL_NODES; k++)
    gains[k] = lost == 0 ? 0 : -lost * shape_at(barring, cell, cell * MAX_CELL_NODES + k);
}

/* The electrons that enter a block's cell through a face come from a mirror, not from beyond. */
static void reflect(const PlaneEquations *equations, Distribution f, int cell, arkbolt_side side,
                    double *rates) {
  const PhaseSpace *space = &equations->space;
  const Spectrum *spectrum = space->spectrum;
  const int axis = side_axis(side), end = side_end(side);
  const int beyond = cell_beyond(&space->mesh, cell, side);
  const int along_wall = nodal_cell_place(&space->mesh, 1 - axis, cell) * LINE_NODES;
  const double lift = (1 - 2 * end) * LIFT / nodal_width(&space->mesh, axis, cell);
  for (int place = 0; place < LINE_NODES; place++) {
    const int node = node_on_face(cell, side, place);
    const Distribution own = phase_at(space, f, node);
    const Distribution other =
        beyond == NO_CELL ? plane_ghost(equations, side, along_wall + place)
                          : phase_at(space, f, node_on_face(beyond, side_of(axis, !end), place));
    const double jump = beyond_noise(*own.density - *other.density, fabs(*own.density));
    for (int a = 0; a < space->directions->count; a++) {
      const double inward = lift * space->directions->cosine[axis][a];
      const double *coming = other.deviation + a * spectrum->width;
      const double *leaving = own.deviation + equations->sphere->mirror[axis][a] * spectrum->width;
      double *row = rates + node * phase_node_size(space) + a * spectrum->width;
      for (int i = 0; i < spectrum->size && inward > 0; i++)
        row[i] +=
            inward * spectrum->speed[i] * (leaving[i] - coming[i] + jump * spectrum->maxwellian[i]);
    }
  }
}

void barring_amend(const Barring *barring, Fields state, double *rates) {
  const PlaneEquations *equations = barring->equations;
  const PhaseSpace *space = &equations->space;
  const ptrdiff_t size = phase_node_size(space);
  if (barring->count == 0)
    return;
  find_means(barring, state, NULL);
  for (int cell = 0; cell < nodal_cells(&space->mesh); cell++) {
    const int whole = whole_cell(&equations->block, cell);
    double *own = rates + size * MAX_CELL_NODES * cell;
    if (is_barred(barring, whole)) {
      array_zero(own, MAX_CELL_NODES * size);
      continue;
    }
    double gains[MAX_CELL_NODES], drained[ARKBOLT_MOST_ELECTRODES] = {0};
    find_gains(barring, whole, gains, drained);
    for (int k = 0; k < MAX_CELL_NODES; k++)
      if (gains[k] != 0)
        phase_add_maxwellian(space, gains[k], own + k * size);
    for (arkbolt_side side = 0; side <= ARKBOLT_SIDE_BOTTOM; side++)
      if (is_barred(barring, cell_beyond(&equations->sheet->mesh, whole, side)))
        reflect(equations, distribution_of(state), cell, side, rates);
  }
}

static int point_of_cell(const Barring *barring, int cell) {
  const int row = barring->equations->block.row;
  return cell / row * barring->matrix.width + cell % row;
}

/* The source goes by its tangent, where that falls with the density. */
static void fill_balance(const Barring *barring, int cell) {
  const CellMeans *own = &barring->means[cell];
  const int row = point_of_cell(barring, cell);
  const double volume = volume_of_cell(&barring->equations->sheet->mesh, cell);
  const double decay = fmax(-own->growth, 0);
  double *diagonal = point_matrix_at(&barring->matrix, row, row),
         *side_of_row = barring->solution + row;
  *diagonal = volume * decay;
  *side_of_row = volume * (own->source + decay * own->density);
  for (arkbolt_side side = 0; side <= ARKBOLT_SIDE_BOTTOM; side++) {
    const Passage passage = passage_of(barring, cell, side);
    *diagonal += passage.going;
    if (is_barred(barring, passage.beyond))
      *point_matrix_at(&barring->matrix, row, point_of_cell(barring, passage.beyond)) =
          -passage.coming;
    else
      *side_of_row += passage.coming * density_beyond(barring, passage);
  }
}

bool barring_solve(Barring *barring, Fields state, const double *step) {
  const PlaneEquations *equations = barring->equations;
  PointMatrix *matrix = &barring->matrix;
  if (barring->count == 0)
    return true;
  find_means(barring, state, step);
  point_matrix_clear(matrix);
  for (int point = 0; point < matrix->width * matrix->height; point++) {
    *point_matrix_at(matrix, point, point) = 1;
    barring->solution[point] = 0;
  }
  for (int cell = 0; cell < nodal_cells(&equations->sheet->mesh); cell++)
    if (is_barred(barring, cell))
      fill_balance(barring, cell);
  if (!team_agrees(equations->team, point_matrix_factor(matrix)))
    return !FAIL(equations->fault, ARKBOLT_CODE_NOT_FINITE, "the density is not finite");
  point_matrix_solve(matrix, barring->solution);
  return true;
}

double barring_density(const Barring *barring, int node) {
  const int cell = node / MAX_CELL_NODES;
  return barring->solution[point_of_cell(barring, cell)] * shape_at(barring, cell, node);
}

void barring_write(const Barring *barring, const Fields *less, Fields fields) {
  const PlaneEquations *equations = barring->equations;
  const ptrdiff_t size = phase_node_size(&equations->space);
  for (int node = 0; node < equations->nodes; node++) {
    const int whole = whole_node(&equations->block, node);
    if (!is_barred(barring, whole / MAX_CELL_NODES))
      continue;
    fields.density[node] = barring_density(barring, whole) - (less ? less->density[node] : 0);
    for (ptrdiff_t k = node * size; k < (node + 1) * size; k++)
      fields.deviation[k] = less ? -less->deviation[k] : 0;
  }
}

/* A barred cell shows no flux within it. So what is generated there is moved to where its gains
 * take it from; under any weight the two then cancel. */
void barring_add_currents(const Barring *barring, Fields state, const double *weights,
                          double *currents) {
  const PlaneEquations *equations = barring->equations;
  const Sheet *sheet = equations->sheet;
  const int contacts = sheet->problem->electrode_count;
  double gains[MAX_CELL_NODES], carried[ARKBOLT_MOST_ELECTRODES] = {0};
  if (barring->count == 0)
    return;
  find_means(barring, state, NULL);
  for (int node = 0; node < equations->nodes; node++) {
    const int whole = whole_node(&equations->block, node), cell = whole / MAX_CELL_NODES;
    if (node % MAX_CELL_NODES == 0)
      find_gains(barring, cell, gains, carried);
    double gain = gains[node % MAX_CELL_NODES];
    if (equations->source && is_barred(barring, cell))
      gain +=
          barring->means[cell].source * shape_at(barring, cell, whole) - equations->source[node];
    for (ptrdiff_t k = 0; k < contacts; k++)
      carried[k] += volume_of(equations, node) * gain *
                    weights[k * sheet->points + point_of(equations, node)];
  }
  team_sum(equations->team, carried, contacts);
  for (int k = 0; k < contacts; k++)
    currents[k] += carried[k] / sheet->problem->epsilon;
}
