#include "slab/model/jacobian.h"

#include "base/report.h"
#include <math.h>

static unsigned terms_within(const System *system, Part part) {
  if (part == PART_EVEN)
    return system->implicit_terms & ~(unsigned)TERMS_ODD;
  return part == PART_ODD ? system->implicit_terms & TERM_ODD_COLLISION : system->implicit_terms;
}

static int reach_of(const Jacobian *jacobian) {
  const System *system = jacobian->system;
  const int reach =
      jacobian->terms & TERMS_SPATIAL || system->rate.varies ? system->scheme.stencil->reach : 0;
  return jacobian->part == PART_COUPLED && reach < 2 ? 2 : reach;
}

static bool allocate(Jacobian *jacobian) {
  const System *system = jacobian->system;
  Pool *pool = &jacobian->pool;
  const ptrdiff_t cells = system->problem.cells, room = padded(cells) + WIDEST_LANES;
  const bool present[COEFFICIENTS] = {
      jacobian->terms & TERMS_FORCE,
      jacobian->terms & TERM_EVEN_FORCE && system->scheme.strength.mean, system->rate.varies};
  jacobian->row = pool_reserve(pool, 2 * jacobian->row_entries);
  for (int c = 0; c < COEFFICIENTS; c++) {
    jacobian->mean[c] = present[c] ? pool_array(pool, room) : NULL;
    jacobian->tilt[c] = present[c] ? pool_array(pool, room) : NULL;
  }
  if (jacobian->terms & TERM_SOURCE && system_source_uses_density(system))
    jacobian->source_slope = pool_array(pool, cells * system->scheme.source_stride);
  if (system->scheme.collide && jacobian->terms & (TERM_EVEN_COLLISION | TERM_ODD_COLLISION)) {
    jacobian->collisions = pool_array(pool, (cells + 1) * jacobian->block_entries);
    jacobian->varied = pool_array(pool, 3 * system->size);
  }
  if (jacobian->balanced && system_field_varies(system))
    balance_create(&jacobian->balance, (int)cells, pool);
  if (jacobian->part == PART_COUPLED) {
    jacobian->by_mean = pool_array(pool, system->size);
    jacobian->by_tilt = pool_array(pool, system->size);
    jacobian->shifted = pool_array(pool, (2 * COEFFICIENTS + 1) * room);
    jacobian->by_drift = system->rate.drift ? pool_array(pool, system->size) : NULL;
    jacobian->drift = pool_array(pool, cells);
    if (jacobian->balanced)
      jacobian->through_field =
          pool_items(pool, cells * jacobian_blocks(jacobian), sizeof(BalanceSlopes));
  }
  if (jacobian->balanced && (system->scheme.neutral[LEFT] || system->scheme.neutral[RIGHT]))
    jacobian->contacts = pool_items(pool, 2, sizeof *jacobian->contacts);
  return !pool->failed;
}

bool jacobian_create(Jacobian *jacobian, System *system, Part part) {
  const int speeds = system->rule.speeds;
  *jacobian = (Jacobian){.system = system,
                         .kernel = KERNEL_SELECT(row_kernel, system->simd),
                         .balanced = system->scheme.balance.mean && part != PART_FLIGHT,
                         .part = part,
                         .terms = terms_within(system, part),
                         .first = part == PART_ODD ? speeds : 0,
                         .unknowns = part == PART_EVEN || part == PART_ODD ? speeds : 2 * speeds};
  jacobian->size = jacobian->unknowns + (part == PART_COUPLED);
  jacobian->reach = reach_of(jacobian);
  jacobian->height = padded(jacobian->size);
  jacobian->block_entries = jacobian->height * jacobian->size;
  jacobian->row_entries = jacobian_blocks(jacobian) * jacobian->block_entries;
  return allocate(jacobian) && jacobian_read_responses(jacobian);
}

void jacobian_destroy(Jacobian *jacobian) {
  pool_free(&jacobian->pool);
  *jacobian = (Jacobian){0};
}

static bool reads_field(const Jacobian *jacobian) {
  return jacobian->terms & TERMS_FORCE || jacobian->system->rate.uses_field;
}

bool jacobian_is_constant(const Jacobian *jacobian) {
  return !jacobian->source_slope && !jacobian->collisions &&
         !(reads_field(jacobian) && system_field_varies(jacobian->system));
}

static bool varies_by_field_alone(const Jacobian *jacobian) {
  return !jacobian->source_slope && !jacobian->collisions && !jacobian->by_mean &&
         !jacobian->system->scheme.viscosity_stride;
}

bool jacobian_is_uniform(const Jacobian *jacobian) {
  return varies_by_field_alone(jacobian) && !(jacobian->terms & TERMS_FORCE);
}

