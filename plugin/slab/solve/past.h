/* The last few stages that were solved, from which the next one is guessed.
 *
 * A state z with the rate f solves the stage whose given part is z - gamma f, whatever gamma is.
 * The given parts of a smooth run lie close to a small space. So the mixture of past stages whose
 * given part comes nearest to the new one nearly solves it. A mixture of states also stays in local
 * equilibrium if they are, which a guess from their rates would not. */
#ifndef ARKBOLT_SLAB_SOLVE_PAST_H
#define ARKBOLT_SLAB_SOLVE_PAST_H

#include "slab/solve/factors.h"
#include "slab/solve/stage_equation.h"

typedef struct Past Past;

/* NULL if memory runs out. The other calls take NULL for a past that remembers nothing. */
Past *past_create(const SolveContext *context);
void past_destroy(Past *past);

void past_remember(Past *past, const Stage *solved);
void past_forget(Past *past);
bool past_is_empty(const Past *past);

/* Writes the stage's correction. The past must not be empty. */
void past_guess(const Past *past, const Stage *stage);

#endif
