/* With f = n M + r, the sweep has f where A has r. */
#include "ordinates/phase/phase_lanes.h"
#include "ordinates/plane/unswept.h"

typedef struct Cell {
  const Unswept *unswept;
  const PlaneEquations *equations;
  int index;
  double rate;                           /* its mean */
  double tests[MAX_DIRECTIONS][MOMENTS]; /* the share, and that times each cosine */
  int rising_count, rising[MAX_DIRECTIONS];
  double along[MAX_DIRECTIONS]; /* the force */
  double climb[MOMENTS];        /* its moments over the directions that rise */
  double amplitude[MAX_CELL_NODES];
} Cell;

INLINE void prepare_cell(Cell *cell) {
  const PlaneEquations *equations = cell->equations;
  const Directions *directions = equations->space.directions;
  cell->rate = nodal_mean(&equations->space.mesh, equations->medium.rate, cell->index);
  cell->rising_count = 0;
  array_zero(cell->climb, MOMENTS);
  for (int a = 0; a < directions->count; a++) {
    cell->along[a] = equations->medium.force[0][cell->index] * directions->cosine[0][a] +
                     equations->medium.force[1][cell->index] * directions->cosine[1][a];
    cell->rising[cell->rising_count] = a;
    cell->rising_count += cell->along[a] > 0;
    UNROLLED(m, MOMENTS) {
      cell->tests[a][m] = directions->share[a] * (m ? directions->cosine[m - 1][a] : 1);
      cell->climb[m] += cell->tests[a][m] * (cell->along[a] + fabs(cell->along[a])) / 2;
    }
  }
}

/* Writes the moments of f; and those of the turning, and of the loss that the cell's mean misses.
 */
INLINE void read_node(const Cell *cell, ptrdiff_t node, const double *f, double *own,
                      double *moments) {
  const PlaneEquations *equations = cell->equations;
  const Spectrum *spectrum = equations->space.spectrum;
  const ptrdiff_t width = spectrum->width, count = equations->space.directions->count;
  const double *unturned = cell->unswept->unturned + cell->index * count * MOMENTS;
  FOR_ENERGIES(i, spectrum) {
    Lanes sums[MOMENTS] = {0}, turned[MOMENTS] = {0};
    for (ptrdiff_t a = 0; a < count; a++) {
      const Lanes value = load_ahead(f + a * width + i, 2 * count * width);
      UNROLLED(m, MOMENTS) {
        sums[m] += cell->tests[a][m] * value;
        turned[m] += unturned[m * count + a] * value;
      }
    }
    const Lanes missed = (cell->rate - equations->medium.rate[node]) * load(spectrum->loss + i) +
                         (load(equations->cell_impurities + cell->index * width + i) -
                          load(equations->impurities + node * width + i));
    UNROLLED(m, MOMENTS) {
      store(own + m * width + i, sums[m]);
      store(moments + m * width + i, load(spectrum->bend + i) * turned[m] + missed * sums[m]);
    }
  }
}

/* `own` holds the moments of r. */
INLINE void add_gain(const Cell *cell, ptrdiff_t node, double amplitude, const double *own,
                     double *moments) {
  const PlaneEquations *equations = cell->equations;
  const Spectrum *spectrum = equations->space.spectrum;
  const ptrdiff_t width = spectrum->width, polar = spectrum->polar_width;
  const double rate = equations->medium.rate[node];
  FOR_ENERGIES(i, spectrum) {
    const Lanes thermal = amplitude * load(spectrum->maxwellian + i);
    accumulate(moments + i,
               load(equations->impurities + node * width + i) * (thermal + load(own + i)) +
                   rate * (load(spectrum->loss + i) * thermal +
                           rows_times(spectrum->gain + i, width, own, spectrum->size)));
  }
  for (ptrdiff_t i = 0; i < polar; i += LANES) {
    const Columns needed = spectrum->polar_columns[i / WIDEST_LANES];
    const double *gain = spectrum_polar_gain(spectrum, 1) + needed.first * polar + i;
    for (ptrdiff_t m = 1; m < MOMENTS; m++)
      accumulate(moments + m * width + i,
                 rate * rows_times(gain, polar, own + m * width + needed.first,
                                   needed.end - needed.first));
  }
}

