#include "slab/solve/robin.h"

#include <float.h>
#include <math.h>

bool robin_is_needed(const System *system) {
  return system->implicit_terms & TERM_DIFFUSION && system_has_poisson(system) &&
         mesh_has_inflow(&system->scheme.mesh);
}

bool robin_create(Robin *robin, const System *system, Pool *pool) {
  robin->response[LEFT] = pool_reserve(pool, system->size);
  robin->response[RIGHT] = pool_reserve(pool, system->size);
  robin->zeros = pool_array(pool, system->size);
  return !pool->failed;
}

static void wall_fields(System *system, const double *change, double field[2]) {
  field_solve(&system->varied, &system->scheme.mesh, system->problem.gamma, change,
              system->cell_size, NULL, 0);
  field[LEFT] = system->varied.at_face[0];
  field[RIGHT] = system->varied.at_face[system->problem.cells];
}

/* A response decays away from its wall. Counts its entries up to the last one above the round-off
 * of the wall cell's density. */
static ptrdiff_t extent(const System *system, const double *response, int side) {
  const ptrdiff_t size = system->size;
  const double negligible =
      0.1 * DBL_EPSILON * fabs(response[side == LEFT ? 0 : size - system->cell_size]);
  ptrdiff_t count = size;
  while (count > 0 && fabs(response[side == LEFT ? count - 1 : size - count]) <= negligible)
    count--;
  return count;
}

void robin_prepare(Robin *robin, Factors *even, double gamma) {
  System *system = &even->slab->system;
  Scheme scheme = system->scheme;
  Wall wall[2] = {system->wall[LEFT], system->wall[RIGHT]};
  array_zero(wall[LEFT].inflow, MAX_SPEEDS);
  array_zero(wall[RIGHT].inflow, MAX_SPEEDS);
  scheme.wall = wall;
  scheme.collide = NULL;
  for (int side = LEFT; side <= RIGHT; side++) {
    wall[side].field = gamma;
    wall[1 - side].field = 0;
    system_evaluate(
        system, &(Evaluation){&scheme, TERM_DIFFUSION, robin->zeros, robin->response[side], NULL});
    factors_solve(even, robin->response[side]);
    robin->extent[side] = extent(system, robin->response[side], side);
    double field[2];
    wall_fields(system, robin->response[side], field);
    robin->feedback[LEFT][side] = field[LEFT];
    robin->feedback[RIGHT][side] = field[RIGHT];
  }
}

/* The wall fields change by e = direct + feedback e. */
void robin_correct(Robin *robin, Slab *slab, double *change) {
  double direct[2];
  wall_fields(&slab->system, change, direct);
  const double a = 1 - robin->feedback[LEFT][LEFT], b = robin->feedback[LEFT][RIGHT];
  const double c = robin->feedback[RIGHT][LEFT], d = 1 - robin->feedback[RIGHT][RIGHT];
  const double determinant = a * d - b * c;
  const double field[2] = {(d * direct[LEFT] + b * direct[RIGHT]) / determinant,
                           (c * direct[LEFT] + a * direct[RIGHT]) / determinant};
  for (int side = LEFT; side <= RIGHT; side++) {
    const ptrdiff_t from = side == LEFT ? 0 : slab->system.size - robin->extent[side];
    const Sum sum = {2, {1, field[side]}, {change, robin->response[side]}};
    slab->arrays.kernels->combine(&sum, change, from, from + robin->extent[side]);
  }
}
