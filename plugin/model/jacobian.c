#include "model/jacobian.h"

#include "function.h"

static unsigned terms_within(const System *system, Part part) {
  if (part == PART_EVEN)
    return system->implicit_terms & ~(unsigned)TERMS_ODD;
  return part == PART_ODD ? system->implicit_terms & TERM_ODD_COLLISION : system->implicit_terms;
}

bool jacobian_create(Jacobian *jacobian, System *system, Part part) {
  const int speeds = system->rule.speeds;
  *jacobian = (Jacobian){.system = system,
                         .part = part,
                         .terms = terms_within(system, part),
                         .first = part == PART_ODD ? speeds : 0,
                         .unknowns = part == PART_EVEN || part == PART_ODD ? speeds : 2 * speeds};
  jacobian->size = jacobian->unknowns + (part == PART_COUPLED);
  jacobian->reach = jacobian->terms & TERMS_SPATIAL ? system->scheme.stencil->reach : 0;
  if (part == PART_COUPLED && jacobian->reach < 2)
    jacobian->reach = 2;
  jacobian->height = padded(jacobian->size);
  jacobian->block_entries = jacobian->height * jacobian->size;
  jacobian->row_entries = (2 * jacobian->reach + 1) * jacobian->block_entries;
  jacobian->base = array_create(ROW_KINDS * jacobian->row_entries);
  jacobian->by_tilt = array_create(ROW_KINDS * jacobian->row_entries);
  jacobian->by_field = array_create(jacobian->block_entries);
  jacobian->row = array_create(jacobian->row_entries);
  jacobian->pattern = calloc(ROW_KINDS, (size_t)jacobian->row_entries);
  if (jacobian->terms & TERM_SOURCE && system_source_uses_density(system)) {
    jacobian->source_slope =
        array_create((ptrdiff_t)system->problem.cells * system->scheme.source_stride);
    if (!jacobian->source_slope)
      return false;
  }
  if (!jacobian->base || !jacobian->by_tilt || !jacobian->by_field || !jacobian->row ||
      !jacobian->pattern)
    return false;
  jacobian_probe(jacobian);
  return true;
}

void jacobian_destroy(Jacobian *jacobian) {
  free(jacobian->base);
  free(jacobian->by_tilt);
  free(jacobian->by_field);
  free(jacobian->row);
  free(jacobian->pattern);
  free(jacobian->source_slope);
  *jacobian = (Jacobian){0};
}

bool jacobian_is_constant(const Jacobian *jacobian) {
  const System *system = jacobian->system;
  const bool field_varies =
      system_has_poisson(system) || function_uses(&system->problem.potential, ARKBOLT_ARG_T);
  return !jacobian->source_slope && !(jacobian->terms & TERMS_FORCE && field_varies);
}

bool jacobian_update(Jacobian *jacobian, double t, const double *state) {
  System *system = jacobian->system;
  if (jacobian->stiffness != system->scheme.stiffness)
    jacobian_probe(jacobian);
  jacobian->state = state;
  return system_update(system, jacobian->terms & TERMS_FORCE, t, state) &&
         (!jacobian->source_slope || system_source_slope(system, t, state, jacobian->source_slope));
}

int jacobian_neighbour(const Jacobian *jacobian, int cell, int offset) {
  const Mesh *mesh = &jacobian->system->scheme.mesh;
  const int neighbour = cell + offset;
  if (neighbour >= 0 && neighbour < mesh->cells)
    return neighbour;
  return mesh_is_periodic(mesh) ? (neighbour + mesh->cells) % mesh->cells : -1;
}

static int row_kind(const Jacobian *jacobian, int cell) {
  const Mesh *mesh = &jacobian->system->scheme.mesh;
  if (mesh_is_periodic(mesh) || (cell >= MAX_REACH && cell < mesh->cells - MAX_REACH))
    return MAX_REACH;
  return cell < MAX_REACH ? cell : ROW_KINDS - (mesh->cells - cell);
}

static void add_scaled(double *restrict to, double factor, const double *restrict from,
                       ptrdiff_t count) {
  for (ptrdiff_t i = 0; i < count; i++)
    to[i] += factor * from[i];
}

/* column += factor block (state of the cell) */
static void add_block_times_state(const Jacobian *jacobian, double *column, double factor,
                                  const double *block, int cell) {
  const double *state = jacobian->state + (ptrdiff_t)cell * jacobian->unknowns;
  for (int j = 0; j < jacobian->unknowns; j++)
    add_scaled(column, factor * state[j], block + j * jacobian->height, jacobian->unknowns);
}

/* The mean field follows the potential at the cell's faces, and the tilt the cell's density. */
static void add_field_response(const Jacobian *jacobian, double scale, int cell, double *centre) {
  const System *system = jacobian->system;
  const double dx = system->scheme.mesh.dx;
  const int kind = row_kind(jacobian, cell);
  double *right_face = centre + jacobian->unknowns * jacobian->height;
  add_block_times_state(jacobian, right_face, scale / dx, jacobian->by_field, cell);
  if (cell > 0)
    add_scaled(right_face - jacobian->block_entries, -1, right_face, jacobian->unknowns);
  for (int block = 0; block <= 2 * jacobian->reach; block++)
    if (jacobian->tilted[kind][block])
      add_block_times_state(jacobian, centre, scale * dx / (12 * system->problem.gamma),
                            jacobian->by_tilt + kind * jacobian->row_entries +
                                block * jacobian->block_entries,
                            jacobian_neighbour(jacobian, cell, block - jacobian->reach));
}

