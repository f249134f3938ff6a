/* The lines' factors and solves, in floats. Compiled once for each vector width. */
#include "slab/solve/lines.h"

#include "base/lanes.h"

/* A vector holds an element's nodes for one sign of v or, where it is wide enough, for both. */
enum { NODES = ELEMENT_NODES };
#if LANES >= 4
enum { WIDTH = 2 * NODES };
#define SPREAD(x, j) __builtin_shufflevector(x, x, j, j, j, j, 4 + (j), 4 + (j), 4 + (j), 4 + (j))
#else
enum { WIDTH = NODES };
#define SPREAD(x, j) __builtin_shufflevector(x, x, j, j, j, j)
#endif
typedef float Nodes __attribute__((vector_size(WIDTH * sizeof(float)), aligned(sizeof(float))));

typedef struct Block {
  Nodes column[NODES];
} Block;

// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares j
#define EACH(j, count) _Pragma("GCC unroll 8") for (int j = 0; (j) < (count); (j)++)

INLINE Nodes nodes_at(const float *from) {
  return *(const Nodes *)from;
}

INLINE Block block_at(const float *from) {
  Block block;
  EACH(j, NODES) block.column[j] = nodes_at(from + j * LINE_SIZE);
  return block;
}

INLINE void store_block(float *to, Block block) {
  EACH(j, NODES) * (Nodes *)(to + j * LINE_SIZE) = block.column[j];
}

/* Each entry, in all the places of its sign. */
INLINE Block spread(Nodes x) {
  return (Block){{SPREAD(x, 0), SPREAD(x, 1), SPREAD(x, 2), SPREAD(x, 3)}};
}

INLINE Nodes times(Block a, Block x) {
  return (a.column[0] * x.column[0] + a.column[1] * x.column[1]) +
         (a.column[2] * x.column[2] + a.column[3] * x.column[3]);
}

INLINE Block product(Block a, Block b) {
  EACH(j, NODES) b.column[j] = times(a, spread(b.column[j]));
  return b;
}

INLINE Block diagonal(Nodes entries) {
  static const float PATTERN[] = {0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0};
  Block block;
  EACH(j, NODES) block.column[j] = entries * nodes_at(PATTERN + NODES - 1 - j);
  return block;
}

/* Gauss-Jordan by columns. The lines are positive real, so they need no pivoting. */
INLINE Block inverse(Block a) {
  Block result = diagonal(1 + (Nodes){0});
  EACH(p, NODES) {
    const Nodes per_pivot = 1 / spread(a.column[p]).column[p];
    a.column[p] *= per_pivot;
    result.column[p] *= per_pivot;
    EACH(j, NODES) {
      const Nodes factor = j == p ? (Nodes){0} : spread(a.column[j]).column[p];
      a.column[j] -= factor * a.column[p];
      result.column[j] -= factor * result.column[p];
    }
  }
  return result;
}

/* `row` counts the cells of all lines, and `sign` is the place of a vector in each. */
INLINE float *lower_at(const Lines *lines, ptrdiff_t row, int block, int sign) {
  return lines->lower + (row * (MAX_REACH + 1) + block) * LINE_BLOCK + sign;
}

INLINE float *upper_at(const Lines *lines, ptrdiff_t row, int block, int sign) {
  return lines->upper + (row * MAX_REACH + block) * LINE_BLOCK + sign;
}

INLINE void factor_row(const Lines *lines, int element, int cell, int sign) {
  const ptrdiff_t row = (ptrdiff_t)element * lines->cells + cell;
  const LineRow *own = &lines->rows[cell];
  const Coupling *coupling = &lines->coupling[element];
  const float *flight = lines->flight + row * ROW_KINDS * LINE_SIZE + sign;
  const Nodes loss = 1 + own->colliding * nodes_at(coupling->colliding);
  Block blocks[ROW_KINDS];
  EACH(b, ROW_KINDS)
  blocks[b] = diagonal((b == MAX_REACH ? loss : (Nodes){0}) -
                       own->flight * nodes_at(flight + b * LINE_SIZE));
  EACH(j, NODES)
  blocks[MAX_REACH].column[j] -=
      nodes_at(own->field + sign) * block_at(coupling->force).column[j] +
      nodes_at(own->strength + sign) * block_at(coupling->upwind).column[j];
  EACH(b, MAX_REACH) {
    if (cell + b < MAX_REACH)
      continue;
    EACH(far, MAX_REACH) {
      const Block taken =
          product(blocks[b], block_at(upper_at(lines, row + b - MAX_REACH, far, sign)));
      EACH(j, NODES) blocks[b + MAX_REACH - far].column[j] -= taken.column[j];
    }
  }
  const Block pivot = inverse(blocks[MAX_REACH]);
  store_block(lower_at(lines, row, MAX_REACH, sign), pivot);
  EACH(b, MAX_REACH) {
    store_block(lower_at(lines, row, b, sign), product(pivot, blocks[b]));
    store_block(upper_at(lines, row, b, sign), product(pivot, blocks[ROW_KINDS - 1 - b]));
  }
}

