/* What a measured error means for the user. */
#ifndef ARKBOLT_ANALYSIS_VERDICT_H
#define ARKBOLT_ANALYSIS_VERDICT_H

#include "analysis/search.h"

/* Why an estimate has no total. */
const char *verdict_unmeasured(const Candidate *result);

/* The message of the warning `inaccurate`. */
Sentence verdict_miss(const Task *task, const Candidate *result);

#endif
