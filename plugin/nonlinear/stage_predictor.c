#include "nonlinear/stage_predictor.h"

#include "nonlinear/least_squares.h"

/* More stages guess no better, as the errors of their own solves then dominate. */
enum { STAGES = 5 };

/* The error of a remembered stage, as a share of the tolerance of its solve. */
static const double NOISE_SHARE = 0.1;

/* The mixture is fitted on so few unknowns that it costs nothing. */
typedef struct Sampled {
  double state[SAMPLES], rate[SAMPLES];
} Sampled;

struct StagePredictor {
  const Discretisation *on;
  int count, newest;
  N_Vector states[STAGES]; /* rings */
  Sampled sampled[STAGES];
};

StagePredictor *stage_predictor_create(const Discretisation *on) {
  StagePredictor *predictor = on->ops->sample ? calloc(1, sizeof *predictor) : NULL;
  if (!predictor || !vectors_clone(on->like, STAGES, predictor->states)) {
    stage_predictor_destroy(predictor);
    return NULL;
  }
  predictor->on = on;
  return predictor;
}

void stage_predictor_destroy(StagePredictor *predictor) {
  if (predictor)
    vectors_destroy(STAGES, predictor->states);
  free(predictor);
}

void stage_predictor_remember(StagePredictor *predictor, const Stage *solved) {
  if (!predictor)
    return;
  const Discretisation *on = predictor->on;
  const int slot = predictor->newest = (predictor->newest + 1) % STAGES;
  predictor->count += predictor->count < STAGES;
  Sampled *sampled = &predictor->sampled[slot];
  double known[SAMPLES];
  N_VLinearSum(1, solved->predicted, 1, solved->correction, predictor->states[slot]);
  on->ops->sample(on, predictor->states[slot], sampled->state);
  on->ops->sample(on, solved->correction, sampled->rate);
  on->ops->sample(on, solved->known, known);
  for (int i = 0; i < SAMPLES; i++)
    sampled->rate[i] = (sampled->rate[i] - known[i]) / solved->gamma;
}

void stage_predictor_forget(StagePredictor *predictor) {
  if (predictor)
    predictor->count = 0;
}

bool stage_predictor_is_empty(const StagePredictor *predictor) {
  return !predictor || predictor->count == 0;
}

static int slot_of_age(const StagePredictor *predictor, int age) {
  return (predictor->newest + STAGES - age) % STAGES;
}

static double given_part(const StagePredictor *predictor, int age, double gamma, int sample) {
  const Sampled *sampled = &predictor->sampled[slot_of_age(predictor, age)];
  return sampled->state[sample] - gamma * sampled->rate[sample];
}

/* The weighted given parts less the newest: first the new stage's, then those of the older ones.
 * Collisions relax a misfit in all but the density, so it counts for less there. */
static void sample_offsets(const StagePredictor *predictor, const Stage *stage,
                           double offset[STAGES][SAMPLES]) {
  const Discretisation *on = predictor->on;
  const TimeScales scales = on->ops->time_scales(on);
  const double collisions = stage->gamma / (scales.mean * scales.slowdown);
  double weights[SAMPLES], predicted[SAMPLES], known[SAMPLES];
  on->ops->sample(on, stage->weights, weights);
  on->ops->sample(on, stage->predicted, predicted);
  on->ops->sample(on, stage->known, known);
  for (int i = 0; i < SAMPLES; i++) {
    const double weight = stage->norm_scale * weights[i] / (i % 2 ? 1 + collisions : 1);
    const double newest = given_part(predictor, 0, stage->gamma, i);
    offset[0][i] = weight * (predicted[i] + known[i] - newest);
    for (int age = 1; age < predictor->count; age++)
      offset[age][i] = weight * (given_part(predictor, age, stage->gamma, i) - newest);
  }
}

/* The shares of the older stages. The noise that a mixture takes from each counts as misfit, which
 * keeps the shares small where the stages hardly differ. */
static bool fit_shares(const StagePredictor *predictor, const Stage *stage, double *share) {
  const double noise = NOISE_SHARE * stage->tolerance, misfit = SAMPLES * noise * noise;
  double offset[STAGES][SAMPLES];
  Products products;
  sample_offsets(predictor, stage, offset);
  for (int i = 0; i < predictor->count - 1; i++) {
    share[i] = array_dot(offset[i + 1], offset[0], SAMPLES);
    for (int j = 0; j <= i; j++)
      products.of[i][j] = products.of[j][i] =
          array_dot(offset[i + 1], offset[j + 1], SAMPLES) + (i == j ? 2 : 1) * misfit;
  }
  return least_squares(predictor->count - 1, &products, share);
}

void stage_predictor_guess(const StagePredictor *predictor, const Stage *stage) {
  double factors[STAGES + 1] = {-1, 1};
  N_Vector vectors[STAGES + 1] = {stage->predicted, predictor->states[predictor->newest]};
  const int count =
      predictor->count > 1 && fit_shares(predictor, stage, factors + 2) ? predictor->count : 1;
  for (int age = 1; age < count; age++) {
    factors[1] -= factors[age + 1];
    vectors[age + 1] = predictor->states[slot_of_age(predictor, age)];
  }
  vector_sum(count + 1, factors, vectors, stage->correction);
}
