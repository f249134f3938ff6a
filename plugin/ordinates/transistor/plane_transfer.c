/* Carries a state to other grids: f and the potential each by their polynomials, and then the
 * electrons screen what the two disagree by. A team hands the old cells round, a few at a time. */
#include "ordinates/transistor/plane_entries.h"

#include "ordinates/transport/sizes.h"

/* Of the potential. The last step is linear, and so misses Boltzmann's factor by its square; more
 * than round-off there would drown a faint current. */
static const double SETTLED = 1e-7;

typedef struct Transfer {
  Pool pool;
  Plane *from, *to;
  Fields state;
  double *energies; /* by columns, the matrix between their grids */
  double directions[MAX_DIRECTIONS][MAX_DIRECTIONS]; /* and between their directions */
  double *row;     /* a row of an old block: the deviations, and then the densities */
  double *sizes;   /* [node of that row]: the logarithms of their sizes */
  double *between; /* a deviation at a new node, on the old grids of momentum */
  double *shells;  /* and on the new energies */
} Transfer;

/* Of a new node in the old mesh. */
typedef struct Place {
  int cell[MAX_AXES_OF_SPACE];
  double basis[MAX_CELL_NODES];
} Place;

static Place place_of(const NodalMesh *old, const NodalMesh *mesh, int node) {
  const arkbolt_point inside = sheet_place(mesh, node);
  Place place;
  double along[MAX_AXES_OF_SPACE][LINE_NODES];
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++) {
    const double *own = mesh->face[axis] + nodal_cell_place(mesh, axis, node / MAX_CELL_NODES);
    const double x = own[0] + (own[1] - own[0]) * nodal_node_place(axis, node % MAX_CELL_NODES) / 2;
    const double *face = old->face[axis];
    while (face + 1 < old->face[axis] + old->along[axis] && face[1] < (axis ? inside.y : inside.x))
      face++;
    place.cell[axis] = (int)(face - old->face[axis]);
    nodal_basis((x - face[0]) / (face[1] - face[0]), along[axis]);
  }
  for (int k = 0; k < MAX_CELL_NODES; k++)
    place.basis[k] = along[0][nodal_node_place(0, k)] * along[1][nodal_node_place(1, k)];
  return place;
}

/* The size of f goes by its logarithm, as in equilibrium, so the density stays positive. */
static double interpolate(const Transfer *transfer, const Place *place, Fields row,
                          ptrdiff_t first) {
  const ptrdiff_t count = phase_node_size(&transfer->from->equations.space);
  const double *sizes = transfer->sizes + first;
  const double logarithm = array_dot(place->basis, sizes, MAX_CELL_NODES);
  double density = 0;
  Sum sum = {0};
  for (int node = 0; node < MAX_CELL_NODES; node++) {
    if (place->basis[node] == 0)
      continue;
    const double share =
        place->basis[node] * (isfinite(logarithm) ? exp(logarithm - sizes[node]) : 1);
    density += share * row.density[first + node];
    sum.factor[sum.count] = share;
    sum.array[sum.count++] = row.deviation + (first + node) * count;
  }
  transfer->to->arrays.kernels->combine(&sum, transfer->between, 0, count);
  return density;
}

static void carry_momentum(const Transfer *transfer, double *deviation) {
  const PhaseSpace *from = &transfer->from->equations.space, *to = &transfer->to->equations.space;
  const Spectrum *old = from->spectrum, *spectrum = to->spectrum;
  const ModeKernels *kernels = KERNEL_SELECT(mode_kernels, to->simd);
  const int count = from->directions->count;
  array_zero(transfer->shells, count * spectrum->width);
  for (int b = 0; b < count; b++)
    kernels->add_product(transfer->energies, spectrum->width, old->size,
                         transfer->between + b * old->width,
                         transfer->shells + b * spectrum->width);
  for (int a = 0; a < to->directions->count; a++) {
    const int first = a / (to->directions->count / QUADRANTS) * (count / QUADRANTS);
    kernels->add_product(transfer->shells + first * spectrum->width, spectrum->width,
                         count / QUADRANTS, transfer->directions[a] + first,
                         deviation + a * spectrum->width);
  }
  phase_add_maxwellian(to, -phase_density(to, deviation), deviation);
}

