/* Resolutions that choose themselves, until the measured error meets grid.tolerance. */
#ifndef ARKBOLT_COMMAND_SIMULATION_SEARCH_H
#define ARKBOLT_COMMAND_SIMULATION_SEARCH_H

#include "command/simulation/simulation.h"

/* What a search may spend. */
typedef struct budget {
  double seconds; /* of this thread's processor time, on all its runs and their measurements */
  double spare;   /* on measuring a named mesh, unless the run itself took longer */
} budget;

/* That of `arkbolt run`. */
budget search_budget(void);

/* Measures a traced simulation that has ended with `status`, and tries finer resolutions while it
 * misses. If one is better, *better holds it, solved or failed, and the status and *error are its
 * own; otherwise it has no model. Destroy it in any case. */
arkbolt_status search_improve(simulation *first, arkbolt_status status, budget limits,
                              simulation *better, arkbolt_error *error);

/* Solves a simulation that has been built, and replaces it by the best that the search finds. */
arkbolt_status search_from(simulation *sim, budget limits, arkbolt_error *error);

/* What `arkbolt run` does, without the records: creates the simulation, solves it to the end,
 * measures its error and refines what the input leaves open. Destroy it whatever the status. */
arkbolt_status search_solve(const job *task, const char *origin, const list *overrides,
                            simulation *sim, arkbolt_error *error);

/* For a study: chooses the open keys of [grid] once, and names them in task->input, as the layer
 * "chosen". It solves nothing if none is open. With `equal_cells` the mesh is not graded, as the
 * splitting `diffusion` needs. It fails only on bad input or a request to stop. */
arkbolt_status search_name_grids(const job *task, bool equal_cells, arkbolt_error *error);

/* Whether any key of [grid] is open. */
bool search_has_grids(const simulation *sim);

#endif
