/* Reads the Jacobian's constant parts off the kernels. Cells far enough apart are probed at once.
 */
#include "slab/model/jacobian.h"

/* Up to this size of a block, copying the fluxes' row beats writing it anew. */
enum { LARGEST_KEPT_BLOCK = 33 };

typedef struct Probing {
  const Jacobian *jacobian;
  Scheme scheme; /* on a mesh with one cell of each kind */
  double *state, *rate;
  double *ones, *zeros;
} Probing;

static void respond(const Probing *probing, unsigned terms) {
  (void)system_evaluate(
      probing->jacobian->system,
      &(Evaluation){&probing->scheme, terms, probing->state, probing->rate, NULL});
}

/* f/M = 1 in the chosen parts of the cells of one colour. */
static void light_colour(const Probing *probing, int colour, bool even, bool odd) {
  const System *system = probing->jacobian->system;
  const int cells = probing->scheme.mesh.cells;
  array_zero(probing->state, (ptrdiff_t)cells * system->cell_size);
  for (int cell = 0; cell < cells; cell++) {
    double *values = probing->state + (ptrdiff_t)cell * system->cell_size;
    if (colour_of(cells, cell) != colour)
      continue;
    values[0] = even;
    if (odd)
      array_copy(values + system->rule.speeds, system->rule.unit, system->rule.speeds);
  }
}

/* The block of a cell's row that has this colour, or -1. */
static int block_of_colour(const Probing *probing, int cell, int colour) {
  const Mesh *mesh = &probing->scheme.mesh;
  const int reach = probing->jacobian->reach;
  for (int other = cell - reach; other <= cell + reach; other++)
    if ((mesh_is_periodic(mesh) || (other >= 0 && other < mesh->cells)) &&
        colour_of(mesh->cells, mesh_image(mesh, other)) == colour)
      return other - cell + reach;
  return -1;
}

static const double *rates_of(const Probing *probing, int cell) {
  return probing->rate + (ptrdiff_t)cell * probing->jacobian->system->cell_size;
}

static void probe_fluxes(Probing *probing, int colour, int parity) {
  const Jacobian *jacobian = probing->jacobian;
  const Probes *probes = &jacobian->probes;
  const int size = jacobian->system->cell_size, last = probes->kinds - 1;
  light_colour(probing, colour, parity == EVEN, parity == ODD);
  probing->scheme.milne = probing->zeros;
  respond(probing, jacobian->terms & TERMS_FACES);
  for (int cell = 0; cell <= last; cell++) {
    const int block = block_of_colour(probing, cell, colour);
    if (block >= 0)
      array_copy(jacobian_response(jacobian, probes->flux, cell, block, parity),
                 rates_of(probing, cell), size);
  }
  if (!probes->layer)
    return;
  probing->scheme.milne = jacobian->system->milne;
  respond(probing, jacobian->terms & TERMS_FACES);
  for (int side = LEFT; side <= RIGHT; side++) {
    const int cell = side == LEFT ? 0 : last, block = block_of_colour(probing, cell, colour);
    for (int i = 0; i < size && block >= 0; i++)
      jacobian_response(jacobian, probes->layer, side, block, parity)[i] =
          rates_of(probing, cell)[i] -
          jacobian_response(jacobian, probes->flux, cell, block, parity)[i];
  }
}

static void probe_rise(Probing *probing, int colour) {
  const Jacobian *jacobian = probing->jacobian;
  light_colour(probing, colour, true, true);
  probing->scheme.stiffness = 1;
  respond(probing, TERM_RISE);
  probing->scheme.stiffness = jacobian->system->scheme.stiffness;
  for (int cell = 0; cell < jacobian->probes.kinds; cell++) {
    const int block = block_of_colour(probing, cell, colour);
    if (block >= 0)
      array_copy(jacobian_rise(jacobian, cell, block), rates_of(probing, cell),
                 jacobian->system->cell_size);
  }
}

/* Every other face has a unit correction, so a cell has one on its left or on its right. */
static void probe_corrections(Probing *probing, double *pattern) {
  const Jacobian *jacobian = probing->jacobian;
  const Probes *probes = &jacobian->probes;
  Scheme *scheme = &probing->scheme;
  light_colour(probing, -1, false, false);
  scheme->milne = jacobian->system->milne;
  for (int q = 0; q < CORRECTIONS; q++) {
    for (int face = 0; face <= probes->kinds; face++)
      pattern[face] = q == CELL_FORCE || face % 2 == q % 2;
    scheme->balance = (Corrections){q <= RIGHT_MEAN ? pattern : NULL,
                                    q == LEFT_JUMP || q == RIGHT_JUMP ? pattern : NULL,
                                    q == CELL_FORCE ? pattern : NULL};
    respond(probing, jacobian->terms & TERMS_SPATIAL);
    for (int cell = 0; cell < probes->kinds; cell++) {
      const int read = q == CELL_FORCE ? q : q - q % 2 + (cell % 2 != q % 2);
      array_copy(probes->correction + ((ptrdiff_t)cell * CORRECTIONS + read) * probes->padded,
                 rates_of(probing, cell), jacobian->system->cell_size);
    }
  }
  scheme->balance = (Corrections){0};
}

