/* The discretisation with one dimension in space and one in velocity: a system, and what its
 * solvers keep. */
#ifndef ARKBOLT_SLAB_SOLVE_SLAB_H
#define ARKBOLT_SLAB_SOLVE_SLAB_H

#include "core/steady_operations.h"
#include "slab/model/first_grids.h"
#include "slab/model/jacobian.h"

typedef struct TwoGrid TwoGrid;

/* Of the steady solve that is under way. */
typedef struct SteadyState {
  bool positive;           /* the equation keeps the density so */
  bool linear;             /* in the state, for the present data */
  double mass, first_size; /* of the guess */
  double lowest, lowest_x; /* the last solution that was refused for its negative density */
  arkbolt_function bias;   /* the problem's own */
} SteadyState;

typedef struct Slab {
  System system; /* first: see struct_create() */
  Discretisation base;
  Arrays arrays;
  BreakpointSearch search;
  FirstMesh *spacing; /* NULL, or what a spacing that it chose reads */
  double wave_limit;  /* the largest stable step without a field, under none and relaxation */
  double held_stiffness, held_quiet; /* the scheme's own, while it is linearised */
  bool is_leaping;                   /* from one nearly steady state to the next */
  SteadyState steady;
  TwoGrid *two_grid; /* these two are created on first use */
  Jacobian exported;
} Slab;

static inline Slab *slab_of(const Discretisation *base) {
  return (Slab *)((const char *)base - offsetof(Slab, base));
}

static inline System *system_of(const Discretisation *base) {
  return &slab_of(base)->system;
}

/* Sets up the rest around a system that has been split. False if memory runs out. */
bool slab_connect(Slab *slab, const Operations *ops, const arkbolt_settings *settings,
                  SUNContext context);

/* Frees what it holds, but for its two_grid. */
void slab_release(Slab *slab);

#endif
