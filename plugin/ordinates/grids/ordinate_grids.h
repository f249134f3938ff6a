/* The grids of a model: those that its problem names, and a first choice of the others. */
#ifndef ARKBOLT_ORDINATES_GRIDS_ORDINATE_GRIDS_H
#define ARKBOLT_ORDINATES_GRIDS_ORDINATE_GRIDS_H

#include "mesh/first_mesh.h"
#include "ordinates/grids/mimic.h"

enum { FEWEST_ORDINATE_CELLS = 2 };

/* It must stay in place, since its members point at each other. */
typedef struct OrdinateGrids {
  Mimic mimic;
  BreakpointSearch search;
  FirstMesh *first; /* which a spacing that was chosen reads */
  double *face, *width;
  Mesh mesh;
  Directions directions;
  Spectrum spectrum;
  PhaseSpace space;
} OrdinateGrids;

/* Resolves the problem's grids. Destroy them whatever the status. */
arkbolt_status ordinate_grids_create(OrdinateGrids *grids, arkbolt_problem *problem,
                                     const arkbolt_settings *settings, arkbolt_error *error);
void ordinate_grids_destroy(OrdinateGrids *grids);

/* Of a problem whose grids are resolved. */
EnergyPlan ordinate_plan(const arkbolt_problem *problem);
int ordinate_energies(const arkbolt_problem *problem);
arkbolt_status ordinate_energies_check(const arkbolt_problem *problem, arkbolt_error *error);

/* The size of its solver's factors, in doubles. */
double ordinate_factors(const arkbolt_problem *problem);

#endif
