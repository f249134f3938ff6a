#include "ordinates/solve/two_streams.h"

#include "core/array_kernels.h"

/* Over many free paths the streams stand for a straight line in the cosine, which has no jump to
 * damp. Damping would spoil the slope of a saturated velocity, on which a long device turns. */
static void weaken_damping(TwoStreams *low) {
  static const double FEW_PATHS = 10;
  const Equations *equations = low->full->equations;
  const double share = fmin(FEW_PATHS * equations->problem->epsilon / equations->mesh->length, 1);
  for (int k = 0; k < STREAMS * STREAMS; k++)
    low->directions.damp[0][k / STREAMS][k % STREAMS] *= share * share;
}

bool two_streams_create(TwoStreams *low, const Linearisation *full) {
  const PhaseSpace *space = full->space;
  low->full = full;
  low->space = *space;
  low->space.directions = &low->directions;
  directions_about_axis(&low->directions, 0, STREAMS);
  if (space->directions->count > STREAMS && has_ends(space))
    weaken_damping(low);
  for (int a = 0; a < space->directions->count; a++) {
    for (int s = 0; s < STREAMS; s++) {
      low->part[a][s] = (1 + space->directions->cosine[0][a] / low->directions.cosine[0][s]) / 2;
      low->share[s][a] = 2 * space->directions->share[a] * low->part[a][s];
    }
  }
  const int modes =
      has_ends(space) ? modes_first_count(space->spectrum) : (int)space->spectrum->width;
  low->may_enrich = modes < space->spectrum->width;
  if (!linearisation_create(&low->linear, full->equations, &low->space))
    return false;
  low->side = pool_array(&low->linear.pool, state_size(&low->space));
  low->change = pool_array(&low->linear.pool, state_size(&low->space));
  low->image = pool_array(&low->linear.pool, state_size(&low->space));
  return !low->linear.pool.failed && mode_streams_create(&low->modes, &low->linear, modes) &&
         (!has_ends(space) || element_streams_create(&low->elements, &low->linear));
}

void two_streams_destroy(TwoStreams *low) {
  mode_streams_destroy(&low->modes);
  element_streams_destroy(&low->elements);
  linearisation_destroy(&low->linear);
}

static bool has_all_modes(const TwoStreams *low) {
  return low->modes.modes.count == low->space.spectrum->width;
}

void two_streams_enrich(TwoStreams *low) {
  const int count = (int)fmin(2 * low->modes.modes.count, (double)low->space.spectrum->width);
  ModeStreams richer;
  const bool created = mode_streams_create(&richer, &low->linear, count);
  mode_streams_destroy(created ? &low->modes : &richer);
  if (created)
    low->modes = richer;
  low->may_enrich = false;
}

/* The two streams with the mean and the first moment of the values at each node. */
static void restrict_to_streams(const TwoStreams *low, const double *values, double *streams) {
  const PhaseSpace *space = low->full->space;
  const ptrdiff_t width = space->spectrum->width;
  for (ptrdiff_t node = 0; node < nodal_nodes(&space->mesh); node++)
    for (int s = 0; s < STREAMS; s++)
      low->modes.kernels->multiply(values + node * phase_node_size(space), width,
                                   space->directions->count, low->share[s],
                                   streams + (node * STREAMS + s) * width);
}

void two_streams_factor(TwoStreams *low) {
  linearisation_copy(&low->linear, low->full);
  restrict_to_streams(low, low->full->response, low->linear.response);
  mode_streams_factor(&low->modes);
  if (!has_all_modes(low))
    low->elements.kernels->factor(&low->elements);
}

static void subtract(const TwoStreams *low) {
  const ArrayKernels *kernels = KERNEL_SELECT(array_kernels, low->space.simd);
  kernels->combine(&(Sum){2, {1, -1}, {low->side, low->image}}, low->side, 0,
                   state_size(&low->space));
}

void two_streams_correct(const TwoStreams *low, Fields side, Fields image, Fields change) {
  const PhaseSpace *space = low->full->space;
  const Fields own_side = fields_of(&low->space, low->side);
  const Fields own_image = fields_of(&low->space, low->image);
  const Fields own = fields_of(&low->space, low->change);
  const ptrdiff_t points = charge_points(&space->mesh);
  restrict_to_streams(low, side.deviation, own_side.deviation);
  restrict_to_streams(low, image.deviation, own_image.deviation);
  array_copy(own_side.charge, side.charge, points);
  array_copy(own_image.charge, image.charge, points);
  subtract(low);
  array_zero(low->change, state_size(&low->space));
  if (!has_all_modes(low)) {
    low->elements.kernels->solve(&low->elements,
                                 linearisation_spare_rest(&low->linear, low->side, low->image),
                                 own.deviation);
    linearisation_apply(&low->linear, own, own_image);
    subtract(low);
  }
  mode_streams_correct(&low->modes, own_side, own);
  for (ptrdiff_t node = 0; node < nodal_nodes(&space->mesh); node++)
    low->modes.kernels->add_outer(own.deviation + node * phase_node_size(&low->space),
                                  space->spectrum->width, low->part, space->directions->count,
                                  change.deviation + node * phase_node_size(space));
  array_copy(change.charge, own.charge, points);
}
