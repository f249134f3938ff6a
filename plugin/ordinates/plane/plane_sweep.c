#include "ordinates/plane/plane_sweep.h"

static void fill_runs(PlaneSweep *sweep, const Spectrum *spectrum) {
  const EnergyGrid *grid = &spectrum->grid;
  for (int i = 0; i < spectrum->size; i++) {
    ElementRun *run = &sweep->runs[i / RUN_ENERGIES];
    const int j = i % ENERGY_NODES, e = i % RUN_ENERGIES / ENERGY_NODES;
    run->speed[j][e] = spectrum->speed[i];
    run->bend[j][e] = spectrum->bend[i];
    for (Way way = 0; way < WAYS; way++) {
      run->lift[way][j][e] = (way == RISING ? grid->from_low : grid->from_above)[i];
      run->trace[way][j][e] = (way == RISING ? grid->high : grid->low)[i];
      for (int l = 0; l < ENERGY_NODES; l++)
        run->climb[way][j][l][e] = spectrum_climb(spectrum, way, i, i - j + l);
    }
  }
}

PlaneSweep plane_sweep_of(const PlaneEquations *equations) {
  static const int AFTER_FIRST[QUADRANTS] = {0, 3, 1, 2}; /* the opposite one comes last */
  const NodalMesh *mesh = &equations->space.mesh;
  PlaneSweep sweep = {.equations = equations, .modes = cell_modes_of(mesh)};
  double force[MAX_AXES_OF_SPACE] = {0};
  for (int cell = 0; cell < nodal_cells(mesh); cell++)
    for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
      force[axis] += equations->medium.force[axis][cell] * nodal_width(mesh, 0, cell) *
                     nodal_width(mesh, 1, cell);
  team_sum(equations->team, force, MAX_AXES_OF_SPACE);
  const int first = force[1] > 0 ? 2 + !(force[0] > 0) : force[0] > 0;
  for (int k = 0; k < QUADRANTS; k++)
    sweep.place[(first + AFTER_FIRST[k]) % QUADRANTS] = k;
  fill_runs(&sweep, equations->space.spectrum);
  return sweep;
}

/* The directions of one quadrant in one cell. */
typedef struct Fan {
  const PlaneSweep *sweep;
  int cell, first, count;
  bool is_solved[MAX_DIRECTIONS];
  double *unturned;
} Fan;

/* The padding gets a loss too, so that it solves to 0. */
static void fill_loss(const PlaneEquations *equations, int cell, double shift, double *loss) {
  const Spectrum *spectrum = equations->space.spectrum;
  const double rate = nodal_mean(&equations->space.mesh, equations->medium.rate, cell);
  const double *impurities = equations->cell_impurities + cell * spectrum->width;
  for (int i = 0; i < spectrum->size; i++)
    loss[i] = shift + rate * spectrum->loss[i] + impurities[i];
  for (int i = spectrum->size; i % RUN_ENERGIES != 0; i++)
    loss[i] = 1;
}

static double turn(const Directions *directions, const double *force, int to, int from) {
  return directions_turning(directions, 0, force[0], to, from) +
         directions_turning(directions, 1, force[1], to, from);
}

/* The turning between two directions of the quadrant is centred. This much diffusion between them
 * makes it upwind, so that the earlier one does not need the later; see Kuzmin and Turek, "Flux
 * correction tools for finite elements". */
static double upwinding(const Directions *directions, const double *force, int earlier, int later) {
  const double factor = turn(directions, force, earlier, later);
  return directions->share[earlier] * (factor + fabs(factor)) / 2;
}

static void add_giver(Turning *turning, int from, double factor) {
  turning->from[turning->count] = from;
  turning->factor[turning->count++] = factor;
}

