/* It removes a guess's stray charge, whose potential may be thousands of volts. */
#include "slab/space/field.h"

#include "base/lapack.h"
#include "base/machine.h"
#include <math.h>

/* The shift that multiplies a density by e. A longer step is shortened to its logarithm. */
static const double E_FOLD = 0.5;

enum { SIDE_BANDS = 2, BAND_HEIGHT = 3 * SIDE_BANDS + 1, MAX_ITERATIONS = 60 };

/* Newton's method converges quadratically, and what it leaves is a charge. */
static const double TOLERANCE = 1e-6;

/* The unknowns are the potential's shifts at all faces. */
typedef struct Work {
  double *band, *change, *shift;
  int *pivots;
} Work;

static double *entry(const Work *work, int row, int column) {
  return work->band + (ptrdiff_t)column * BAND_HEIGHT + 2 * SIDE_BANDS + row - column;
}

/* Poisson's equation at an inner face, as field_poisson_weights() states it. */
static void fill_row(const Screening *screening, const Work *work, const double *factor, int face) {
  const Mesh *mesh = screening->mesh;
  double weight[4], row[5] = {0}, residual = 0, size = 0;
  field_poisson_weights(mesh, face, weight);
  for (int cell = face - 1; cell <= face; cell++) {
    const int other = cell < face ? cell : cell + 1;
    const double per_width = screening->gamma / mesh_width(mesh, cell);
    residual += per_width * (screening->potential[other] - screening->potential[face] +
                             work->shift[other] - work->shift[face]);
    row[2] += per_width;
    row[other - face + 2] -= per_width;
  }
  if (screening->offset)
    residual += screening->gamma * (screening->offset[face] - screening->offset[face - 1]);
  for (int j = face > 1 ? 0 : 1; j < 4 && face - 2 + j < mesh->cells; j++) {
    const double density = screening->density[face - 2 + j] * factor[face - 2 + j];
    residual -= weight[j] * (density - screening->doping[face - 2 + j]);
    row[j] += weight[j] * density;
    row[j + 1] += weight[j] * density;
  }
  for (int j = 0; j < 5; j++)
    size += fabs(row[j]);
  for (int j = face > 1 ? 0 : 1; j < 5 && face - 2 + j <= mesh->cells; j++)
    *entry(work, face, face - 2 + j) = row[j] / size;
  work->change[face] = residual / size;
}

/* Returns the largest change. A density is exponential in it, so a large one is taken by its
 * logarithm. */
static double iterate(const Screening *screening, const Work *work, double *factor) {
  const int cells = screening->mesh->cells, order = cells + 1;
  array_zero(work->band, (ptrdiff_t)order * BAND_HEIGHT);
  *entry(work, 0, 0) = *entry(work, cells, cells) = 1;
  work->change[0] = work->change[cells] = 0;
  for (int face = 1; face < cells; face++)
    fill_row(screening, work, factor, face);
  const int bands = SIDE_BANDS, height = BAND_HEIGHT, one = 1;
  int info = 0;
  dgbsv_(&order, &bands, &bands, &one, work->band, &height, work->pivots, work->change, &order,
         &info);
  double largest = info == 0 ? 0 : NAN;
  for (int face = 1; face < cells; face++) {
    const double change = work->change[face];
    largest = fabs(change) > largest || isnan(change) ? fabs(change) : largest;
    work->shift[face] += fabs(change) < E_FOLD
                             ? change
                             : copysign(E_FOLD * (1 + log(fabs(change) / E_FOLD)), change);
  }
  for (int i = 0; i < cells; i++)
    factor[i] = exp(work->shift[i] + work->shift[i + 1]);
  return largest;
}

bool screen(const Screening *screening, double *factor) {
  const ptrdiff_t order = screening->mesh->cells + 1;
  double *memory = array_create((BAND_HEIGHT + 2) * order);
  int *pivots = calloc((size_t)order, sizeof *pivots);
  double change = INFINITY;
  for (ptrdiff_t i = 0; i + 1 < order; i++)
    factor[i] = 1;
  for (int count = 0; memory && pivots && count < MAX_ITERATIONS && change > TOLERANCE; count++)
    change =
        iterate(screening, &(Work){memory + 2 * order, memory, memory + order, pivots}, factor);
  free(memory);
  free(pivots);
  return change <= TOLERANCE;
}
