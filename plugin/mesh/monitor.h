/* The monitor function of a graded mesh: the cells that the data and a drift-diffusion guess ask
 * for, before anything is solved. */
#ifndef ARKBOLT_MESH_MONITOR_H
#define ARKBOLT_MESH_MONITOR_H

#include "mesh/breakpoint_search.h"
#include "mesh/mesh.h"

typedef struct Monitor {
  double *need;     /* [cells + 1]: the cells per unit length that each face asks for */
  double range;     /* of the potential */
  double drop;      /* the largest between the two ends */
  double strongest; /* |E| */
  double drift;     /* the largest eps |E| / rate */
} Monitor;

/* Fills a monitor, whose `need` the caller provides. False if memory runs out. */
bool monitor_sample(Monitor *monitor, const arkbolt_problem *problem,
                    const BreakpointSearch *search, const Mesh *mesh);

#endif