/* The lines take turns, so that none waits for its last row. */
static void factor(const Lines *given) {
  const Lines lines = *given;
  const unsigned mode = flush_subnormals();
  for (int cell = 0; cell < lines.cells; cell++)
    for (int element = 0; element < lines.elements; element++)
      for (int sign = 0; sign < LINE_SIZE; sign += WIDTH)
        factor_row(&lines, element, cell, sign);
  restore_subnormals(mode);
}

/* Takes off the blocks times the last solutions. The nearest comes last, as the row waits for it.
 */
INLINE Nodes substitute(Nodes rest, const float *blocks, Block last[MAX_REACH]) {
  EACH(b, MAX_REACH) rest -= times(block_at(blocks + b * LINE_BLOCK), last[b]);
  EACH(b, MAX_REACH - 1) last[b] = last[b + 1];
  last[MAX_REACH - 1] = spread(rest);
  return rest;
}

/* The processor's own prefetching stops at each page. */
INLINE void prefetch_blocks(const float *blocks, int count) {
  enum { LINE = 64 / sizeof(float) };
  for (int i = 0; i < count * LINE_BLOCK; i += LINE)
    __builtin_prefetch(blocks + i);
}

/* Adds what the force brings from a solved element, from above or from below, and solves. */
INLINE void solve_line(const Lines *lines, int element, int sign, bool from_below) {
  enum { AHEAD = 8 };
  const ptrdiff_t cells = lines->cells, first = element * cells;
  const Coupling *coupling = &lines->coupling[element];
  const Block inflow = block_at(from_below ? coupling->below : coupling->above);
  float *given = lines->given + first * LINE_SIZE + sign;
  float *solution = lines->solution + first * LINE_SIZE + sign;
  const bool is_top = !from_below && element + 1 == lines->elements;
  const float *other = is_top        ? given
                       : !from_below ? solution + cells * LINE_SIZE
                       : element > 0 ? solution - cells * LINE_SIZE
                                     : lines->mirrored + sign;
  Block last[MAX_REACH] = {0};
  for (ptrdiff_t i = 0; i < cells; i++) {
    prefetch_blocks(lower_at(lines, first + i + AHEAD, 0, 0), MAX_REACH + 1);
    prefetch_blocks(upper_at(lines, first + i, 0, 0), MAX_REACH);
    const Nodes field = nodes_at(lines->rows[i].field + sign);
    const Nodes push = nodes_at(lines->rows[i].strength + sign) + (from_below ? -field : field);
    const Nodes rest = nodes_at(given + i * LINE_SIZE) +
                       push * times(inflow, spread(nodes_at(other + i * LINE_SIZE)));
    *(Nodes *)(given + i * LINE_SIZE) = rest;
    *(Nodes *)(solution + i * LINE_SIZE) =
        substitute(times(block_at(lower_at(lines, first + i, MAX_REACH, sign)), spread(rest)),
                   lower_at(lines, first + i, 0, sign), last);
  }
  EACH(b, MAX_REACH) last[b] = (Block){0};
  for (ptrdiff_t i = cells - 1; i >= 0; i--)
    *(Nodes *)(solution + i * LINE_SIZE) =
        substitute(nodes_at(solution + i * LINE_SIZE), upper_at(lines, first + i, 0, sign), last);
}

/* An element's nodes in a state. Macros, since a function can pass such a vector only under AVX. */
typedef double Wide __attribute__((vector_size(NODES * sizeof(double)), aligned(sizeof(double))));
typedef float Narrow __attribute__((vector_size(NODES * sizeof(float)), aligned(sizeof(float))));
#define WIDE(array, k) (*(Wide *)((array) + (k)))
#define NARROW(array, k) (*(Narrow *)((array) + (k)))

