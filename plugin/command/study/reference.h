/* The file of --reference: an earlier result, or a table of points. */
#ifndef ARKBOLT_COMMAND_STUDY_REFERENCE_H
#define ARKBOLT_COMMAND_STUDY_REFERENCE_H

#include "command/study/solution.h"

/* Refuses a reference for another domain or end time than that of `sim`, and a result with fewer
 * than `cells` cells. Clear the solution whatever the status. */
arkbolt_status reference_read(const char *path, const simulation *sim, int cells, solution *found,
                              arkbolt_error *error);

#endif
