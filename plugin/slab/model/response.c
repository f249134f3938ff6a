/* The parts of the Jacobian that are not linear: how the terms follow the field. */
#include "slab/model/jacobian.h"

#include <math.h>

/* The relative step of a difference quotient. */
static const double STEP = 1e-7;

/* A cell with less has no drift that a double can follow. */
static const double LEAST_DENSITY = 1e-200;

static ptrdiff_t room_of(const Jacobian *jacobian) {
  return padded(jacobian->system->problem.cells) + WIDEST_LANES;
}

static double *work_array(const Jacobian *jacobian, int coefficient, bool tilt) {
  return jacobian->shifted + (2 * coefficient + tilt) * room_of(jacobian);
}

static double field_step(const Jacobian *jacobian, int cell) {
  return STEP * (fabs(jacobian->mean[BY_FIELD][cell]) + fabs(jacobian->tilt[BY_FIELD][cell]) +
                 1 / jacobian->system->scheme.mesh.length);
}

static double drift_step(const Jacobian *jacobian, int cell) {
  const Rate *rate = &jacobian->system->rate;
  return field_step(jacobian, cell) / (rate->typical * jacobian->mean[BY_RATE][cell]);
}

/* The terms are linear in their coefficients, so the coefficients' slopes give theirs. */
static bool follow(Jacobian *jacobian, const double *state, bool by_tilt, double *response) {
  System *system = jacobian->system;
  Scheme scheme = system->scheme;
  double *mean[COEFFICIENTS], *tilt[COEFFICIENTS];
  for (int c = 0; c < COEFFICIENTS; c++) {
    mean[c] = work_array(jacobian, c, false);
    tilt[c] = work_array(jacobian, c, true);
  }
  const bool follows[COEFFICIENTS] = {true, jacobian->mean[BY_STRENGTH], system->rate.uses_field};
  for (int i = 0; i < scheme.mesh.cells; i++) {
    mean[BY_FIELD][i] = jacobian->mean[BY_FIELD][i] + (by_tilt ? 0 : field_step(jacobian, i));
    tilt[BY_FIELD][i] = jacobian->tilt[BY_FIELD][i] + (by_tilt ? field_step(jacobian, i) : 0);
  }
  scheme.field = (Coefficient){mean[BY_FIELD], tilt[BY_FIELD]};
  if (follows[BY_STRENGTH])
    strength_sample(&scheme.mesh, scheme.field, mean[BY_STRENGTH], tilt[BY_STRENGTH]);
  if (follows[BY_RATE] && !rate_sample(&system->rate, &scheme.mesh, scheme.field, mean[BY_RATE],
                                       tilt[BY_RATE], &system->fault))
    return false;
  for (int i = 0; i < scheme.mesh.cells; i++) {
    mean[BY_FIELD][i] = !by_tilt;
    tilt[BY_FIELD][i] = by_tilt;
    for (int c = BY_STRENGTH; c < COEFFICIENTS; c++) {
      if (!follows[c])
        continue;
      mean[c][i] = (mean[c][i] - jacobian->mean[c][i]) / field_step(jacobian, i);
      tilt[c][i] = (tilt[c][i] - jacobian->tilt[c][i]) / field_step(jacobian, i);
    }
  }
  scheme.strength = (Coefficient){mean[BY_STRENGTH], tilt[BY_STRENGTH]};
  scheme.rate = follows[BY_RATE] ? (Coefficient){mean[BY_RATE], tilt[BY_RATE]} : (Coefficient){0};
  scheme.balance = (Corrections){0};
  const unsigned terms = TERMS_FORCE | (follows[BY_RATE] ? TERMS_COLLISION : 0);
  return system_evaluate(system,
                         &(Evaluation){&scheme, jacobian->terms & terms, state, response, NULL});
}

/* Only the collisions follow it. The response is per unit of the cell's flux. */
static bool follow_drift(Jacobian *jacobian, const double *state) {
  System *system = jacobian->system;
  Scheme scheme = system->scheme;
  Rate rate = system->rate;
  double *mean = work_array(jacobian, BY_RATE, false), *tilt = work_array(jacobian, BY_RATE, true);
  rate.drift = work_array(jacobian, COEFFICIENTS, false);
  for (int i = 0; i < scheme.mesh.cells; i++)
    rate.drift[i] = system->rate.drift[i] + drift_step(jacobian, i);
  if (!rate_sample(&rate, &scheme.mesh, scheme.field, mean, tilt, &system->fault))
    return false;
  for (ptrdiff_t i = 0; i < scheme.mesh.cells; i++) {
    const double density = state[i * system->cell_size];
    const double per_flux =
        fabs(density) > LEAST_DENSITY ? 1 / (fabs(density) * drift_step(jacobian, (int)i)) : 0;
    mean[i] = (mean[i] - jacobian->mean[BY_RATE][i]) * per_flux;
    tilt[i] = (tilt[i] - jacobian->tilt[BY_RATE][i]) * per_flux;
    jacobian->drift[i] = density < 0 ? -system->rate.drift[i] : system->rate.drift[i];
  }
  scheme.rate = (Coefficient){mean, tilt};
  scheme.collide = NULL;
  return system_evaluate(system, &(Evaluation){&scheme, jacobian->terms & TERMS_COLLISION, state,
                                               jacobian->by_drift, NULL});
}

