#include "nonlinear/stage_predictor.h"

#include "nonlinear/least_squares.h"
#include <math.h>

/* More stages guess no better, as the errors of their own solves then dominate. */
enum { STAGES = 5 };

/* The error of a remembered stage, as a share of the tolerance of its solve. */
static const double NOISE_SHARE = 0.1;

/* The mixture is fitted on so few unknowns that it costs nothing. */
typedef struct Sampled {
  double t, state[SAMPLES], rate[SAMPLES];
} Sampled;

typedef struct Mixture {
  double share[STAGES]; /* by age; they sum to 1 */
  double misfit;        /* the sum of the weighted samples' squares */
} Mixture;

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
  sampled->t = solved->t;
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

static const Sampled *sampled_at(const StagePredictor *predictor, int age) {
  return &predictor->sampled[slot_of_age(predictor, age)];
}

static double given_part(const StagePredictor *predictor, int age, double gamma, int sample) {
  const Sampled *sampled = sampled_at(predictor, age);
  return sampled->state[sample] - gamma * sampled->rate[sample];
}

/* Collisions relax a misfit in all but the density, so it counts for less there. */
static void sample_weights(const Discretisation *on, const Stage *stage, double weights[SAMPLES]) {
  const TimeScales scales = on->ops->time_scales(on);
  const double collisions = stage->gamma / (scales.mean * scales.slowdown);
  on->ops->sample(on, stage->weights, weights);
  for (int i = 0; i < SAMPLES; i++)
    weights[i] = stage->norm_scale * weights[i] / (i % 2 ? 1 + collisions : 1);
}

/* The weighted given parts less the newest: first the new stage's, then those of the older ones. */
static void sample_offsets(const StagePredictor *predictor, const Stage *stage,
                           const double *weights, double offset[STAGES][SAMPLES]) {
  const Discretisation *on = predictor->on;
  double predicted[SAMPLES], known[SAMPLES];
  on->ops->sample(on, stage->predicted, predicted);
  on->ops->sample(on, stage->known, known);
  for (int i = 0; i < SAMPLES; i++) {
    const double newest = given_part(predictor, 0, stage->gamma, i);
    offset[0][i] = weights[i] * (predicted[i] + known[i] - newest);
    for (int age = 1; age < predictor->count; age++)
      offset[age][i] = weights[i] * (given_part(predictor, age, stage->gamma, i) - newest);
  }
}

/* The misfit of one remembered stage. */
static double noise_of(const Stage *stage) {
  const double noise = NOISE_SHARE * stage->tolerance;
  return SAMPLES * noise * noise;
}

/* The noise that a mixture takes from each stage counts as misfit, which keeps the shares small
 * where the stages hardly differ. */
static Mixture fit_given_parts(const StagePredictor *predictor, const Stage *stage,
                               const double *weights) {
  double offset[STAGES][SAMPLES];
  Products products;
  Mixture mixture = {.share = {1}};
  sample_offsets(predictor, stage, weights, offset);
  for (int i = 0; i < predictor->count - 1; i++) {
    mixture.share[i + 1] = array_dot(offset[i + 1], offset[0], SAMPLES);
    for (int j = 0; j <= i; j++)
      products.of[i][j] = products.of[j][i] =
          array_dot(offset[i + 1], offset[j + 1], SAMPLES) + (i == j ? 2 : 1) * noise_of(stage);
  }
  if (predictor->count < 2 || !least_squares(predictor->count - 1, &products, mixture.share + 1))
    return (Mixture){.share = {1}, .misfit = INFINITY};
  for (int age = 1; age < predictor->count; age++) {
    mixture.share[0] -= mixture.share[age];
    for (int i = 0; i < SAMPLES; i++)
      offset[0][i] -= mixture.share[age] * offset[age][i];
  }
  mixture.misfit = array_dot(offset[0], offset[0], SAMPLES);
  return mixture;
}

/* Lagrange's polynomial in time through the newest stages. It is taken to err by its distance from
 * the one of a degree less. Stages at one time give no finite misfit. */
static Mixture raise_degree(const StagePredictor *predictor, double t, const double *weights,
                            const Mixture *lower, int degree) {
  Mixture mixture = {0};
  const double added = sampled_at(predictor, degree)->t;
  mixture.share[degree] = 1;
  for (int age = 0; age < degree; age++) {
    mixture.share[age] = lower->share[age] * (t - added) / (sampled_at(predictor, age)->t - added);
    mixture.share[degree] -= mixture.share[age];
  }
  for (int i = 0; i < SAMPLES; i++) {
    double distance = 0;
    for (int age = 0; age <= degree; age++)
      distance += (mixture.share[age] - lower->share[age]) * sampled_at(predictor, age)->state[i];
    mixture.misfit += weights[i] * distance * weights[i] * distance;
  }
  return mixture;
}

static double expected_error(const Mixture *mixture, const Stage *stage) {
  return mixture->misfit + noise_of(stage) * array_dot(mixture->share, mixture->share, STAGES);
}

static Mixture best_mixture(const StagePredictor *predictor, const Stage *stage) {
  double weights[SAMPLES];
  sample_weights(predictor->on, stage, weights);
  Mixture best = fit_given_parts(predictor, stage, weights), polynomial = {.share = {1}};
  for (int degree = 1; degree < predictor->count; degree++) {
    polynomial = raise_degree(predictor, stage->t, weights, &polynomial, degree);
    if (expected_error(&polynomial, stage) < expected_error(&best, stage))
      best = polynomial;
  }
  return best;
}

bool stage_predictor_extrapolates(const StagePredictor *predictor) {
  return predictor && predictor->count > 1;
}

void stage_predictor_guess(const StagePredictor *predictor, const Stage *stage) {
  const Mixture mixture = best_mixture(predictor, stage);
  double factors[STAGES + 1] = {-1};
  N_Vector vectors[STAGES + 1] = {stage->predicted};
  for (int age = 0; age < predictor->count; age++) {
    factors[age + 1] = mixture.share[age];
    vectors[age + 1] = predictor->states[slot_of_age(predictor, age)];
  }
  vector_sum(predictor->count + 1, factors, vectors, stage->correction);
  /* No solve would undo an error that f does not show, and each guess would magnify it. */
  if (predictor->on->ops->normalise)
    predictor->on->ops->normalise(predictor->on, stage->correction);
}