/* Fills the nodes that lie in row y of an old block. */
static void carry_row(const Transfer *transfer, const CellBlock *block, int y, Fields row) {
  const PhaseSpace *from = &transfer->from->equations.space, *to = &transfer->to->equations.space;
  const NodalMesh *old = &transfer->from->sheet.mesh, *mesh = &to->mesh;
  for (int node = 0; node < block->mesh.along[0] * MAX_CELL_NODES; node++)
    transfer->sizes[node] = log(size_at(from, row, node));
  for (int line = 0; line < LINE_NODES * mesh->along[1]; line++) {
    if (place_of(old, mesh, lattice_node(mesh, 0, 0, line)).cell[1] != block->first[1] + y)
      continue;
    for (int along = 0; along < LINE_NODES * mesh->along[0]; along++) {
      const int node = lattice_node(mesh, 0, along, line);
      const Place place = place_of(old, mesh, node);
      const ptrdiff_t first = (ptrdiff_t)(place.cell[0] - block->first[0]) * MAX_CELL_NODES;
      if (first < 0 || first >= (ptrdiff_t)block->mesh.along[0] * MAX_CELL_NODES)
        continue;
      transfer->state.density[node] = interpolate(transfer, &place, row, first);
      carry_momentum(transfer, transfer->state.deviation + node * phase_node_size(to));
    }
  }
}

static void carry_distribution(const Transfer *transfer, Fields old) {
  const arkbolt_team *team = transfer->from->equations.team;
  const ptrdiff_t size = phase_node_size(&transfer->from->equations.space);
  for (int rank = 0; rank < team_ranks(team); rank++) {
    const CellBlock block = block_of(&transfer->from->sheet.mesh, rank, team_ranks(team));
    const ptrdiff_t nodes = (ptrdiff_t)block.mesh.along[0] * MAX_CELL_NODES;
    const Fields row = {transfer->row, transfer->row + nodes * size, NULL};
    for (int y = 0; y < block.mesh.along[1]; y++) {
      if (rank == team_rank(team)) {
        array_copy(row.deviation, old.deviation + y * nodes * size, nodes * size);
        array_copy(row.density, old.density + y * nodes, nodes);
      }
      team_broadcast(team, rank, transfer->row, (size_t)(nodes * (size + 1)) * sizeof(double));
      carry_row(transfer, &block, y, row);
    }
  }
}

static void carry_potential(const Transfer *transfer, double *potential) {
  const Sheet *old = &transfer->from->sheet, *sheet = &transfer->to->sheet;
  for (int node = 0; node < sheet->nodes; node++) {
    const Place place = place_of(&old->mesh, &sheet->mesh, node);
    const int first = (place.cell[1] * old->mesh.along[0] + place.cell[0]) * MAX_CELL_NODES;
    double value = 0;
    for (int k = 0; k < MAX_CELL_NODES; k++)
      value += place.basis[k] * transfer->from->equations.potential[old->point[first + k]];
    potential[sheet->point[node]] = value;
  }
}

/* From the potential in by_point[0]. */
static bool screen(Plane *plane, const Voltages *voltages, Fields state) {
  PlaneEquations *equations = &plane->equations;
  const ptrdiff_t size = phase_node_size(&equations->space);
  double *potential = plane->by_point[0], *density = plane->by_point[1];
  plane_average(equations, state.density, density);
  for (int node = 0; node < equations->nodes; node++)
    plane->by_node[node] = density[point_of(equations, node)];
  const bool balanced =
      electrostatics_balance(&equations->statics, voltages, SETTLED, potential, density);
  for (int node = 0; node < equations->nodes; node++) {
    const double before = plane->by_node[node];
    const double factor = before > 0 ? density[point_of(equations, node)] / before : 1;
    state.density[node] *= factor;
    for (ptrdiff_t k = node * size; k < (node + 1) * size; k++)
      state.deviation[k] *= factor;
  }
  return team_agrees(equations->team, balanced);
}

