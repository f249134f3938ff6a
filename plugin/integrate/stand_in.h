/* Butcher tables in ARKODE's memory. It sizes its stage arrays once, so a shorter pair that takes
 * another's place gets idle stages. The calls return an ARKODE flag. */
#ifndef ARKBOLT_INTEGRATE_STAND_IN_H
#define ARKBOLT_INTEGRATE_STAND_IN_H

#include "core/discretisation.h"

typedef struct TablePair {
  ARKodeButcherTable explicit_table, implicit_table;
} TablePair;

/* Of the tables that the memory holds; 0 if it has none. */
int tables_stages(void *arkode);

/* Gives the memory a method's tables, with at least this many stages. */
int tables_install(void *arkode, const Discretisation *on, const arkbolt_method *method,
                   int stages);

/* Puts a pair in place of the memory's, which goes to `saved`, unless it does not fit. It destroys
 * the method, which is NULL if memory has run out. */
int tables_stand_in(void *arkode, const Discretisation *on, arkbolt_method *method,
                    TablePair *saved);

/* Puts the saved pair back, if there is one, and frees it. */
int tables_restore(void *arkode, const Discretisation *on, TablePair *saved);

#endif
