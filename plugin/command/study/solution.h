/* The end of a run as a study measures it, in the model's units. */
#ifndef ARKBOLT_COMMAND_STUDY_SOLUTION_H
#define ARKBOLT_COMMAND_STUDY_SOLUTION_H

#include "command/support/simulation.h"
#include "core/profile.h"

/* Zero is no solution. The flux is point values, which a reference may lack. In two dimensions the
 * density has a row for each cell along y, and the flux is the contacts' currents, with no places.
 */
typedef struct solution {
  Profile density, flux;
  Profile along_y; /* without values; in one dimension, empty */
} solution;

solution solution_of(const simulation *sim);
void solution_clear(solution *result);

static inline bool solution_exists(const solution *result) {
  return result->density.count > 0;
}

typedef struct errors {
  double density; /* relative, in the L1 norm */
  double flux;    /* the worst over the faces, relative to the largest flux */
} errors;

/* NaN for what either lacks, and for a flux that is zero but for round-off. */
errors solution_errors(const solution *result, const solution *reference);

/* A run of cells, and the share of the density's error that lies in it. */
typedef struct hotspot {
  int first, last;
  double share;
} hotspot;

/* The run of `cells` cells that has the largest share. */
hotspot solution_hotspot(const solution *result, const solution *reference, int cells);

#endif