bool jacobian_follow_field(Jacobian *jacobian, const double *state) {
  return follow(jacobian, state, false, jacobian->by_mean) &&
         follow(jacobian, state, true, jacobian->by_tilt) &&
         (!jacobian->by_drift || follow_drift(jacobian, state));
}

/* The amplitude at a face is a weighted sum of the densities around it. */
void jacobian_balance_slopes(const Jacobian *jacobian, int cell, BalanceSlopes *slopes) {
  const Balance *balance =
      jacobian->balance.memory ? &jacobian->balance : &jacobian->system->balance;
  const Mesh *mesh = &jacobian->system->scheme.mesh;
  const int reach = jacobian->reach, blocks = jacobian_blocks(jacobian);
  for (int b = 0; b < blocks; b++)
    slopes[b] = jacobian->through_field ? jacobian->through_field[(ptrdiff_t)cell * blocks + b]
                                        : (BalanceSlopes){0};
  for (int side = LEFT; side <= RIGHT; side++) {
    const int face = cell + side;
    for (int other = face - reach; other < face + reach; other++) {
      const double weight = balance->fit[other - face + MAX_REACH][face];
      const int source = mesh_is_periodic(mesh) ? other : mesh_image(mesh, other);
      double *slope = slopes[reach + source - cell].by_density;
      slope[LEFT_MEAN + side] += weight * balance->mean_error[face];
      slope[LEFT_JUMP + side] += weight * balance->jump_error[face];
      slope[CELL_FORCE] += weight * balance->force_error[side][cell];
    }
  }
}

/* Records what a step of the mean field, or of the tilt, in the cells of one colour has changed.
 * Poisson's equation ties a cell's tilt to its density. */
static void record_change(const Jacobian *jacobian, int colour, bool of_tilt) {
  const System *system = jacobian->system;
  const Mesh *mesh = &system->scheme.mesh;
  const Corrections *now = &system->balance.corrections, *then = &jacobian->balance.corrections;
  const int reach = jacobian->reach;
  for (int source = colour < ROW_KINDS ? colour : mesh->cells - 1 - (colours_of(mesh) - 1 - colour);
       source < mesh->cells && colour_of(mesh, source) == colour; source += ROW_KINDS) {
    const double width = mesh_width(mesh, source);
    const double factor = width / STEP * (of_tilt ? -width / (12 * system->problem.gamma) : 1);
    for (int offset = -reach; offset <= reach; offset++) {
      const int cell = jacobian_neighbour(jacobian, source, -offset);
      if (cell < 0)
        continue;
      BalanceSlopes *slopes =
          jacobian->through_field + (ptrdiff_t)cell * jacobian_blocks(jacobian) + reach + offset;
      double *slope = of_tilt ? slopes->by_density : slopes->by_field;
      for (int side = LEFT; side <= RIGHT; side++) {
        slope[LEFT_MEAN + side] += factor * (then->mean[cell + side] - now->mean[cell + side]);
        slope[LEFT_JUMP + side] += factor * (then->jump[cell + side] - now->jump[cell + side]);
      }
      slope[CELL_FORCE] += factor * (then->force[cell] - now->force[cell]);
    }
  }
}

/* The band cannot hold how a cell's left face follows the farthest field behind it. The cell on the
 * other side of that face must then do without it too, or the matrix would leak particles, and
 * outweigh the true leak from behind a barrier. */
static void keep_conservative(const Jacobian *jacobian) {
  for (int cell = 0; cell < jacobian->system->problem.cells; cell++) {
    double *slope =
        jacobian->through_field[(ptrdiff_t)cell * jacobian_blocks(jacobian) + 1].by_field;
    if (jacobian_neighbour(jacobian, cell, 1 - jacobian->reach) > 0)
      slope[RIGHT_MEAN] = slope[RIGHT_JUMP] = 0;
  }
}

static void follow_through_field(const Jacobian *jacobian, const double *state) {
  const System *system = jacobian->system;
  const Scheme *scheme = &system->scheme;
  const int cells = scheme->mesh.cells;
  memset(jacobian->through_field, 0,
         (size_t)cells * (size_t)jacobian_blocks(jacobian) * sizeof *jacobian->through_field);
  double *shifted = jacobian->shifted;
  for (int pass = 0; pass < 2 * colours_of(&scheme->mesh); pass++) {
    const int colour = pass / 2;
    const bool of_tilt = pass % 2;
    Coefficient field = scheme->field;
    const double **varied = of_tilt ? &field.tilt : &field.mean;
    for (int i = 0; i < cells; i++)
      shifted[i] =
          (*varied)[i] +
          (colour_of(&scheme->mesh, i) == colour ? STEP / mesh_width(&scheme->mesh, i) : 0);
    *varied = shifted;
    system->balancer->shape(&jacobian->balance, scheme, field);
    system->balancer->apply(&jacobian->balance, scheme, state, system->cell_size);
    record_change(jacobian, colour, of_tilt);
  }
  keep_conservative(jacobian);
}

void jacobian_follow_balance(Jacobian *jacobian, const double *state) {
  if (jacobian->through_field)
    follow_through_field(jacobian, state);
  array_copy(jacobian->balance.memory, jacobian->system->balance.memory, jacobian->balance.size);
}
