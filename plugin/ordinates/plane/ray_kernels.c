/* The nodes' values have the energies in the lanes, and the modes' values the modes. */
#include "ordinates/plane/plane_sweep.h"
#include "ordinates/transport/boltzmann_terms.h"

typedef double NodeRows[MAX_CELL_NODES][MAX_ENERGIES];

typedef struct Complex {
  Lanes real, imaginary;
} Complex;

/* What is common to a ray's nodes. */
typedef struct Path {
  const Ray *ray;
  const Spectrum *spectrum;
  ptrdiff_t offset[MAX_CELL_NODES];            /* from the cell to each node, counted downwind */
  double along;                                /* the force */
  double per_width[MAX_AXES_OF_SPACE];         /* times the cosine's size */
  int givers, giver[MAX_DIRECTIONS];           /* the directions that turn into it, */
  double turning[MAX_DIRECTIONS], all_turning; /* and how fast */
} Path;

INLINE Complex times(Complex a, Complex b) {
  return (Complex){a.real * b.real - a.imaginary * b.imaginary,
                   a.real * b.imaginary + a.imaginary * b.real};
}

INLINE Complex less(Complex a, Complex b) {
  return (Complex){a.real - b.real, a.imaginary - b.imaginary};
}

INLINE Complex plus_multiple(Complex a, double factor, Complex b) {
  return (Complex){a.real + factor * b.real, a.imaginary + factor * b.imaginary};
}

INLINE Complex inverse(Complex a) {
  const Lanes per_square = 1 / (a.real * a.real + a.imaginary * a.imaginary);
  return (Complex){a.real * per_square, -a.imaginary * per_square};
}

INLINE Complex row_at(const ModeRow *row, int lane) {
  return (Complex){load(row->real + lane), load(row->imaginary + lane)};
}

INLINE void prepare_path(Path *path, const Ray *ray) {
  const PlaneEquations *equations = ray->sweep->equations;
  const PhaseSpace *space = &equations->space;
  const int a = ray->direction;
  const double force[] = {equations->medium.force[0][ray->cell],
                          equations->medium.force[1][ray->cell]};
  const double cosine[] = {space->directions->cosine[0][a], space->directions->cosine[1][a]};
  path->ray = ray;
  path->spectrum = space->spectrum;
  path->along = force[0] * cosine[0] + force[1] * cosine[1];
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
    path->per_width[axis] = fabs(cosine[axis]) / nodal_width(&space->mesh, axis, ray->cell);
  for (int k = 0; k < MAX_CELL_NODES; k++) {
    const int x = cosine[0] > 0 ? k % LINE_NODES : LAST_NODE - k % LINE_NODES;
    const int y = cosine[1] > 0 ? k / LINE_NODES : LAST_NODE - k / LINE_NODES;
    path->offset[k] = (y * LINE_NODES + x) * phase_node_size(space);
  }
  path->givers = 0;
  path->all_turning = 0;
  for (int b = 0; b < space->directions->count; b++) {
    const double enters =
        -force[0] * equations->sphere->flow[0][a][b] - force[1] * equations->sphere->flow[1][a][b];
    if (enters > 0) {
      path->giver[path->givers] = b;
      path->turning[path->givers++] = enters;
      path->all_turning += enters;
    }
  }
}

/* The source, with what enters through the upwind faces and from other directions. Both arrays
 * start at the cell. */
INLINE void gather_side(const Path *path, const double *source, const double *f, NodeRows side) {
  const Spectrum *spectrum = path->spectrum;
  const Ray *ray = path->ray;
  for (int k = 0; k < MAX_CELL_NODES; k++) {
    const ptrdiff_t node = path->offset[k];
    FOR_ENERGIES(i, spectrum) {
      Lanes turned = splat(0), entering = splat(0);
      for (int g = 0; g < path->givers; g++)
        turned += path->turning[g] * load(f + node + path->giver[g] * spectrum->width + i);
      if (k % LINE_NODES == 0 && ray->upwind[0])
        entering += path->per_width[0] * load(ray->upwind[0] + node + i);
      if (k < LINE_NODES && ray->upwind[1])
        entering += path->per_width[1] * load(ray->upwind[1] + node + i);
      store(side[k] + i, load(source + node + ray->direction * spectrum->width + i) +
                             load(spectrum->bend + i) * turned +
                             LIFT * load(spectrum->speed + i) * entering);
    }
  }
}