bool plane_rebias(Plane *plane, double t, Fields state) {
  PlaneEquations *equations = &plane->equations;
  const int count = plane->problem.electrode_count, points = plane->sheet.points;
  if (!plane_read_voltages(equations, t))
    return false;
  const Voltages now = equations->voltages;
  if (!plane->has_bias || array_equal(now.of, plane->bias.of, count))
    return true;
  equations->voltages = plane->bias;
  if (!plane_update(equations, state) || !plane_find_bottlenecks(plane, state))
    return false;
  double *potential = plane->by_point[0];
  array_copy(potential, equations->potential, points);
  for (ptrdiff_t k = 0; k < count; k++)
    for (int point = 0; point < points; point++)
      potential[point] +=
          (now.of[k] - plane->bias.of[k]) * plane->fermi_weights[k * points + point];
  return screen(plane, &now, state);
}

static bool prepare(Transfer *transfer) {
  const Plane *from = transfer->from, *to = transfer->to;
  const ptrdiff_t energies = to->spectrum.width, size = phase_node_size(&from->equations.space);
  transfer->energies = pool_array(&transfer->pool, energies * from->spectrum.size);
  double *by_rows = pool_array(&transfer->pool, energies * from->spectrum.size);
  transfer->sizes = pool_reserve(&transfer->pool, (ptrdiff_t)from->problem.cells * MAX_CELL_NODES);
  transfer->row = pool_reserve(&transfer->pool, (size + 1) * from->problem.cells * MAX_CELL_NODES);
  transfer->between = pool_array(&transfer->pool, size);
  transfer->shells = pool_array(&transfer->pool, energies * from->sphere.directions.count);
  if (!team_agrees(to->equations.team, !transfer->pool.failed))
    return !NO_MEMORY(to->base.fault);
  energy_transfer(&from->spectrum.grid, &to->spectrum.grid, by_rows);
  for (int i = 0; i < to->spectrum.size; i++)
    for (int l = 0; l < from->spectrum.size; l++)
      transfer->energies[l * energies + i] = by_rows[i * from->spectrum.size + l];
  for (int a = 0; a < to->sphere.directions.count; a++)
    for (int b = 0; b < from->sphere.directions.count; b++)
      transfer->directions[a][b] = sphere_weight(&from->sphere, b, &to->sphere, a);
  return true;
}

bool plane_transfer(const Discretisation *from, N_Vector old, Discretisation *self,
                    N_Vector state) {
  Transfer transfer = {
      .from = plane_of(from), .to = plane_of(self), .state = plane_state(self, state)};
  if (from->problem->depth != self->problem->depth ||
      from->settings->team != self->settings->team ||
      from->problem->electrode_count != self->problem->electrode_count)
    return !REFUSE(self->fault, "",
                   "a state moves only within one depth, set of contacts and team");
  if (!plane_look(&transfer.from->base, 0, old))
    return !pass_fault(from, self->fault);
  bool done = prepare(&transfer);
  if (done) {
    N_VConst(0, state);
    carry_distribution(&transfer, plane_state(from, old));
    carry_potential(&transfer, transfer.to->by_point[0]);
    transfer.to->bias = transfer.from->equations.voltages;
    transfer.to->has_bias = true;
    done = screen(transfer.to, &transfer.to->bias, transfer.state) ||
           !FAIL(self->fault, ARKBOLT_CODE_CONVERGENCE, "the state does not fit the other grids");
  }
  pool_free(&transfer.pool);
  return done;
}