INLINE void read_cell(const Lines *lines, int cell, double scale, const double *held) {
  const Rule *rule = &lines->jacobian.system->rule;
  const double epsilon = lines->jacobian.system->problem.epsilon;
  const int speeds = rule->speeds;
  Wide sum = {0};
  for (int k = 0; k < speeds; k += NODES)
    sum += WIDE(rule->weight, k) * WIDE(rule->per_even_unit, k) * WIDE(held, k);
  const double first = scheme_pace(&lines->jacobian.system->scheme) * held[0] -
                       ((sum[0] + sum[2]) + (sum[1] + sum[3]));
  float *f = lines->given + (ptrdiff_t)cell * LINE_SIZE;
  for (int k = 0; k < speeds; k += NODES, f += (ptrdiff_t)lines->cells * LINE_SIZE) {
    const Wide even = WIDE(rule->but_first, k) * WIDE(held, k) + first * WIDE(rule->unit, k);
    const Wide odd = epsilon * WIDE(held, speeds + k);
    NARROW(f, 0) = __builtin_convertvector(scale * (even + odd), Narrow);
    NARROW(f, NODES) = __builtin_convertvector(scale * (even - odd), Narrow);
  }
}

INLINE void write_cell(const Lines *lines, int cell, double scale, double *held) {
  const Rule *rule = &lines->jacobian.system->rule;
  const double odd_scale = scale / lines->jacobian.system->problem.epsilon;
  const int speeds = rule->speeds;
  const float *f = lines->solution + (ptrdiff_t)cell * LINE_SIZE;
  const double first = scale * (double)(f[0] + f[NODES]) * rule->per_unit[0];
  Wide sum = {0};
  for (int k = 0; k < speeds; k += NODES, f += (ptrdiff_t)lines->cells * LINE_SIZE) {
    const Wide even = scale * __builtin_convertvector(NARROW(f, 0) + NARROW(f, NODES), Wide);
    const Wide odd = odd_scale * __builtin_convertvector(NARROW(f, 0) - NARROW(f, NODES), Wide);
    sum += WIDE(rule->weight, k) * WIDE(rule->per_unit, k) * even;
    WIDE(held, k) = even - first * WIDE(rule->unit, k);
    WIDE(held, speeds + k) = odd;
  }
  held[0] = (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

/* A power of two that brings the vector near the top of the range of floats. */
INLINE double scale_for_floats(const Lines *lines, const double *vector) {
  enum { LARGEST_EXPONENT = 80, EXTREME = 900 };
  const System *system = lines->jacobian.system;
  double size = 0;
  for (int cell = 0; cell < lines->cells; cell++, vector += system->cell_size) {
    Lanes sum = splat(0);
    for (int k = 0; k < system->cell_size; k += LANES)
      sum += absolute(load(vector + k));
    size += lines->rows[cell].per_loss * total(sum);
  }
  return exp2(LARGEST_EXPONENT - fmin(fmax(logb(size), -EXTREME), EXTREME));
}

static void solve(const Lines *given, double *vector) {
  const Lines own = *given, *lines = &own; /* a copy, which no store below can alias */
  const ptrdiff_t size = lines->jacobian.system->cell_size;
  const unsigned mode = flush_subnormals();
  const double scale = scale_for_floats(lines, vector);
  for (int cell = 0; cell < lines->cells; cell++)
    read_cell(lines, cell, scale * lines->rows[cell].per_loss, vector + cell * size);
  for (int element = lines->elements - 1; element >= 0; element--)
    for (int sign = 0; sign < LINE_SIZE; sign += WIDTH)
      solve_line(lines, element, sign, false);
  for (ptrdiff_t i = 0; i < (ptrdiff_t)lines->cells * LINE_SIZE; i += NODES)
    NARROW(lines->mirrored, i) = NARROW(lines->solution, i ^ NODES);
  const bool has_field = system_has_field(lines->jacobian.system);
  for (int element = 0; element < lines->elements && has_field; element++)
    for (int sign = 0; sign < LINE_SIZE; sign += WIDTH)
      solve_line(lines, element, sign, true);
  for (int cell = 0; cell < lines->cells; cell++)
    write_cell(lines, cell, 0.5 / scale, vector + cell * size);
  restore_subnormals(mode);
}

const LineKernels KERNEL_NAME(line_kernels) = {factor, solve};
