#include "slab/solve/lines.h"

/* An element's unknowns are its nodal even and odd parts, times the rule's units. */
enum { SIZE = 2 * ELEMENT_NODES, BLOCK = SIZE * SIZE };

enum { BELOW, OWN, ABOVE, NEIGHBOURS };

/* Column-major blocks: an element's rates per unit of E, and of |E|. */
struct Coupling {
  double force[NEIGHBOURS][BLOCK], upwind[NEIGHBOURS][BLOCK];
};

static ptrdiff_t line_size(const Lines *lines) {
  return (ptrdiff_t)lines->jacobian.system->problem.cells * SIZE;
}

bool lines_create(Lines *lines, System *system) {
  const int elements = system->rule.speeds / ELEMENT_NODES;
  Pool *pool = &lines->jacobian.pool;
  bool created = jacobian_create(&lines->jacobian, system, PART_FLIGHT);
  lines->bands = pool_items(pool, elements, sizeof(Band));
  lines->coupling = pool_items(pool, elements, sizeof(Coupling));
  lines->given = pool_reserve(pool, system->size);
  lines->solution = pool_reserve(pool, system->size);
  created = created && !pool->failed;
  for (; created && lines->elements < elements; lines->elements++) {
    Band *band = &lines->bands[lines->elements];
    created = band_reserve(band, system->simd, system->problem.cells, SIZE, lines->jacobian.reach);
    band->precision = STORED_IN_FLOATS; /* they only smooth an iterate */
  }
  return created;
}

void lines_destroy(Lines *lines) {
  for (int element = 0; element < lines->elements; element++)
    band_destroy(&lines->bands[element]);
  jacobian_destroy(&lines->jacobian);
}

static void fill_coupling(const Scheme *scheme, int element, Coupling *coupling) {
  const Rule *rule = scheme->rule;
  const double per_epsilon = scheme->stiffness * scheme->epsilon;
  for (int i = 0; i < ELEMENT_NODES; i++) {
    for (int column = 0; column < NEIGHBOURS * ELEMENT_NODES; column++) {
      const int to = element * ELEMENT_NODES + i, from = (element - 1) * ELEMENT_NODES + column;
      if (from < 0 || from >= rule->speeds)
        continue;
      const ptrdiff_t entry = to + from * rule->width;
      const int even = i + column % ELEMENT_NODES * SIZE, odd = even + ELEMENT_NODES * SIZE;
      const double held = rule->unit[to] * rule->per_unit[from];
      double *force = coupling->force[column / ELEMENT_NODES];
      double *upwind = coupling->upwind[column / ELEMENT_NODES];
      force[odd] = held * rule->force_on_odd[entry];
      force[even + ELEMENT_NODES] = held * scheme->stiffness * rule->force_on_even[entry];
      upwind[even] = held * per_epsilon * rule->upwind_even[entry];
      upwind[odd + ELEMENT_NODES] = held * per_epsilon * rule->upwind_odd[entry];
    }
  }
}

static double coefficient(const Lines *lines, int which, int cell) {
  return lines->jacobian.mean[which] ? lines->jacobian.mean[which][cell] : which == BY_RATE;
}

/* The fluxes' rates at each speed, per unit of each part in the cells around one. */
typedef struct Flight {
  Row even[2 * MAX_REACH + 1][2], odd[2 * MAX_REACH + 1][2];
} Flight;

static void read_flight(const Jacobian *jacobian, int cell, Flight *flight) {
  for (int b = 0; b < jacobian_blocks(jacobian); b++) {
    for (int part = EVEN; part <= ODD; part++) {
      const double *response = jacobian_response(jacobian, jacobian->responses.flux,
                                                 jacobian_row_kind(jacobian, cell), b, part);
      rule_nodal_even(&jacobian->system->rule, response, flight->even[b][part]);
      rule_nodal_odd(&jacobian->system->rule, response, flight->odd[b][part]);
    }
  }
}

/* The shift less the Jacobian. */
static void write_line_row(const Lines *lines, int element, int cell, const Flight *flight,
                           double *row) {
  const Jacobian *jacobian = &lines->jacobian;
  const Scheme *scheme = &jacobian->system->scheme;
  const Coupling *coupling = &lines->coupling[element];
  double *centre = row + (ptrdiff_t)jacobian->reach * BLOCK;
  array_zero(row, (ptrdiff_t)jacobian_blocks(jacobian) * BLOCK);
  for (int i = 0; i < BLOCK; i++)
    centre[i] = -coefficient(lines, BY_FIELD, cell) * coupling->force[OWN][i] -
                coefficient(lines, BY_STRENGTH, cell) * coupling->upwind[OWN][i];
  for (int column = 0; column < SIZE; column++) {
    const int node = column % ELEMENT_NODES, k = element * ELEMENT_NODES + node;
    centre[column + column * SIZE] += lines->shift + scheme->stiffness *
                                                         coefficient(lines, BY_RATE, cell) *
                                                         scheme->collision->frequency[k];
    for (int b = 0; b < jacobian_blocks(jacobian); b++) {
      row[b * BLOCK + column * SIZE + node] -= flight->even[b][column / ELEMENT_NODES][k];
      row[b * BLOCK + column * SIZE + ELEMENT_NODES + node] -=
          flight->odd[b][column / ELEMENT_NODES][k];
    }
  }
}