/* The force is to the flux as the field is to 1/dx. A row reads the field of the cells around it.
 */
Stretch jacobian_equal_rows(const Jacobian *jacobian, double share) {
  const Mesh *mesh = &jacobian->system->scheme.mesh;
  const double *mean = jacobian->mean[BY_FIELD], *tilt = jacobian->tilt[BY_FIELD];
  Stretch level = {0, -1};
  if (!varies_by_field_alone(jacobian))
    return level;
  for (int last = mesh->cells - 1, cell = last; cell >= 0; cell--) {
    if (mean &&
        !((fabs(mean[cell] - mean[last]) + fabs(tilt[cell] - tilt[last])) * mesh->dx <= share))
      last = cell;
    if (last - cell > level.last - level.first)
      level = (Stretch){cell, last};
  }
  return (Stretch){level.first + MAX_REACH, level.last - MAX_REACH};
}

static bool follow_contacts(Jacobian *jacobian, double t, const double *state) {
  System *system = jacobian->system;
  if (!system_face_flux(system, t, state, system->face_flux))
    return false;
  for (int side = LEFT; side <= RIGHT; side++)
    if (contact_emits(&system->scheme, side))
      contact_slope(&system->scheme, side,
                    system->face_flux[side == LEFT ? 0 : system->problem.cells],
                    &jacobian->contacts[side]);
  return true;
}

const ContactSlope *jacobian_contact(const Jacobian *jacobian, int cell) {
  const Scheme *scheme = &jacobian->system->scheme;
  const int side = cell == 0 ? LEFT : RIGHT;
  const bool at_wall = cell == 0 || cell == scheme->mesh.cells - 1;
  return jacobian->contacts && at_wall && contact_emits(scheme, side) ? &jacobian->contacts[side]
                                                                      : NULL;
}

bool jacobian_update(Jacobian *jacobian, double t, const double *state) {
  System *system = jacobian->system;
  const Scheme *scheme = &system->scheme;
  if ((jacobian->stiffness != scheme->stiffness || jacobian->version != system->version) &&
      !jacobian_read_responses(jacobian))
    return !NO_MEMORY(&system->fault);
  if (!system_update(system, reads_field(jacobian) ? TERMS_FORCE : 0, t, state))
    return false;
  const Coefficient now[COEFFICIENTS] = {scheme->field, scheme->strength, scheme->rate};
  for (int c = 0; c < COEFFICIENTS; c++) {
    if (jacobian->mean[c]) {
      array_copy(jacobian->mean[c], now[c].mean, scheme->mesh.cells);
      array_copy(jacobian->tilt[c], now[c].tilt, scheme->mesh.cells);
    }
  }
  if (jacobian->balance.memory)
    jacobian_follow_balance(jacobian, state);
  return (!jacobian->by_mean || jacobian_follow_field(jacobian, state)) &&
         (!jacobian->collisions || jacobian_follow_collisions(jacobian, state)) &&
         (!jacobian->contacts || follow_contacts(jacobian, t, state)) &&
         (!jacobian->source_slope || system_source_slope(system, t, state, jacobian->source_slope));
}

void jacobian_row(const Jacobian *jacobian, Pencil pencil, int cell, double *row) {
  const ptrdiff_t start = (ptrdiff_t)cell * jacobian->system->cell_size;
  Linearised linearised = {.mean = {[BY_RATE] = 1}, .contact = jacobian_contact(jacobian, cell)};
  for (int c = 0; c < COEFFICIENTS; c++) {
    if (jacobian->mean[c]) {
      linearised.mean[c] = jacobian->mean[c][cell];
      linearised.tilt[c] = jacobian->tilt[c][cell];
    }
  }
  if (jacobian->by_mean) {
    linearised.by_mean = jacobian->by_mean + start;
    linearised.by_tilt = jacobian->by_tilt + start;
  }
  if (jacobian->by_drift) {
    linearised.by_drift = jacobian->by_drift + start;
    linearised.drift = jacobian->drift[cell];
  }
  if (jacobian->source_slope)
    linearised.source_slope =
        jacobian->source_slope + (ptrdiff_t)cell * jacobian->system->scheme.source_stride;
  if (jacobian->collisions)
    linearised.collisions = jacobian->collisions + cell * jacobian->block_entries;
  BalanceSlopes slopes[ROW_KINDS];
  if (jacobian->balanced) {
    jacobian_balance_slopes(jacobian, cell, slopes);
    linearised.balance = slopes;
  }
  jacobian->kernel->write(jacobian, pencil, cell, &linearised, row);
}
