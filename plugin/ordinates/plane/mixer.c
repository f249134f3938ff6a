#include "ordinates/plane/mixer.h"

#include "core/large_pages.h"
#include "ordinates/transport/sizes.h"
#include <stdint.h>

static ptrdiff_t sketch_size(const Mixer *mixer) {
  return (ptrdiff_t)mixer->equations->nodes * (WIDEST_LANES + 1);
}

bool mixer_create(Mixer *mixer, const PlaneEquations *equations) {
  const Directions *directions = equations->space.directions;
  *mixer = (Mixer){.equations = equations};
  mixer->scale = pool_reserve(&mixer->pool, equations->nodes);
  mixer->sums = pool_items(&mixer->pool, equations->nodes, sizeof(NodeSums));
  mixer->sketch = pool_reserve(&mixer->pool, sketch_size(mixer));
  const ptrdiff_t room = padded(phase_size(&equations->space) / 2);
  double *moves = pool_reserve(&mixer->pool, MIXER_DEPTH * room);
  large_pages_advise(moves, MIXER_DEPTH * room);
  for (int k = 0; k < MIXER_DEPTH && moves; k++) {
    mixer->turn[k] = pool_reserve(&mixer->pool, sketch_size(mixer));
    mixer->density_move[k] = pool_reserve(&mixer->pool, equations->nodes);
    mixer->move[k] = (float *)(moves + k * room);
  }
  uint64_t seed = 1;
  for (int k = 0; k < SKETCH_PATTERNS; k++) {
    for (int a = 0; a < directions->count; a++) {
      seed = seed * 6364136223846793005U + 1442695040888963407U; /* Knuth's */
      mixer->patterns[k][a] =
          (seed >> 63 ? 1 : -1) * sqrt(directions->share[a] * equations->space.spectrum->size);
    }
  }
  return !mixer->pool.failed;
}

void mixer_destroy(Mixer *mixer) {
  pool_free(&mixer->pool);
}

void mixer_restart(Mixer *mixer, Fields state, double floor) {
  for (int node = 0; node < mixer->equations->nodes; node++)
    mixer->scale[node] = 1 / (size_at(&mixer->equations->space, state, node) + floor);
  mixer->seen = 0;
}

double mixer_sketch(Mixer *mixer, Fields step) {
  const PlaneEquations *equations = mixer->equations;
  const MixerKernels *kernels = KERNEL_SELECT(mixer_kernels, equations->space.simd);
  double *densities = mixer->sketch + (ptrdiff_t)equations->nodes * WIDEST_LANES, squares = 0;
  if (mixer->seen > 0)
    array_copy(mixer->turn[(mixer->seen - 1) % MIXER_DEPTH], mixer->sketch, sketch_size(mixer));
  array_zero(mixer->sketch, sketch_size(mixer));
  for (int node = 0; node < equations->nodes; node++) {
    const double *deviation = step.deviation + node * phase_node_size(&equations->space);
    mixer->sums[node] = phase_sums(&equations->space, deviation);
    const double moved = mixer->scale[node] * (fabs(step.density[node]) + mixer->sums[node].size);
    squares += pow(moved / (1 + moved), 2);
    kernels->sketch(mixer, node, deviation, mixer->sketch + (ptrdiff_t)node * WIDEST_LANES);
    densities[node] = mixer->scale[node] * step.density[node];
  }
  team_sum(equations->team, &squares, 1);
  return sqrt(squares / equations->sheet->nodes);
}

/* The shares of the turns that best cancel the step. */
static bool fit_turns(Mixer *mixer, int newest) {
  const ptrdiff_t size = sketch_size(mixer);
  double *turn = mixer->turn[newest], dots[2][MIXER_DEPTH] = {{0}};
  for (ptrdiff_t k = 0; k < size; k++)
    turn[k] = mixer->sketch[k] - turn[k];
  for (int j = 0; j < mixer->count; j++) {
    dots[0][j] = array_dot(mixer->turn[j], turn, size);
    dots[1][j] = array_dot(mixer->turn[j], mixer->sketch, size);
  }
  team_sum(mixer->equations->team, (double *)dots, 2L * MIXER_DEPTH);
  for (int j = 0; j < mixer->count; j++) {
    mixer->products.of[newest][j] = mixer->products.of[j][newest] = dots[0][j];
    mixer->share[j] = -dots[1][j];
  }
  return least_squares(mixer->count, &mixer->products, mixer->share);
}

void mixer_improve(Mixer *mixer, Fields step) {
  const int newest = (mixer->seen + MIXER_DEPTH - 1) % MIXER_DEPTH;
  mixer->count = mixer->seen < MIXER_DEPTH ? mixer->seen : MIXER_DEPTH;
  if (mixer->count > 0 && !fit_turns(mixer, newest))
    mixer->count = mixer->seen = 0;
  for (int node = 0; node < mixer->equations->nodes; node++) {
    double added = 0;
    if (mixer->count > 0)
      mixer->density_move[newest][node] += step.density[node];
    for (int j = 0; j < mixer->count; j++)
      added += mixer->share[j] * mixer->density_move[j][node];
    mixer->density_move[mixer->seen % MIXER_DEPTH][node] = added;
    step.density[node] += added;
  }
}

void mixer_advance(Mixer *mixer, double length, Fields step, Fields state) {
  const PlaneEquations *equations = mixer->equations;
  const MixerKernels *kernels = KERNEL_SELECT(mixer_kernels, equations->space.simd);
  const ptrdiff_t size = phase_node_size(&equations->space);
  const unsigned mode = flush_subnormals();
  for (int node = 0; node < equations->nodes; node++) {
    kernels->advance(mixer, node, length, step.deviation + node * size,
                     state.deviation + node * size);
    state.density[node] += length * step.density[node];
  }
  restore_subnormals(mode);
  mixer->seen = length < 1 ? 0 : mixer->seen + 1;
}
