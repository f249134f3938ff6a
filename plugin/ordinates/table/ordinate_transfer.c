/* Carries a state to other grids: f and the potential each by their polynomials, and then the
 * electrons screen what the two disagree by. */
#include "ordinates/table/ordinate_entries.h"

#include "ordinates/solve/tiles.h"
#include "ordinates/transport/charge_balance.h"
#include "ordinates/transport/sizes.h"

typedef struct Transfer {
  const PhaseSpace *from, *to;
  Fields old, state;
  const TileKernels *kernels;
  double *energies; /* the matrix between their grids, by columns; NULL if they are one */
  double basis[MAX_RINGS][MAX_RINGS]; /* each old ring's polynomial at each new one */
  double *between;                    /* a deviation at a new node, on the old grids of momentum */
  double *rings;                      /* and on the new energies */
} Transfer;

typedef struct Place {
  int cell;
  double basis[LINE_NODES];
} Place;

/* Of a new node in the old mesh, from within its own cell. The search goes on from `place`. */
static void find_place(const Transfer *transfer, int cell, int node, Place *place) {
  const double *face = transfer->from->mesh.face[0], *own = transfer->to->mesh.face[0] + cell;
  const double x = node == 1 ? (own[0] + own[1]) / 2 : own[node / LAST_NODE];
  while (place->cell + 1 < nodal_cells(&transfer->from->mesh) &&
         (node == LAST_NODE ? x > face[place->cell + 1] : x >= face[place->cell + 1]))
    place->cell++;
  nodal_basis((x - face[place->cell]) / (face[place->cell + 1] - face[place->cell]), place->basis);
}

/* The size of f goes by its logarithm, as in equilibrium, so the density stays positive. */
static double interpolate(const Transfer *transfer, const Place *place) {
  const PhaseSpace *from = transfer->from;
  const int nodes = nodal_cell_nodes(&from->mesh);
  const ptrdiff_t first = (ptrdiff_t)place->cell * nodes;
  double size[LINE_NODES], logarithm = 0, density = 0;
  for (int node = 0; node < nodes; node++) {
    size[node] = size_at(from, transfer->old, first + node);
    logarithm += place->basis[node] * log(size[node]);
  }
  array_zero(transfer->between, phase_node_size(from));
  for (int node = 0; node < nodes; node++) {
    const Distribution f = phase_at(from, distribution_of(transfer->old), first + node);
    const double share =
        place->basis[node] * (isfinite(logarithm) ? exp(logarithm) / size[node] : 1);
    density += share * *f.density;
    for (ptrdiff_t k = 0; k < phase_node_size(from); k++)
      transfer->between[k] += share * f.deviation[k];
  }
  return density;
}

static void carry_momentum(const Transfer *transfer, double *deviation) {
  const Spectrum *old = transfer->from->spectrum, *spectrum = transfer->to->spectrum;
  const int rings = transfer->from->directions->count;
  for (int b = 0; b < rings && transfer->energies; b++)
    transfer->kernels->multiply(transfer->energies, spectrum->width, old->size,
                                transfer->between + b * old->width,
                                transfer->rings + b * spectrum->width);
  for (int a = 0; a < transfer->to->directions->count; a++)
    transfer->kernels->multiply(transfer->energies ? transfer->rings : transfer->between,
                                spectrum->width, rings, transfer->basis[a],
                                deviation + a * spectrum->width);
  phase_add_maxwellian(transfer->to, -phase_density(transfer->to, deviation), deviation);
}

static void carry_distribution(const Transfer *transfer) {
  const int nodes = nodal_cell_nodes(&transfer->to->mesh);
  Place place = {.basis = {1}};
  for (ptrdiff_t node = 0; node < nodal_nodes(&transfer->to->mesh); node++) {
    if (has_ends(transfer->to))
      find_place(transfer, (int)(node / nodes), (int)(node % nodes), &place);
    transfer->state.density[node] = interpolate(transfer, &place);
    carry_momentum(transfer, transfer->state.deviation + node * phase_node_size(transfer->to));
  }
}

/* Without the bias, which is a straight line on any mesh. */
static void carry_potential(const Transfer *transfer, const Discretisation *from,
                            const Discretisation *self, double *points, Ramp *ramps) {
  const NodalMesh *mesh = &transfer->to->mesh;
  charge_to_ramps(&transfer->from->mesh, from->problem->gamma, transfer->old.charge, 0, ramps);
  ramps_to_points(&transfer->from->mesh, ramps, points);
  Place place = {0};
  for (int cell = 0; cell < nodal_cells(mesh); cell++) {
    for (int node = 1; node < LINE_NODES; node++) {
      find_place(transfer, cell, node, &place);
      for (int m = place.cell == 0; m < LINE_NODES; m++)
        transfer->state.charge[charge_point(cell, node)] +=
            place.basis[m] * points[charge_point(place.cell, m)];
    }
  }
  ramps_from_points(mesh, transfer->state.charge, ordinates_of(self)->ramps);
  charge_from_ramps(mesh, self->problem->gamma, ordinates_of(self)->ramps, transfer->state.charge);
}

static void prepare_momenta(Transfer *transfer, Pool *pool) {
  const Spectrum *old = transfer->from->spectrum, *spectrum = transfer->to->spectrum;
  const Directions *directions = transfer->to->directions;
  for (int a = 0; a < directions->count; a++)
    directions_basis(transfer->from->directions, directions->cosine[0][a], transfer->basis[a]);
  if (old->size == spectrum->size && array_equal(old->weight, spectrum->weight, old->size))
    return;
  double *by_rows = pool_array(pool, (ptrdiff_t)spectrum->size * old->size);
  transfer->energies = pool_array(pool, spectrum->width * old->size);
  if (pool->failed)
    return;
  energy_transfer(&old->grid, &spectrum->grid, by_rows);
  for (ptrdiff_t i = 0; i < spectrum->size; i++)
    for (ptrdiff_t l = 0; l < old->size; l++)
      transfer->energies[l * spectrum->width + i] = by_rows[i * old->size + l];
}

bool ordinates_transfer(const Discretisation *from, N_Vector old, Discretisation *self,
                        N_Vector state) {
  const PhaseSpace *source = space_of(from), *target = space_of(self);
  Pool pool = {0};
  Transfer transfer = {.from = source,
                       .to = target,
                       .old = fields_in(from, old),
                       .state = fields_in(self, state),
                       .kernels = KERNEL_SELECT(tile_kernels, target->simd),
                       .between = pool_array(&pool, phase_node_size(source)),
                       .rings =
                           pool_array(&pool, target->spectrum->width * source->directions->count)};
  double *points = pool_array(&pool, charge_points(&source->mesh));
  Ramp *ramps = pool_items(&pool, nodal_cells(&source->mesh), sizeof *ramps);
  prepare_momenta(&transfer, &pool);
  bool done = !pool.failed;
  if (done) {
    N_VConst(0, state);
    carry_distribution(&transfer);
    if (has_ends(target))
      carry_potential(&transfer, from, self, points, ramps);
    done = charge_balance(equations_of(self), transfer.state);
  }
  pool_free(&pool);
  return done || !NO_MEMORY(self->fault);
}
