/* The order in which the series of `compare` reach one error, by their counted work. */
#ifndef ARKBOLT_COMMAND_STUDY_RANKING_H
#define ARKBOLT_COMMAND_STUDY_RANKING_H

#include "command/study/study.h"

/* Fills the rows' column `rank`, and prints the series by it. A row's error is the larger of the
 * density's and the flux's. The goal is the least power of ten, down to `least_goal`, that half of
 * the series reach. */
void ranking_report(study *base, double least_goal);

#endif