/* With no tilt these terms keep the cells apart, so each cell takes another unit vector. */
static void probe_matrix(Probing *probing, int coefficient) {
  const Jacobian *jacobian = probing->jacobian;
  const int size = jacobian->system->cell_size, cells = probing->scheme.mesh.cells;
  const Coefficient one = {probing->ones, probing->zeros}, zero = {probing->zeros, probing->zeros};
  probing->scheme.field = coefficient == BY_FIELD ? one : zero;
  probing->scheme.strength = coefficient == BY_STRENGTH ? one : zero;
  for (int from = 0; from < jacobian->unknowns; from += cells) {
    const int count = jacobian->unknowns - from < cells ? jacobian->unknowns - from : cells;
    light_colour(probing, -1, false, false);
    for (int j = 0; j < count; j++)
      probing->state[(ptrdiff_t)j * size + jacobian->first + from + j] = 1;
    respond(probing, jacobian->terms & (coefficient == BY_RATE ? TERMS_COLLISION : TERMS_FORCE));
    for (int j = 0; j < count; j++)
      array_copy(jacobian->probes.matrix[coefficient] + (from + j) * jacobian->height,
                 rates_of(probing, j) + jacobian->first, jacobian->unknowns);
  }
}

static void probe_all(Probing *probing, double *pattern) {
  const Jacobian *jacobian = probing->jacobian;
  const Probes *probes = &jacobian->probes;
  for (int colour = 0; colour < colours_of(probes->kinds); colour++) {
    for (int parity = EVEN; parity <= (jacobian->part == PART_EVEN ? EVEN : ODD) && probes->flux;
         parity++)
      probe_fluxes(probing, colour, parity);
    if (probes->rise)
      probe_rise(probing, colour);
  }
  if (probes->correction)
    probe_corrections(probing, pattern);
  for (int c = 0; c < COEFFICIENTS; c++)
    if (probes->matrix[c])
      probe_matrix(probing, c);
  if (probes->interior)
    jacobian->kernel->write_fluxes(jacobian, 1, INTERIOR_KIND, probes->interior);
}

static bool allocate(Probes *probes, const Jacobian *jacobian) {
  const Scheme *scheme = &jacobian->system->scheme;
  probes->kinds = scheme->viscosity_stride ? scheme->mesh.cells : ROW_KINDS;
  probes->padded = padded(jacobian->system->cell_size + 1);
  const ptrdiff_t row = jacobian_blocks(jacobian) * probes->padded;
  const bool faces = jacobian->terms & TERMS_FACES, has_rows = jacobian->part != PART_FLIGHT;
  const bool varies = jacobian->mean[BY_FIELD] || jacobian->mean[BY_RATE];
  const struct {
    double **array;
    ptrdiff_t count;
  } wanted[] = {
      {&probes->flux, faces ? probes->kinds * row * 2 : 0},
      {&probes->layer,
       faces && scheme->form == FLUX_LINEAR && mesh_has_inflow(&scheme->mesh) ? row * 4 : 0},
      {&probes->rise, has_rows && varies ? probes->kinds * row : 0},
      {&probes->correction, jacobian->balanced ? probes->padded * probes->kinds * CORRECTIONS : 0},
      {&probes->matrix[BY_FIELD], jacobian->mean[BY_FIELD] ? jacobian->block_entries : 0},
      {&probes->matrix[BY_STRENGTH], jacobian->mean[BY_STRENGTH] ? jacobian->block_entries : 0},
      {&probes->matrix[BY_RATE], jacobian->block_entries},
      {&probes->interior, faces && !scheme->viscosity_stride && jacobian->size <= LARGEST_KEPT_BLOCK
                              ? jacobian->row_entries
                              : 0}};
  for (size_t i = 0; i < sizeof wanted / sizeof *wanted; i++)
    if (wanted[i].count && !*wanted[i].array && !(*wanted[i].array = array_create(wanted[i].count)))
      return false;
  return true;
}

bool jacobian_probe(Jacobian *jacobian) {
  static const Wall unfed[2];
  const System *system = jacobian->system;
  if (!allocate(&jacobian->probes, jacobian))
    return false;
  const ptrdiff_t kinds = jacobian->probes.kinds, size = kinds * system->cell_size;
  const ptrdiff_t room = kinds + 1 + system->rule.width;
  double *memory = array_create(2 * size + 3 * room);
  if (!memory)
    return false;
  Probing probing = {jacobian,      system->scheme,    memory,
                     memory + size, memory + 2 * size, memory + 2 * size + room};
  for (int i = 0; i < kinds; i++)
    probing.ones[i] = 1;
  Scheme *scheme = &probing.scheme;
  scheme->mesh.cells = (int)kinds;
  scheme->wall = unfed;
  scheme->flux = NULL;
  scheme->collide = NULL;
  scheme->field = scheme->strength = (Coefficient){probing.zeros, probing.zeros};
  scheme->rate = (Coefficient){0};
  scheme->balance = (Corrections){0};
  probe_all(&probing, probing.zeros + room);
  free(memory);
  jacobian->stiffness = system->scheme.stiffness;
  jacobian->version = system->version;
  return true;
}

void probes_destroy(Probes *probes) {
  free(probes->flux);
  free(probes->layer);
  free(probes->rise);
  free(probes->correction);
  for (int c = 0; c < COEFFICIENTS; c++)
    free(probes->matrix[c]);
  free(probes->interior);
}