bool lines_update(Lines *lines, double shift, double t, const double *state) {
  const System *system = lines->jacobian.system;
  lines->shift = shift;
  Flight *flight = malloc(sizeof *flight);
  bool regular = flight && jacobian_update(&lines->jacobian, t, state);
  for (int element = 0; element < lines->elements; element++)
    fill_coupling(&system->scheme, element, &lines->coupling[element]);
  for (int cell = 0; cell < system->problem.cells && regular; cell++) {
    read_flight(&lines->jacobian, cell, flight);
    for (int element = 0; element < lines->elements && regular; element++) {
      _Alignas(64) double row[(2 * MAX_REACH + 2) * BLOCK];
      write_line_row(lines, element, cell, flight, row);
      regular = lines->bands->doubles->eliminate(&lines->bands[element], cell, row);
    }
  }
  free(flight);
  return regular;
}

static void add_neighbour(const Lines *lines, int element, int neighbour, double *line) {
  const Coupling *coupling = &lines->coupling[element];
  const double *other = lines->solution + (element + neighbour - OWN) * line_size(lines);
  for (int cell = 0; cell < lines->jacobian.system->problem.cells; cell++) {
    const double field = coefficient(lines, BY_FIELD, cell);
    const double strength = coefficient(lines, BY_STRENGTH, cell);
    const double *even = other + (ptrdiff_t)cell * SIZE, *odd = even + ELEMENT_NODES;
    double sum[SIZE] = {0};
    for (int j = 0; j < ELEMENT_NODES; j++) {
      const double *force = coupling->force[neighbour] + (ptrdiff_t)j * SIZE;
      const double *upwind = coupling->upwind[neighbour] + (ptrdiff_t)j * SIZE;
      for (int i = 0, lower = ELEMENT_NODES; i < ELEMENT_NODES; i++, lower++) {
        sum[i] += force[BLOCK / 2 + i] * (field * odd[j]) + upwind[i] * (strength * even[j]);
        sum[lower] +=
            force[lower] * (field * even[j]) + upwind[BLOCK / 2 + lower] * (strength * odd[j]);
      }
    }
    for (int i = 0; i < SIZE; i++)
      line[cell * SIZE + i] += sum[i];
  }
}

static void solve_line(const Lines *lines, int element, bool below_is_known) {
  const ptrdiff_t size = line_size(lines);
  double *line = lines->solution + element * size;
  array_copy(line, lines->given + element * size, size);
  if (below_is_known)
    add_neighbour(lines, element, BELOW, line);
  if (element + 1 < lines->elements)
    add_neighbour(lines, element, ABOVE, line);
  band_solve(&lines->bands[element], &(Slice){line, (int)(size / SIZE), SIZE, 0, SIZE});
}

static ptrdiff_t place_in_lines(const Lines *lines, int cell, int speed) {
  return speed / ELEMENT_NODES * line_size(lines) + (ptrdiff_t)cell * SIZE + speed % ELEMENT_NODES;
}

void lines_solve(const Lines *lines, double *vector) {
  const System *system = lines->jacobian.system;
  const Rule *rule = &system->rule;
  Row even = {0};
  for (int cell = 0; cell < system->problem.cells; cell++) {
    const double *held = vector + (ptrdiff_t)cell * system->cell_size;
    rule_nodal_even(rule, held, even);
    for (int k = 0; k < rule->speeds; k++) {
      double *given = lines->given + place_in_lines(lines, cell, k);
      given[0] = rule->unit[k] * even[k];
      given[ELEMENT_NODES] = held[rule->speeds + k];
    }
  }
  for (int element = lines->elements - 1; element >= 0; element--)
    solve_line(lines, element, false);
  for (int element = 1; element < lines->elements; element++)
    solve_line(lines, element, true);
  for (int cell = 0; cell < system->problem.cells; cell++) {
    double *held = vector + (ptrdiff_t)cell * system->cell_size;
    for (int k = 0; k < rule->speeds; k++) {
      const double *solution = lines->solution + place_in_lines(lines, cell, k);
      even[k] = rule->per_unit[k] * solution[0];
      held[rule->speeds + k] = solution[ELEMENT_NODES];
    }
    rule_hold_even(rule, even, held);
  }
}
