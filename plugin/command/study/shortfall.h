/* Why an observed order falls short of the method's. */
#ifndef ARKBOLT_COMMAND_STUDY_SHORTFALL_H
#define ARKBOLT_COMMAND_STUDY_SHORTFALL_H

#include "command/study/ladder.h"

/* Explains the ladder's last order, from where its error lies and from runs that leave out one
 * cause. NULL if that order is as it should be; otherwise the caller frees the text. `reference` is
 * no solution where each level was measured against the next. */
char *shortfall_explain(const ladder *line, study *base, const solution *reference);

#endif
