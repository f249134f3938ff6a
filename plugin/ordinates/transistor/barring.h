/* Up a barrier f falls by decades within a cell. No quadratic follows that, and the cells beyond
 * would hold nothing but its error, of either sign. Such cells are barred: f in them is in
 * equilibrium, their faces reflect, and they trade electrons by Scharfetter and Gummel's flux
 * between the cells' means. That conserves the electrons, and keeps their density positive.
 *
 * All calls are for the state of the last update, and by the whole team. */
#ifndef ARKBOLT_ORDINATES_TRANSISTOR_BARRING_H
#define ARKBOLT_ORDINATES_TRANSISTOR_BARRING_H

#include "ordinates/plane/plane_equations.h"

typedef struct CellMeans {
  double density, source, growth, free_path;
  double level; /* the logarithm of that of exp(2 potential) */
} CellMeans;

typedef struct Barring {
  Pool pool;
  const PlaneEquations *equations;
  int count; /* of the barred cells */

  /* [cell of the sheet] */
  bool *is_barred;
  CellMeans *means;
  double *work;

  PointMatrix matrix; /* with a point for each cell */
  double *solution;
} Barring;

/* With no cell barred. False if memory runs out; destroy it in any case. */
bool barring_create(Barring *barring, const PlaneEquations *equations);
void barring_destroy(Barring *barring);

void barring_clear(Barring *barring);

/* Bars the cells whose density is scarce and no more than its error, and those that are emptier
 * than such errors; so all that are not positive. The densities are those after a step, if that is
 * not NULL. Returns whether it has barred any. */
bool barring_extend(Barring *barring, double scarcity, Fields state, const double *step);

/* Bars the cells that a solve has left barred: they have no deviation, and less than a density. */
void barring_recognise(Barring *barring, double densest, Fields state);

/* Amends -A f, as plane_apply() writes it. It is 0 in the barred cells. */
void barring_amend(const Barring *barring, Fields state, double *rates);

/* Finds the steady densities of the barred cells, from those of the others. False, with a fault, if
 * it fails. */
bool barring_solve(Barring *barring, Fields state, const double *step);

/* After that, at a node of the sheet in a barred cell. */
double barring_density(const Barring *barring, int node);

/* Writes them, less a state if it is not NULL. */
void barring_write(const Barring *barring, const Fields *less, Fields fields);

/* Adds what the cells' means carry to the currents under [contact][point] weights. */
void barring_add_currents(const Barring *barring, Fields state, const double *weights,
                          double *currents);

#endif