/* Of two quadrants that meet, the force turns electrons only from one into the other. */
static void add_neighbours(const Fan *fan, const double *force, int a, Turning *solved,
                           Turning *left_out) {
  const Directions *directions = fan->sweep->equations->space.directions;
  const int quadrant = fan->first / fan->count;
  const double spins[QUADRANTS] = {force[1], -force[0], -force[1],
                                   force[0]}; /* where each begins */
  for (int side = 0; side < 2; side++) {
    const int first = (quadrant + (side ? 1 : QUADRANTS - 1)) % QUADRANTS * fan->count;
    if (side ? spins[(quadrant + 1) % QUADRANTS] < 0 : spins[quadrant] > 0)
      for (int b = first; b < first + fan->count; b++)
        add_giver(fan->is_solved[first] ? solved : left_out, b, turn(directions, force, a, b));
  }
}

static void note_unturned(const Fan *fan, int a, const Turning *left_out) {
  const Directions *directions = fan->sweep->equations->space.directions;
  const ptrdiff_t count = directions->count;
  double *moments = fan->unturned + fan->cell * count * MOMENTS;
  for (int k = 0; k < left_out->count; k++) {
    const double part = directions->share[a] * left_out->factor[k];
    double *own = moments + left_out->from[k];
    own[0] -= part;
    own[count] -= part * directions->cosine[0][a];
    own[2 * count] -= part * directions->cosine[1][a];
  }
}

/* Keeps of a direction's turning what is solved. */
static void find_turning(const Fan *fan, const double *force, int a, Ray *ray) {
  const Directions *directions = fan->sweep->equations->space.directions;
  const double per_share = 1 / directions->share[a];
  Turning left_out;
  double own = 0;
  ray->turning.count = left_out.count = 0;
  add_neighbours(fan, force, a, &ray->turning, &left_out);
  for (int b = fan->first; b < fan->first + fan->count; b++) {
    if (b == a)
      continue;
    const bool is_solved = fan->is_solved[b];
    const double whole = turn(directions, force, a, b);
    const double diffusion =
        per_share * upwinding(directions, force, is_solved ? b : a, is_solved ? a : b);
    if (is_solved)
      add_giver(&ray->turning, b, whole - diffusion);
    add_giver(&left_out, b, is_solved ? diffusion : whole);
    own += diffusion;
  }
  ray->own_turning = turn(directions, force, a, a) + own;
  add_giver(&left_out, a, -own);
  if (fan->unturned)
    note_unturned(fan, a, &left_out);
}

bool plane_sweep_reflects(const PlaneSweep *sweep, arkbolt_side side, int cell, int direction) {
  const PlaneEquations *equations = sweep->equations;
  const int count = equations->space.directions->count / QUADRANTS;
  const int mirrored = equations->sphere->mirror[side_axis(side)][direction];
  return equations->block.neighbour[side] == NO_RANK && !plane_conductor(equations, side, cell) &&
         sweep->place[mirrored / count] < sweep->place[direction / count];
}

/* Where the electrons of the quadrant come from, along one axis. */
typedef struct Entrance {
  const double *f; /* at the cell's first node, moved across the face; NULL at a contact */
  bool is_mirror;
} Entrance;

static Entrance entrance_of(const Fan *fan, int axis, const double *f) {
  const PlaneEquations *equations = fan->sweep->equations;
  const PhaseSpace *space = &equations->space;
  const NodalMesh *mesh = &space->mesh;
  const int end = space->directions->cosine[axis][fan->first] < 0;
  const arkbolt_side side = side_of(axis, end);
  const ptrdiff_t apart =
      (ptrdiff_t)nodal_cell_step(mesh, axis) * MAX_CELL_NODES - LAST_NODE * nodal_node_step(axis);
  if (nodal_cell_place(mesh, axis, fan->cell) != end * (mesh->along[axis] - 1))
    return (Entrance){f + (end ? apart : -apart) * phase_node_size(space), false};
  const bool reflects = plane_sweep_reflects(
      fan->sweep, side, nodal_cell_place(mesh, 1 - axis, fan->cell), fan->first);
  return (Entrance){reflects ? f : NULL, true};
}

