/* Reads the Jacobian's constant parts off the kernels. Cells far enough apart are read at once.
 */
#include "slab/model/jacobian.h"

/* Up to this size of a block, copying the fluxes' row beats writing it anew. */
enum { LARGEST_KEPT_BLOCK = 33 };

typedef struct Reading {
  Jacobian *jacobian;
  Scheme scheme; /* on a mesh with one cell of each kind */
  double *state, *rate;
  double *ones, *zeros, *face_flux;
} Reading;

static void respond_from(const Reading *reading, unsigned terms, int first, int cells) {
  const System *system = reading->jacobian->system;
  (void)system->kernels->evaluate(
      &(Evaluation){&reading->scheme, terms, reading->state, reading->rate, reading->face_flux},
      first, first + cells, system->scratch);
}

static void respond(const Reading *reading, unsigned terms) {
  respond_from(reading, terms, 0, reading->scheme.mesh.cells);
}

/* f/M = 1 in the chosen parts of the cells of one colour. */
static void light_colour(const Reading *reading, int colour, bool even, bool odd) {
  const System *system = reading->jacobian->system;
  const int cells = reading->scheme.mesh.cells;
  array_zero(reading->state, (ptrdiff_t)cells * system->cell_size);
  for (int cell = 0; cell < cells; cell++) {
    double *values = reading->state + (ptrdiff_t)cell * system->cell_size;
    if (colour_of(&reading->scheme.mesh, cell) != colour)
      continue;
    values[0] = even;
    if (odd)
      array_copy(values + system->rule.speeds, system->rule.unit, system->rule.speeds);
  }
}

/* The block of a cell's row that has this colour, or -1. */
static int block_of_colour(const Reading *reading, int cell, int colour) {
  const Mesh *mesh = &reading->scheme.mesh;
  const int reach = reading->jacobian->reach;
  for (int other = cell - reach; other <= cell + reach; other++)
    if ((mesh_is_periodic(mesh) || (other >= 0 && other < mesh->cells)) &&
        colour_of(mesh, mesh_image(mesh, other)) == colour)
      return other - cell + reach;
  return -1;
}

static const double *rates_of(const Reading *reading, int cell) {
  return reading->rate + (ptrdiff_t)cell * reading->jacobian->system->cell_size;
}

static void read_fluxes(Reading *reading, int colour, int parity) {
  const Jacobian *jacobian = reading->jacobian;
  const Responses *responses = &jacobian->responses;
  const int size = jacobian->system->cell_size, last = responses->kinds - 1;
  light_colour(reading, colour, parity == EVEN, parity == ODD);
  reading->scheme.milne = reading->zeros;
  respond(reading, jacobian->terms & TERMS_FACES);
  for (int cell = 0; cell <= last; cell++) {
    const int block = block_of_colour(reading, cell, colour);
    if (block >= 0)
      array_copy(jacobian_response(jacobian, responses->flux, cell, block, parity),
                 rates_of(reading, cell), size);
  }
  if (!responses->layer)
    return;
  reading->scheme.milne = jacobian->system->milne;
  for (int side = LEFT; side <= RIGHT; side++) {
    const int cell = side == LEFT ? 0 : last, block = block_of_colour(reading, cell, colour);
    if (block < 0)
      continue;
    respond_from(reading, jacobian->terms & TERMS_FACES, side == LEFT ? 0 : last + 1 - ROW_KINDS,
                 ROW_KINDS);
    if (parity == EVEN)
      reading->jacobian->responses.wall_flux[side][block] = reading->face_flux[cell + side];
    for (int i = 0; i < size; i++)
      jacobian_response(jacobian, responses->layer, side, block, parity)[i] =
          rates_of(reading, cell)[i] -
          jacobian_response(jacobian, responses->flux, cell, block, parity)[i];
  }
}

/* Only without the pace do the fluxes keep the speeds apart. */
static void take_out_pace(const Jacobian *jacobian) {
  const Scheme *scheme = &jacobian->system->scheme;
  const Responses *responses = &jacobian->responses;
  const double pace = scheme_pace(scheme);
  for (int i = 0; pace < 1 && i < 2 * responses->kinds * jacobian_blocks(jacobian); i++)
    scheme_scale_differences(scheme, 1 / pace, responses->flux + i * responses->padded);
}

static void read_rise(Reading *reading, int colour) {
  const Jacobian *jacobian = reading->jacobian;
  light_colour(reading, colour, true, true);
  reading->scheme.stiffness = 1;
  respond(reading, TERM_RISE);
  reading->scheme.stiffness = jacobian->system->scheme.stiffness;
  for (int cell = 0; cell < jacobian->responses.kinds; cell++) {
    const int block = block_of_colour(reading, cell, colour);
    if (block >= 0)
      array_copy(jacobian_rise(jacobian, cell, block), rates_of(reading, cell),
                 jacobian->system->cell_size);
  }
}

/* Every other face has a unit correction, so a cell has one on its left or on its right. */
static void read_corrections(Reading *reading, double *pattern) {
  const Jacobian *jacobian = reading->jacobian;
  const Responses *responses = &jacobian->responses;
  Scheme *scheme = &reading->scheme;
  light_colour(reading, -1, false, false);
  scheme->milne = jacobian->system->milne;
  for (int q = 0; q < CORRECTIONS; q++) {
    for (int face = 0; face <= responses->kinds; face++)
      pattern[face] = q == CELL_FORCE || face % 2 == q % 2;
    scheme->balance = (Corrections){q <= RIGHT_MEAN ? pattern : NULL,
                                    q == LEFT_JUMP || q == RIGHT_JUMP ? pattern : NULL,
                                    q == CELL_FORCE ? pattern : NULL};
    respond(reading, jacobian->terms & TERMS_SPATIAL);
    for (int cell = 0; cell < responses->kinds; cell++) {
      const int read = q == CELL_FORCE ? q : q - q % 2 + (cell % 2 != q % 2);
      array_copy(responses->correction + ((ptrdiff_t)cell * CORRECTIONS + read) * responses->padded,
                 rates_of(reading, cell), jacobian->system->cell_size);
    }
  }
  scheme->balance = (Corrections){0};
}

