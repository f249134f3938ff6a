/* The spacing of grid.spacing = auto, before anything is solved. */
#ifndef ARKBOLT_MESH_FIRST_MESH_H
#define ARKBOLT_MESH_FIRST_MESH_H

#include "core/spacing.h"
#include "mesh/breakpoint_search.h"
#include "mesh/mesh.h"

/* The monitor function: the cells that the data and a drift-diffusion guess ask for. */
typedef struct Monitor {
  double *need;         /* [cells + 1]: the cells per unit length that each face asks for */
  double range;         /* of the potential */
  double drop;          /* the largest between the two ends */
  double strongest;     /* |E| */
  double drift;         /* the largest eps |E| / rate */
  double emitted_drift; /* the largest mean velocity at a neutral contact */
  bool fell_short;      /* a guess did not reach its bias or its source */
} Monitor;

/* In monitor.c. Fills a monitor, whose `need` the caller provides. False if memory runs out. */
bool monitor_sample(Monitor *monitor, const arkbolt_problem *problem,
                    const BreakpointSearch *search, const Mesh *mesh);

enum { MAX_KNOTS = 8192 };

typedef struct FirstMesh {
  Monitor monitor;
  const Features *features;
  int most_cells;
  Spacing spacing;
  double x[MAX_KNOTS], width[MAX_KNOTS], need[MAX_KNOTS]; /* at the knots */
  struct {
    double face[MAX_KNOTS], width[MAX_KNOTS], need[MAX_KNOTS];
  } trial;
} FirstMesh;

/* Samples the monitor. NULL if memory runs out; free() releases it. */
FirstMesh *first_mesh_create(const arkbolt_problem *problem, const BreakpointSearch *search);

/* Sets the problem's spacing, which then reads the mesh, and its cells if they are open: this share
 * of those that the monitor asks for. `growth` is as in Spacing. */
void first_mesh_apply(FirstMesh *mesh, double share, double growth, arkbolt_problem *problem);

#endif
