#include "ordinates/phase/phase_lanes.h"
#include "ordinates/plane/mixer.h"

static void sketch(const Mixer *mixer, int node, const double *deviation, double *sums) {
  const PhaseSpace *space = &mixer->equations->space;
  const ptrdiff_t width = space->spectrum->width;
  const ptrdiff_t first = whole_node(&mixer->equations->block, node) * width;
  FOR_ENERGIES(i, space->spectrum) {
    const double *pattern = mixer->patterns[(first + i) / WIDEST_LANES % SKETCH_PATTERNS];
    accumulate(sums + i % WIDEST_LANES,
               mixer->scale[node] * load(space->spectrum->weight + i) *
                   rows_times(deviation + i, width, pattern, space->directions->count));
  }
}

/* The rounding of the moves would leave the deviation a density, which is taken out again. */
static void advance(const Mixer *mixer, int node, double length, const double *step,
                    double *state) {
  const PhaseSpace *space = &mixer->equations->space;
  const ptrdiff_t width = space->spectrum->width, first = node * phase_node_size(space);
  const ptrdiff_t ahead = phase_node_size(space);
  const int count = mixer->count;
  const double scale = mixer->scale[node], size = 1 / scale;
  float *newest = mixer->move[(mixer->seen + MIXER_DEPTH - 1) % MIXER_DEPTH] + first;
  float *next = mixer->move[mixer->seen % MIXER_DEPTH] + first;
  Lanes stray = splat(0);
  for (int a = 0; a < space->directions->count; a++) {
    FOR_ENERGIES(i, space->spectrum) {
      const ptrdiff_t at = a * width + i;
      const Lanes own = load_ahead(step + at, ahead);
      Lanes added = splat(0);
      if (count > 0)
        store_floats(newest + at, load_floats(newest + at) + scale * own);
      for (int j = 0; j < count; j++)
        added += mixer->share[j] * load_floats(mixer->move[j] + first + at);
      store_floats(next + at, added);
      store(state + at, load_ahead(state + at, ahead) + length * (own + size * added));
      stray += space->directions->share[a] * load(space->spectrum->weight + i) * added;
    }
  }
  KERNEL_NAME(phase_kernels).add_maxwellian(space, -length * size * total(stray), state);
}

const MixerKernels KERNEL_NAME(mixer_kernels) = {sketch, advance};
