/* A direct solver for one part of the implicit side: the band, or SuperLU. */
#ifndef ARKBOLT_SLAB_SOLVE_FACTORS_H
#define ARKBOLT_SLAB_SOLVE_FACTORS_H

#include "slab/solve/band.h"
#include "slab/solve/slab.h"
#include "slab/solve/sparse.h"

typedef struct Factors {
  Slab *slab;
  Jacobian jacobian;
  Band band;
  Sparse *sparse;     /* NULL while the band serves */
  double float_error; /* that a solve may have from floats in the next update; 0: use none */
  double stiffness;   /* of the last update, and the system's version */
  long version;
} Factors;

/* The whole implicit side, with Poisson's response under transport. */
Part whole_part(const System *system);

/* False if memory runs out. */
bool factors_create(Factors *factors, Slab *slab, Part part);
void factors_destroy(Factors *factors);

/* False with the reason in the system's fault. */
bool factors_update(Factors *factors, Pencil pencil, double t, const double *state);

/* Hands the next updates to SuperLU, which pivots. False if it has them already, or cannot. */
bool factors_fall_back(Factors *factors);

/* Solves in the part's unknowns of a vector, and zeroes the others. */
void factors_solve(Factors *factors, double *vector);

#endif
