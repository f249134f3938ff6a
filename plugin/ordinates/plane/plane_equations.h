/* The equations of a plane device on one block of its cells. A state holds f's deviation and its
 * density; the potential follows from the density and the voltages. */
#ifndef ARKBOLT_ORDINATES_PLANE_PLANE_EQUATIONS_H
#define ARKBOLT_ORDINATES_PLANE_PLANE_EQUATIONS_H

#include "core/vector.h"
#include "ordinates/phase/sphere.h"
#include "ordinates/plane/block.h"
#include "ordinates/sheet/electrostatics.h"
#include "ordinates/transport/equations.h"

typedef struct PlaneEquations {
  Pool pool;
  const arkbolt_problem *problem;
  const arkbolt_team *team;
  arkbolt_error *fault;
  const Sheet *sheet;
  Electrostatics statics;
  CellBlock block;
  int nodes; /* of the block */
  const Sphere *sphere;
  PhaseSpace space;
  Directions turned; /* with the axes swapped, for what the top and the bottom emit */
  double *impurities, *cell_impurities; /* [node][width]: their rates; and the means by cell */
  double bias_share;                    /* of the voltages that it applies */

  /* Of the last update. */
  Voltages voltages;
  double *charge, *potential;       /* [point of the sheet] */
  double *drift[MAX_AXES_OF_SPACE]; /* [cell], where the rate needs it */
  Medium medium;

  /* [node]: eps times the generation, or NULL; its slope by the density; and the generation where
   * there are no electrons, at `source_time`. */
  double *source, *growth, *when_empty, source_time;

  /* [node along the wall]: the deviations, and then the densities. */
  double *ghost[WALLS], *outgoing;
} PlaneEquations;

/* The space is the block's. Destroy it whatever the status. */
arkbolt_status plane_equations_create(PlaneEquations *equations, const Sheet *sheet,
                                      const CellBlock *block, const Sphere *sphere,
                                      const PhaseSpace *space, const arkbolt_team *team,
                                      arkbolt_error *fault);
void plane_equations_destroy(PlaneEquations *equations);

/* Of a block's part of a state. */
static inline ptrdiff_t plane_state_size(const PhaseSpace *space) {
  return phase_size(space) + nodal_nodes(&space->mesh);
}

static inline Fields plane_fields(const PlaneEquations *equations, N_Vector vector) {
  return fields_of(&equations->space, N_VGetArrayPointer(vector));
}

static inline int point_of(const PlaneEquations *equations, int node) {
  return equations->sheet->point[whole_node(&equations->block, node)];
}

static inline double volume_of(const PlaneEquations *equations, int node) {
  return equations->sheet->volume[whole_node(&equations->block, node)];
}

static inline double plane_force(const PlaneEquations *equations, int cell) {
  const double along = equations->medium.force[0][cell], down = equations->medium.force[1][cell];
  return sqrt(along * along + down * down);
}

/* Those that return false leave a fault. All members of a team agree on it. */
bool plane_read_voltages(PlaneEquations *equations, double t);

/* Brings all that follows from the voltages and a state up to date. */
bool plane_update(PlaneEquations *equations, Fields state);

/* Fills a medium's rates for its forces. */
bool plane_fill_rates(const PlaneEquations *equations, Medium *medium);

/* The potential along the line through a node. */
Ramp plane_ramp(const PlaneEquations *equations, int axis, int node);

/* Writes at each point the integral of its polynomial times values at the nodes. */
void plane_gather(const PlaneEquations *equations, const double *values, double *points);

/* The same over that of the polynomial alone. */
void plane_average(const PlaneEquations *equations, const double *values, double *points);

/* scale A f for the state of the last update, as boltzmann_apply() writes it. */
void plane_apply(const PlaneEquations *equations, double scale, Fields state, double *values,
                 double *density);

/* plane_source.c, for equations with a source. The check fails if that has made a negative density.
 */
bool plane_update_source(PlaneEquations *equations, const double *density);
bool plane_check_source(const PlaneEquations *equations, const double *density);

/* wall_ghosts.c: lays what lies beyond each side of the block. For a change of f, the contacts
 * emit nothing. */
void plane_lay_ghosts(const PlaneEquations *equations, bool is_change, Application *application);

/* As last laid, at a node along a side. */
Distribution plane_ghost(const PlaneEquations *equations, arkbolt_side side, int place);

/* After the ghosts of a change, lets one contact emit its Maxwellian. */
void plane_emit_from(const PlaneEquations *equations, int contact);

/* The electrons that pass between a contact and each other one. */
typedef struct Exchange {
  double going[ARKBOLT_MOST_ELECTRODES], coming[ARKBOLT_MOST_ELECTRODES];
} Exchange;

/* In a steady state, of which `traced` is the part that the contact has emitted. */
void plane_exchange(const PlaneEquations *equations, int contact, Distribution state,
                    Distribution traced, Exchange *exchange);

/* The contact over a cell along a side of the block, if that is a wall; else NULL. */
const arkbolt_electrode *plane_conductor(const PlaneEquations *equations, arkbolt_side side,
                                         int cell);

#endif