/* What rises to a valley's top falls from there in the opposite direction. */
INLINE void add_rebound(const Cell *cell, double amplitude, const double *f, double *moments) {
  const Spectrum *spectrum = cell->equations->space.spectrum;
  const EnergyGrid *grid = &spectrum->grid;
  for (int valley = 0; valley < grid->scattering.valleys; valley++) {
    const int top = energy_top_node(grid, valley);
    if (top < 0)
      continue;
    const double *high = grid->high + top;
    const double thermal = amplitude * array_dot(high, spectrum->maxwellian + top, ENERGY_NODES);
    double sums[MOMENTS] = {0};
    for (int k = 0; k < cell->rising_count; k++) {
      const int a = cell->rising[k];
      const double *own = f + a * spectrum->width + top;
      const double arriving =
          cell->along[a] * (high[0] * own[0] + high[1] * own[1] + high[2] * own[2] - thermal);
      UNROLLED(m, MOMENTS) {
        sums[m] += (m ? -arriving : arriving) * cell->tests[a][m];
      }
    }
    UNROLLED(m, MOMENTS) {
      for (int i = top; i < top + ENERGY_NODES; i++)
        moments[m * spectrum->width + i] += grid->from_high[i] * sums[m];
    }
  }
}

/* G n, less the slope of n. */
INLINE double drive_at(const Cell *cell, int axis, int j, double per_width) {
  const int place = nodal_node_place(axis, j), step = nodal_node_step(axis);
  const double *n = cell->amplitude + (j - place * step), *slope = NODE_SLOPE[place];
  const Fitting *fitting =
      &cell->equations->medium
           .fitting[axis][cell->index * LINE_NODES + nodal_node_place(1 - axis, j)];
  return fitting_at(fitting, place, n, step) -
         per_width * (slope[0] * n[0] + slope[1] * n[step] + slope[2] * n[2L * step]);
}

/* The sweep pushes the Maxwellian up the energies, where A drives it by G n. */
INLINE void add_maxwellian(const Cell *cell, int j, const double *per_width, double *moments) {
  const Spectrum *spectrum = cell->equations->space.spectrum;
  const double drive[] = {0, drive_at(cell, 0, j, per_width[0]) / 3,
                          drive_at(cell, 1, j, per_width[1]) / 3};
  FOR_ENERGIES(i, spectrum) {
    const Lanes rising = load(cell->unswept->pushed[RISING] + i),
                falling = load(cell->unswept->pushed[FALLING] + i);
    const Lanes flow = load(spectrum->speed + i) * load(spectrum->maxwellian + i);
    UNROLLED(m, MOMENTS) {
      accumulate(moments + m * spectrum->width + i,
                 cell->amplitude[j] * cell->climb[m] * (m ? rising + falling : rising - falling) -
                     drive[m] * flow);
    }
  }
}

static void within_cell(const Unswept *unswept, int index, Fields f, double *moments) {
  const PhaseSpace *space = &unswept->sweep->equations->space;
  const Spectrum *spectrum = space->spectrum;
  const ptrdiff_t first = (ptrdiff_t)index * MAX_CELL_NODES, size = MOMENTS * spectrum->width;
  const double per_width[] = {1 / nodal_width(&space->mesh, 0, index),
                              1 / nodal_width(&space->mesh, 1, index)};
  _Alignas(64) double own[MOMENTS * MAX_ENERGIES];
  Cell cell;
  cell.unswept = unswept;
  cell.equations = unswept->sweep->equations;
  cell.index = index;
  prepare_cell(&cell);
  for (int j = 0; j < MAX_CELL_NODES; j++) {
    const ptrdiff_t node = first + j;
    const double *values = f.deviation + node * phase_node_size(space);
    read_node(&cell, node, values, own, moments + node * size);
    Lanes density = splat(0), projected = density;
    FOR_ENERGIES(i, spectrum) {
      density += load(spectrum->weight + i) * load(own + i);
      projected += load(spectrum->projection + i) * load(own + i);
    }
    f.density[node] = total(density);
    const double amplitude = cell.amplitude[j] = total(projected);
    FOR_ENERGIES(i, spectrum) {
      accumulate(own + i, -amplitude * load(spectrum->maxwellian + i));
    }
    add_gain(&cell, node, amplitude, own, moments + node * size);
    add_rebound(&cell, amplitude, values, moments + node * size);
  }
  for (int j = 0; j < MAX_CELL_NODES; j++)
    add_maxwellian(&cell, j, per_width, moments + (first + j) * size);
}

const UnsweptKernels KERNEL_NAME(unswept_kernels) = {within_cell};