static void sort_by_force(const Fan *fan, const double *force, double *along, int *order) {
  const Directions *directions = fan->sweep->equations->space.directions;
  for (int k = 0; k < fan->count; k++) {
    const int a = fan->first + k;
    along[a] = force[0] * directions->cosine[0][a] + force[1] * directions->cosine[1][a];
    int place = k;
    for (; place > 0 && along[order[place - 1]] > along[a]; place--)
      order[place] = order[place - 1];
    order[place] = a;
  }
}

static void sweep_cell(Fan *fan, Ray *ray, const double *source, double *f) {
  const PlaneEquations *equations = fan->sweep->equations;
  const PhaseSpace *space = &equations->space;
  const double force[] = {equations->medium.force[0][fan->cell],
                          equations->medium.force[1][fan->cell]};
  const double widths[] = {nodal_width(&space->mesh, 0, fan->cell),
                           nodal_width(&space->mesh, 1, fan->cell)};
  const Entrance entrances[] = {entrance_of(fan, 0, f), entrance_of(fan, 1, f)};
  double along[MAX_DIRECTIONS];
  int order[MAX_DIRECTIONS / QUADRANTS];
  sort_by_force(fan, force, along, order);
  memset(fan->is_solved + fan->first, false, (size_t)fan->count);
  for (int k = 0; k < fan->count; k++) {
    const int a = order[k];
    ray->row = a * space->spectrum->width;
    ray->along = along[a];
    ray->is_first = k == 0;
    for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++) {
      const int entering = entrances[axis].is_mirror ? equations->sphere->mirror[axis][a] : a;
      ray->per_width[axis] = fabs(space->directions->cosine[axis][a]) / widths[axis];
      ray->upwind[axis] =
          entrances[axis].f ? entrances[axis].f + entering * space->spectrum->width : NULL;
    }
    find_turning(fan, force, a, ray);
    KERNEL_SELECT(ray_kernels, space->simd)->solve(ray, source, f);
    fan->is_solved[a] = true;
  }
}

static void sweep_quadrant(Fan *fan, double shift, const double *source, double *f) {
  const PhaseSpace *space = &fan->sweep->equations->space;
  const int *along = space->mesh.along;
  const bool rightwards = space->directions->cosine[0][fan->first] > 0;
  const bool downwards = space->directions->cosine[1][fan->first] > 0;
  double loss[MAX_ENERGIES];
  Ray ray = {.sweep = fan->sweep,
             .loss = loss,
             .ahead = (rightwards ? 1 : -1) * phase_node_size(space) * MAX_CELL_NODES};
  for (int k = 0; k < MAX_CELL_NODES; k++) {
    const int x = rightwards ? k % LINE_NODES : LAST_NODE - k % LINE_NODES;
    const int y = downwards ? k / LINE_NODES : LAST_NODE - k / LINE_NODES;
    ray.node[k] = (y * LINE_NODES + x) * phase_node_size(space);
  }
  for (int y = 0; y < along[1]; y++) {
    for (int x = 0; x < along[0]; x++) {
      fan->cell =
          (downwards ? y : along[1] - 1 - y) * along[0] + (rightwards ? x : along[0] - 1 - x);
      const ptrdiff_t first = phase_node_size(space) * fan->cell * MAX_CELL_NODES;
      fill_loss(fan->sweep->equations, fan->cell, shift, loss);
      sweep_cell(fan, &ray, source + first, f + first);
    }
  }
}

void plane_sweep_solve(const PlaneSweep *sweep, double shift, const double *source, double *f,
                       double *unturned) {
  const PhaseSpace *space = &sweep->equations->space;
  Fan fan = {sweep, .count = space->directions->count / QUADRANTS, .unturned = unturned};
  if (unturned)
    array_zero(unturned, (ptrdiff_t)nodal_cells(&space->mesh) * MOMENTS * space->directions->count);
  for (int k = 0; k < QUADRANTS; k++) {
    for (fan.first = 0; sweep->place[fan.first / fan.count] != k;)
      fan.first += fan.count;
    sweep_quadrant(&fan, shift, source, f);
  }
}