/* Gauss's elimination. Upwind transport is dissipative, and needs no pivots. */
INLINE void solve_three(Complex matrix[ENERGY_NODES][ENERGY_NODES], Complex z[ENERGY_NODES]) {
#pragma GCC unroll 3
  for (int j = 0; j < ENERGY_NODES; j++) {
    matrix[j][j] = inverse(matrix[j][j]);
#pragma GCC unroll 2
    for (int m = j + 1; m < ENERGY_NODES; m++) {
      const Complex factor = times(matrix[m][j], matrix[j][j]);
#pragma GCC unroll 2
      for (int l = j + 1; l < ENERGY_NODES; l++)
        matrix[m][l] = less(matrix[m][l], times(factor, matrix[j][l]));
      z[m] = less(z[m], times(factor, z[j]));
    }
  }
  z[2] = times(z[2], matrix[2][2]);
  z[1] = times(less(z[1], times(matrix[1][2], z[2])), matrix[1][1]);
  z[0] =
      times(less(less(z[0], times(matrix[0][2], z[2])), times(matrix[0][1], z[1])), matrix[0][0]);
}

/* Takes the modes' values at the element's upwind edge, and returns those at its other. */
INLINE Complex solve_element(const Path *path, int lane, int lowest, Complex slope, Complex edge,
                             NodeRows side, ModeRow *modes) {
  const Spectrum *spectrum = path->spectrum;
  const EnergyGrid *grid = &spectrum->grid;
  const Way way = path->along > 0 ? RISING : FALLING;
  const double *lift = way == RISING ? grid->from_low : grid->from_above;
  const double *trace = way == RISING ? grid->high : grid->low;
  Complex matrix[ENERGY_NODES][ENERGY_NODES], z[ENERGY_NODES], leaving = {splat(0), splat(0)};
#pragma GCC unroll 3
  for (int j = 0; j < ENERGY_NODES; j++) {
    const int i = lowest + j;
#pragma GCC unroll 3
    for (int l = 0; l < ENERGY_NODES; l++)
      matrix[j][l] =
          (Complex){splat(path->along * spectrum_climb(spectrum, way, i, lowest + l)), splat(0)};
    matrix[j][j].real +=
        path->ray->loss[i] + (path->all_turning - 2 * path->along) * spectrum->bend[i];
    matrix[j][j] = plus_multiple(matrix[j][j], spectrum->speed[i], slope);
    z[j] = leaving;
#pragma GCC unroll 9
    for (int k = 0; k < MAX_CELL_NODES; k++)
      z[j] = plus_multiple(z[j], side[k][i], row_at(&path->ray->sweep->of_node[k], lane));
    z[j] = plus_multiple(z[j], fabs(path->along) * lift[i], edge);
  }
  solve_three(matrix, z);
#pragma GCC unroll 3
  for (int j = 0; j < ENERGY_NODES; j++) {
    store(modes[lowest + j].real + lane, z[j].real);
    store(modes[lowest + j].imaginary + lane, z[j].imaginary);
    leaving = plus_multiple(leaving, trace[lowest + j], z[j]);
  }
  return leaving;
}

/* The room of the right side takes the parts of the modes, of which the first is real. */
INLINE void spread_modes(const Path *path, const ModeRow *modes, NodeRows parts, double *f) {
  const Spectrum *spectrum = path->spectrum;
  for (int i = 0; i < spectrum->size; i++) {
#pragma GCC unroll 9
    for (int k = 0; k < MAX_CELL_NODES; k++)
      // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): the elements hold every node
      parts[k][i] = k < PLANE_MODES ? modes[i].real[k] : -modes[i].imaginary[k - PLANE_MODES + 1];
  }
  for (int node = 0; node < MAX_CELL_NODES; node++) {
    const ModeRow *weights = &path->ray->sweep->at_node[node];
    double *row = f + path->offset[node] + path->ray->direction * spectrum->width;
    FOR_ENERGIES(i, spectrum) {
      store(row + i, rows_times(parts[0] + i, MAX_ENERGIES, weights->real, PLANE_MODES) +
                         rows_times(parts[PLANE_MODES] + i, MAX_ENERGIES, weights->imaginary + 1,
                                    PLANE_MODES - 1));
    }
  }
}

static void solve(const Ray *ray, const double *source, double *f) {
  const PlaneSweep *sweep = ray->sweep;
  const ptrdiff_t first = phase_node_size(&sweep->equations->space) * ray->cell * MAX_CELL_NODES;
  _Alignas(64) NodeRows side;
  _Alignas(64) ModeRow modes[MAX_ENERGIES];
  Path path;
  prepare_path(&path, ray);
  gather_side(&path, source + first, f + first, side);
  const int elements = path.spectrum->grid.elements;
  for (int lane = 0; lane < PLANE_MODES; lane += LANES) {
    Complex edge = {splat(0), splat(0)}, slope = edge;
    for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
      slope = plus_multiple(slope, path.per_width[axis], row_at(&sweep->slope[axis], lane));
    for (int step = 0; step < elements; step++)
      edge =
          solve_element(&path, lane, ENERGY_NODES * (path.along > 0 ? step : elements - 1 - step),
                        slope, edge, side, modes);
  }
  spread_modes(&path, modes, side, f + first);
}

const RayKernels KERNEL_NAME(ray_kernels) = {solve};