/* With no tilt these terms keep the cells apart, so each cell takes another unit vector. */
static void read_matrix(Reading *reading, int coefficient) {
  const Jacobian *jacobian = reading->jacobian;
  const int size = jacobian->system->cell_size, cells = reading->scheme.mesh.cells;
  const Coefficient one = {reading->ones, reading->zeros}, zero = {reading->zeros, reading->zeros};
  reading->scheme.field = coefficient == BY_FIELD ? one : zero;
  reading->scheme.strength = coefficient == BY_STRENGTH ? one : zero;
  for (int from = 0; from < jacobian->unknowns; from += cells) {
    const int count = jacobian->unknowns - from < cells ? jacobian->unknowns - from : cells;
    light_colour(reading, -1, false, false);
    for (int j = 0; j < count; j++)
      reading->state[(ptrdiff_t)j * size + jacobian->first + from + j] = 1;
    respond_from(reading,
                 jacobian->terms & (coefficient == BY_RATE ? TERMS_COLLISION : TERMS_FORCE), 0,
                 count > ROW_KINDS ? count : ROW_KINDS);
    for (int j = 0; j < count; j++)
      array_copy(jacobian->responses.matrix[coefficient] + (from + j) * jacobian->height,
                 rates_of(reading, j) + jacobian->first, jacobian->unknowns);
  }
}

static void read_all(Reading *reading, double *pattern) {
  const Jacobian *jacobian = reading->jacobian;
  const Responses *responses = &jacobian->responses;
  for (int colour = 0; colour < colours_of(&reading->scheme.mesh); colour++) {
    for (int parity = EVEN; parity <= (jacobian->part == PART_EVEN ? EVEN : ODD) && responses->flux;
         parity++)
      read_fluxes(reading, colour, parity);
    if (responses->rise)
      read_rise(reading, colour);
  }
  if (responses->flux)
    take_out_pace(jacobian);
  if (responses->correction)
    read_corrections(reading, pattern);
  for (int c = 0; c < COEFFICIENTS; c++)
    if (responses->matrix[c])
      read_matrix(reading, c);
  if (responses->interior)
    jacobian->kernel->write_fluxes(jacobian, 1, INTERIOR_KIND, responses->interior);
}

static bool allocate(Jacobian *jacobian) {
  Responses *responses = &jacobian->responses;
  Pool *pool = &jacobian->pool;
  const Scheme *scheme = &jacobian->system->scheme;
  responses->kinds = scheme->viscosity_stride ? scheme->mesh.cells : ROW_KINDS;
  responses->padded = padded(jacobian->system->cell_size + 1);
  const ptrdiff_t row = jacobian_blocks(jacobian) * responses->padded;
  const bool faces = jacobian->terms & TERMS_FACES, has_rows = jacobian->part != PART_FLIGHT;
  const bool varies = jacobian->mean[BY_FIELD] || jacobian->mean[BY_RATE];
  if (faces)
    responses->flux = pool_array(pool, responses->kinds * row * 2);
  if (faces && scheme->form == FLUX_LINEAR && mesh_has_inflow(&scheme->mesh))
    responses->layer = pool_array(pool, row * 4);
  if (faces && !scheme->viscosity_stride && jacobian->size <= LARGEST_KEPT_BLOCK)
    responses->interior = pool_array(pool, jacobian->row_entries);
  if (has_rows && varies)
    responses->rise = pool_array(pool, responses->kinds * row);
  if (jacobian->balanced)
    responses->correction = pool_array(pool, responses->padded * responses->kinds * CORRECTIONS);
  for (int c = 0; c < COEFFICIENTS; c++)
    if (jacobian->mean[c] || c == BY_RATE)
      responses->matrix[c] = pool_array(pool, jacobian->block_entries);
  return !pool->failed;
}

bool jacobian_read_responses(Jacobian *jacobian) {
  static const Wall unfed[2];
  const System *system = jacobian->system;
  if (!jacobian->responses.kinds && !allocate(jacobian))
    return false;
  const ptrdiff_t kinds = jacobian->responses.kinds, size = kinds * system->cell_size;
  const ptrdiff_t room = kinds + 1 + system->rule.width;
  double *memory = array_create(2 * size + 4 * room);
  if (!memory)
    return false;
  Reading reading = {jacobian,
                     system->scheme,
                     memory,
                     memory + size,
                     memory + 2 * size,
                     memory + 2 * size + room,
                     memory + 2 * size + 3 * room};
  for (int i = 0; i < kinds; i++)
    reading.ones[i] = 1;
  Scheme *scheme = &reading.scheme;
  scheme->mesh.cells = (int)kinds;
  scheme->wall = unfed;
  scheme->flux = scheme->flux ? linearised_flux : NULL;
  scheme->user_data = jacobian->system;
  scheme->collide = NULL;
  scheme->field = scheme->strength = (Coefficient){reading.zeros, reading.zeros};
  scheme->rate = (Coefficient){0};
  scheme->balance = (Corrections){0};
  read_all(&reading, reading.zeros + room);
  free(memory);
  jacobian->stiffness = system->scheme.stiffness;
  jacobian->version = system->version;
  return true;
}
