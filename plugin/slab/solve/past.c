#include "slab/solve/past.h"

#include "slab/solve/least_squares.h"

/* More stages guess no better, as the errors of their own solves then dominate. */
enum { STAGES = 5 };

/* The mixture is fitted on so few unknowns that it costs nothing. They come in pairs, spread over
 * the mesh: a cell's density, and one of its other unknowns, which a prime step scatters. */
enum { PAIRS = 64, SAMPLES = 2 * PAIRS, SCATTER = 37 };

/* The error of a remembered stage, as a share of the tolerance of its solve. */
static const double NOISE_SHARE = 0.1;

typedef struct PastStage {
  double *state;
  double sampled_state[SAMPLES], sampled_rate[SAMPLES];
} PastStage;

struct Past {
  const SolveContext *context;
  ptrdiff_t place[SAMPLES]; /* of each sample in a state */
  int count, newest;
  PastStage ring[STAGES];
};

Past *past_create(const SolveContext *context) {
  const System *system = context->system;
  const ptrdiff_t room = padded(system->size);
  Past *past = calloc(1, sizeof *past);
  double *states = past ? array_reserve(STAGES * room) : NULL;
  if (!states) {
    free(past);
    return NULL;
  }
  past->context = context;
  for (int i = 0; i < SAMPLES; i += 2) {
    past->place[i] = share_start(system->problem.cells, i + 1, SAMPLES) * system->cell_size;
    past->place[i + 1] = past->place[i] + 1 + i / 2 * SCATTER % (system->cell_size - 1);
  }
  for (int j = 0; j < STAGES; j++)
    past->ring[j].state = states + j * room;
  return past;
}

void past_destroy(Past *past) {
  if (past)
    free(past->ring[0].state);
  free(past);
}

void past_remember(Past *past, const Stage *solved) {
  if (!past)
    return;
  past->newest = (past->newest + 1) % STAGES;
  past->count += past->count < STAGES;
  PastStage *stage = &past->ring[past->newest];
  arrays_add(&past->context->arrays, solved->predicted, 1, solved->correction, stage->state);
  for (int i = 0; i < SAMPLES; i++) {
    const ptrdiff_t at = past->place[i];
    stage->sampled_state[i] = stage->state[at];
    stage->sampled_rate[i] = (solved->correction[at] - solved->known[at]) / solved->gamma;
  }
}

void past_forget(Past *past) {
  if (past)
    past->count = 0;
}

bool past_is_empty(const Past *past) {
  return !past || past->count == 0;
}

static const PastStage *stage_of_age(const Past *past, int age) {
  return &past->ring[(past->newest + STAGES - age) % STAGES];
}

static double given_part(const PastStage *stage, double gamma, int sample) {
  return stage->sampled_state[sample] - gamma * stage->sampled_rate[sample];
}

/* The weighted given parts less the newest: first the new stage's, then those of the older ones.
 * Collisions relax a misfit in all but the density, so it counts for less there. */
static void sample_offsets(const Past *past, const Stage *stage, double offset[STAGES][SAMPLES]) {
  const System *system = past->context->system;
  const double collisions = stage->gamma * system->scheme.stiffness * system->collision.mean_rate;
  for (int i = 0; i < SAMPLES; i++) {
    const ptrdiff_t at = past->place[i];
    const double weight = stage->norm_scale * stage->weights[at] / (i % 2 ? 1 + collisions : 1);
    const double newest = given_part(stage_of_age(past, 0), stage->gamma, i);
    offset[0][i] = weight * (stage->predicted[at] + stage->known[at] - newest);
    for (int age = 1; age < past->count; age++)
      offset[age][i] = weight * (given_part(stage_of_age(past, age), stage->gamma, i) - newest);
  }
}

/* The shares of the older stages. The noise that a mixture takes from each counts as misfit, which
 * keeps the shares small where the stages hardly differ. */
static bool fit_shares(const Past *past, const Stage *stage, double *share) {
  const double noise = NOISE_SHARE * stage->tolerance, misfit = SAMPLES * noise * noise;
  double offset[STAGES][SAMPLES];
  Products products;
  sample_offsets(past, stage, offset);
  for (int i = 0; i < past->count - 1; i++) {
    share[i] = array_dot(offset[i + 1], offset[0], SAMPLES);
    for (int j = 0; j <= i; j++)
      products.of[i][j] = products.of[j][i] =
          array_dot(offset[i + 1], offset[j + 1], SAMPLES) + (i == j ? 2 : 1) * misfit;
  }
  return least_squares(past->count - 1, &products, share);
}

void past_guess(const Past *past, const Stage *stage) {
  Sum sum = {2, {-1, 1}, {stage->predicted, stage_of_age(past, 0)->state}};
  double share[STAGES];
  if (past->count > 1 && fit_shares(past, stage, share)) {
    for (int age = 1; age < past->count; age++) {
      sum.factor[1] -= share[age - 1];
      sum.factor[sum.count] = share[age - 1];
      sum.array[sum.count++] = stage_of_age(past, age)->state;
    }
  }
  arrays_combine(&past->context->arrays, &sum, stage->correction);
}
