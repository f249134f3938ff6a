/* The Jacobian as a sparse matrix, whose pattern is the same at every state. */
#include "slab/model/jacobian.h"

#include <math.h>

/* A row for coefficients that are unrelated and not zero shows which entries can be non-zero. */
static void write_pattern(const Jacobian *jacobian, int cell, double *row) {
  double vector[2 * MAX_SPEEDS];
  BalanceSlopes slopes[ROW_KINDS];
  for (int i = 0; i < jacobian->system->cell_size; i++)
    vector[i] = sqrt(i + M_PI);
  for (int block = 0; block < ROW_KINDS; block++)
    for (int q = 0; q < CORRECTIONS; q++)
      slopes[block].by_density[q] = slopes[block].by_field[q] = sqrt(block * CORRECTIONS + q + M_E);
  ContactSlope contact = {.by_density = 1};
  array_copy(contact.rates, vector, jacobian->system->cell_size);
  array_copy(contact.weights, vector, jacobian->system->cell_size);
  Linearised generic = {.by_mean = jacobian->by_mean ? vector : NULL,
                        .by_tilt = vector,
                        .by_drift = jacobian->by_drift ? vector : NULL,
                        .drift = 1,
                        .contact = jacobian_contact(jacobian, cell) ? &contact : NULL,
                        .source_slope = jacobian->source_slope ? vector : NULL,
                        .balance = jacobian->balanced ? slopes : NULL};
  for (int c = 0; c < COEFFICIENTS; c++) {
    generic.mean[c] = sqrt(c + M_SQRT2);
    generic.tilt[c] = jacobian->mean[c] ? sqrt(c + M_LN2) : 0;
  }
  if (jacobian->collisions) {
    double *full = jacobian->collisions + jacobian->system->problem.cells * jacobian->block_entries;
    for (int j = 0; j < jacobian->unknowns; j++)
      array_copy(full + j * jacobian->height, vector, jacobian->unknowns);
    generic.collisions = full;
  }
  jacobian->kernel->write(jacobian, (Pencil){M_1_PI, 1}, cell, &generic, row);
}

/* The block with the lowest column: the first, unless the row wraps around a periodic mesh. */
static int lowest_block(const Jacobian *jacobian, int cell) {
  for (int block = 1; block <= 2 * jacobian->reach; block++)
    if (jacobian_neighbour(jacobian, cell, block - jacobian->reach) == 0)
      return block;
  return 0;
}

static void visit_cell(const Jacobian *jacobian, int cell, const double *pattern, const double *row,
                       Visitor *visit, void *context) {
  const int blocks = jacobian_blocks(jacobian), lowest = lowest_block(jacobian, cell);
  const ptrdiff_t size = jacobian->size;
  for (ptrdiff_t i = 0; i < size; i++) {
    for (int count = 0; count < blocks; count++) {
      const int block = (lowest + count) % blocks;
      const int neighbour = jacobian_neighbour(jacobian, cell, block - jacobian->reach);
      for (ptrdiff_t j = 0; j < size && neighbour >= 0; j++) {
        const ptrdiff_t entry = block * jacobian->block_entries + j * jacobian->height + i;
        if (pattern[entry] != 0)
          visit(context, cell * size + i, neighbour * size + j, row[entry]);
      }
    }
  }
}

/* Rows of one kind have one pattern, but where Poisson's equation meets an end. */
static bool repeats_pattern(const Jacobian *jacobian, int cell) {
  return cell > MAX_REACH && cell < jacobian->system->problem.cells - MAX_REACH &&
         jacobian_row_kind(jacobian, cell) == jacobian_row_kind(jacobian, cell - 1);
}

void jacobian_visit(const Jacobian *jacobian, Pencil pencil, Visitor *visit, void *context) {
  double *pattern = jacobian->row + jacobian->row_entries;
  for (int cell = 0; cell < jacobian->system->problem.cells; cell++) {
    if (!repeats_pattern(jacobian, cell))
      write_pattern(jacobian, cell, pattern);
    jacobian_row(jacobian, pencil, cell, jacobian->row);
    visit_cell(jacobian, cell, pattern, jacobian->row, visit, context);
  }
}

static void count_entry(void *context, ptrdiff_t row, ptrdiff_t column, double value) {
  (void)row, (void)column, (void)value;
  ++*(ptrdiff_t *)context;
}

ptrdiff_t jacobian_entries(const Jacobian *jacobian) {
  double *pattern = jacobian->row + jacobian->row_entries;
  ptrdiff_t all = 0, in_row = 0;
  for (int cell = 0; cell < jacobian->system->problem.cells; cell++) {
    if (!repeats_pattern(jacobian, cell)) {
      write_pattern(jacobian, cell, pattern);
      in_row = 0;
      visit_cell(jacobian, cell, pattern, pattern, count_entry, &in_row);
    }
    all += in_row;
  }
  return all;
}
