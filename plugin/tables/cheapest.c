#include "tables/cheapest.h"

/* The first pair is the cheaper one down to this tolerance. */
typedef struct Ranking {
  double crossover;
  PairChoice loose, tight;
} Ranking;

/* Only the implicit half acts, and each new step size costs a factorization, so few long steps win
 * even at a loose tolerance. */
static const Ranking UNDER_TRANSPORT = {
    3e-4,
    {"ark436l2sa", "fourth order needs few steps and few factorizations"},
    {"ark437l2sa", "its small error allows the longest steps at a tight tolerance"}};

/* Its embedding is of first order, so it errs by far less than such a tolerance. */
static const double ROUGH_RTOL = 5e-3;
static const PairChoice FOR_ROUGH = {
    "ars222", "at so loose a tolerance the records set the steps, and it has the fewest stages"};

static const PairChoice FOR_LINEAR = {
    "ark437l2sa", "a linear stage is one solve, so the pair with the longest steps wins"};

static const Ranking UNDER_WAVES = {
    1e-7,
    {"ark324l2sa", "stability sets the step, and it goes farthest for its stages"},
    {"ark436l2sa", "at so tight a tolerance, fourth order saves steps"}};

/* The diffusion limit and the penalty need both halves stiffly accurate. */
static const Ranking STIFFLY_ACCURATE = {
    1e-3,
    {"ars222", "the stiffly accurate pair with the fewest stages, for a loose tolerance"},
    {DEFAULT_PAIR, "the stiffly accurate pair of the highest order, for a tight tolerance"}};

static const Ranking *ranking_of(arkbolt_splitting splitting, arkbolt_treatment treatment) {
  if (splitting == ARKBOLT_SPLITTING_NONE)
    return &UNDER_WAVES;
  if (splitting == ARKBOLT_SPLITTING_DIFFUSION || treatment == ARKBOLT_TREATMENT_PENALIZED)
    return &STIFFLY_ACCURATE;
  return splitting == ARKBOLT_SPLITTING_RELAXATION ? &UNDER_WAVES : &UNDER_TRANSPORT;
}

PairChoice cheapest_pair(arkbolt_splitting splitting, arkbolt_treatment treatment, double rtol,
                         bool is_linear) {
  const Ranking *ranking = ranking_of(splitting, treatment);
  if (ranking == &UNDER_TRANSPORT && is_linear)
    return FOR_LINEAR;
  if (ranking == &UNDER_TRANSPORT && rtol >= ROUGH_RTOL)
    return FOR_ROUGH;
  return rtol >= ranking->crossover ? ranking->loose : ranking->tight;
}
