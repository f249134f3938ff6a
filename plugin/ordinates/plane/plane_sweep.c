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
  const NodalMesh *mesh = &equations->space.mesh;
  PlaneSweep sweep = {.equations = equations, .modes = cell_modes_of(mesh)};
  double force[MAX_AXES_OF_SPACE] = {0};
  for (int cell = 0; cell < nodal_cells(mesh); cell++)
    for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
      force[axis] += equations->medium.force[axis][cell] * nodal_width(mesh, 0, cell) *
                     nodal_width(mesh, 1, cell);
  team_sum(equations->team, force, MAX_AXES_OF_SPACE);
  sweep.first_quadrant = force[1] > 0 ? 2 + !(force[0] > 0) : force[0] > 0;
  fill_runs(&sweep, equations->space.spectrum);
  return sweep;
}

/* The directions of one quadrant in one cell. */
typedef struct Fan {
  const PlaneSweep *sweep;
  int cell, first, count;
  bool is_solved[MAX_DIRECTIONS];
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

/* The turning between two directions of the quadrant is centred. This much diffusion between them
 * makes it upwind, so that the earlier one does not need the later; see Kuzmin and Turek, "Flux
 * correction tools for finite elements". */
static double upwinding(const Directions *directions, const double *force, int earlier, int later) {
  const double factor = directions_turning(directions, 0, force[0], earlier, later) +
                        directions_turning(directions, 1, force[1], earlier, later);
  return factor > 0 ? directions->share[earlier] * factor : 0;
}

/* Keeps of a direction's turning what is solved. */
static void find_turning(const Fan *fan, const double *force, int a, Ray *ray) {
  const Directions *directions = fan->sweep->equations->space.directions;
  const double per_share = 1 / directions->share[a];
  Turning *turning = &ray->turning;
  directions_find_turning(directions, force, a, turning);
  int solved = 0;
  ray->own_turning = 0;
  for (int k = 0; k < turning->count; k++) {
    const int b = turning->from[k];
    const bool is_solved = fan->is_solved[b];
    double diffusion = 0;
    if (b >= fan->first && b < fan->first + fan->count)
      diffusion = per_share * upwinding(directions, force, is_solved ? b : a, is_solved ? a : b);
    ray->own_turning += b == a ? turning->factor[k] : diffusion;
    turning->from[solved] = b;
    turning->factor[solved] = turning->factor[k] - diffusion;
    solved += is_solved;
  }
  turning->count = solved;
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
  const bool reflects =
      equations->block.neighbour[side] == NO_RANK &&
      !plane_conductor(equations, side, nodal_cell_place(mesh, 1 - axis, fan->cell)) &&
      fan->is_solved[equations->sphere->mirror[axis][fan->first]];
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

void plane_sweep_solve(const PlaneSweep *sweep, double shift, const double *source, double *f) {
  static const int AFTER_FIRST[QUADRANTS] = {0, 3, 1, 2}; /* the opposite one comes last */
  Fan fan = {sweep, .count = sweep->equations->space.directions->count / QUADRANTS};
  for (int k = 0; k < QUADRANTS; k++) {
    fan.first = (sweep->first_quadrant + AFTER_FIRST[k]) % QUADRANTS * fan.count;
    sweep_quadrant(&fan, shift, source, f);
  }
}