/* Poisson's equation at the right face, times -dx^2. The last face holds the bias. */
static void set_poisson_row(const Jacobian *jacobian, int cell, double *centre) {
  const Mesh *mesh = &jacobian->system->scheme.mesh;
  double *by_density = centre + jacobian->unknowns;
  double *by_potential = by_density + jacobian->unknowns * jacobian->height;
  by_potential[0] = 2;
  if (cell == mesh->cells - 1)
    return;
  by_potential[jacobian->block_entries] = -1;
  if (cell > 0)
    by_potential[-jacobian->block_entries] = -1;
  double weight[4];
  field_poisson_weights(mesh, cell + 1, weight);
  for (int j = 0; j < 4; j++)
    by_density[(j - 1) * jacobian->block_entries] =
        weight[j] * mesh->dx * mesh->dx / jacobian->system->problem.gamma;
}

static void add_source_slope(const Jacobian *jacobian, double scale, int cell, double *centre) {
  const Scheme *scheme = &jacobian->system->scheme;
  const double *slope = jacobian->source_slope + (ptrdiff_t)cell * scheme->source_stride;
  for (int i = 0; i < scheme->source_stride; i++)
    centre[i] -=
        scale * slope[i] * (i < scheme->rule->speeds ? 1 : scheme->epsilon * scheme->stiffness);
}

void jacobian_row(const Jacobian *jacobian, Pencil pencil, int cell, double *row) {
  const Field *field = &jacobian->system->field;
  const int kind = row_kind(jacobian, cell);
  const ptrdiff_t entries = jacobian->block_entries;
  const double *base = jacobian->base + kind * jacobian->row_entries;
  const double *by_tilt = jacobian->by_tilt + kind * jacobian->row_entries;
  for (ptrdiff_t i = 0; i < jacobian->row_entries; i++)
    row[i] = -pencil.scale * base[i];
  double *centre = row + jacobian->reach * entries;
  if (jacobian->terms & TERMS_FORCE) {
    add_scaled(centre, -pencil.scale * field->mean[cell], jacobian->by_field, entries);
    for (int block = 0; block <= 2 * jacobian->reach; block++)
      if (jacobian->tilted[kind][block])
        add_scaled(row + block * entries, -pencil.scale * field->tilt[cell],
                   by_tilt + block * entries, entries);
  }
  for (int i = 0; i < jacobian->unknowns; i++)
    centre[i + i * jacobian->height] += pencil.shift;
  if (jacobian->source_slope)
    add_source_slope(jacobian, pencil.scale, cell, centre);
  if (jacobian->part == PART_COUPLED) {
    add_field_response(jacobian, pencil.scale, cell, centre);
    set_poisson_row(jacobian, cell, centre);
  }
}

/* The block with the lowest column: the first, unless the row wraps around a periodic mesh. */
static int lowest_block(const Jacobian *jacobian, int cell) {
  for (int block = 1; block <= 2 * jacobian->reach; block++)
    if (jacobian_neighbour(jacobian, cell, block - jacobian->reach) == 0)
      return block;
  return 0;
}

static void visit_cell(const Jacobian *jacobian, int cell, Visitor *visit, void *context) {
  const unsigned char *pattern =
      jacobian->pattern + row_kind(jacobian, cell) * jacobian->row_entries;
  const int blocks = 2 * jacobian->reach + 1, lowest = lowest_block(jacobian, cell);
  const ptrdiff_t size = jacobian->size;
  for (ptrdiff_t i = 0; i < size; i++) {
    for (int count = 0; count < blocks; count++) {
      const int block = (lowest + count) % blocks;
      const int neighbour = jacobian_neighbour(jacobian, cell, block - jacobian->reach);
      for (ptrdiff_t j = 0; j < size && neighbour >= 0; j++) {
        const ptrdiff_t entry = block * jacobian->block_entries + j * jacobian->height + i;
        if (pattern[entry])
          visit(context, cell * size + i, neighbour * size + j, jacobian->row[entry]);
      }
    }
  }
}

void jacobian_visit(const Jacobian *jacobian, Pencil pencil, Visitor *visit, void *context) {
  for (int cell = 0; cell < jacobian->system->problem.cells; cell++) {
    jacobian_row(jacobian, pencil, cell, jacobian->row);
    visit_cell(jacobian, cell, visit, context);
  }
}

static void count_entry(void *context, ptrdiff_t row, ptrdiff_t column, double value) {
  (void)row, (void)column, (void)value;
  ++*(ptrdiff_t *)context;
}

ptrdiff_t jacobian_entries(const Jacobian *jacobian) {
  const int cells = jacobian->system->problem.cells;
  ptrdiff_t at_ends = 0, inside = 0;
  for (int i = 0; i < MAX_REACH; i++) {
    visit_cell(jacobian, i, count_entry, &at_ends);
    visit_cell(jacobian, cells - 1 - i, count_entry, &at_ends);
  }
  visit_cell(jacobian, MAX_REACH, count_entry, &inside);
  return at_ends + inside * (cells - 2 * MAX_REACH);
}
