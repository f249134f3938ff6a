/* The last few stages that were solved, from which the next one is guessed.
 *
 * A state z with the rate f solves the stage whose given part is z - gamma f, whatever gamma is.
 * The given parts of a smooth run lie close to a small space. So the mixture of past stages whose
 * given part comes nearest to the new one nearly solves it. A mixture of states also stays in local
 * equilibrium if they are, which a guess from their rates would not.
 *
 * A stage that is far longer than all relaxation forgets its given part, which is then mostly the
 * error of an earlier solve times the stiffness. Its state follows the time alone, so a polynomial
 * in time competes with that mixture. */
#ifndef ARKBOLT_NONLINEAR_STAGE_PREDICTOR_H
#define ARKBOLT_NONLINEAR_STAGE_PREDICTOR_H

#include "core/discretisation.h"
#include "nonlinear/stage_equation.h"

typedef struct StagePredictor StagePredictor;

/* NULL if memory runs out, or the discretisation takes no samples. The other calls take NULL for a
 * predictor that remembers nothing. */
StagePredictor *stage_predictor_create(const Discretisation *on);
void stage_predictor_destroy(StagePredictor *predictor);

void stage_predictor_remember(StagePredictor *predictor, const Stage *solved);
void stage_predictor_forget(StagePredictor *predictor);
bool stage_predictor_is_empty(const StagePredictor *predictor);
/* Whether its guess can be more than the last stage again. */
bool stage_predictor_extrapolates(const StagePredictor *predictor);

/* Writes the stage's correction. The predictor must not be empty. */
void stage_predictor_guess(const StagePredictor *predictor, const Stage *stage);

#endif
