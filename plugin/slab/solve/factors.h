/* A direct solver for one part of the implicit side: the band, or SuperLU. */
#ifndef ARKBOLT_SLAB_SOLVE_FACTORS_H
#define ARKBOLT_SLAB_SOLVE_FACTORS_H

#include "slab/solve/arrays.h"
#include "slab/solve/band.h"
#include "slab/solve/sparse.h"

/* What all solvers of a model share. */
typedef struct SolveContext {
  System *system;
  Arrays arrays;
  arkbolt_solver solver;
  long factorizations;
} SolveContext;

typedef struct Factors {
  SolveContext *context;
  Jacobian jacobian;
  Band band;
  Sparse *sparse;     /* NULL while the band serves */
  double float_error; /* that a solve may have from floats in the next update; 0: use none */
  bool valid;
  Pencil pencil;
  double stiffness;
  long version; /* of the system */
} Factors;

/* The whole implicit side, with Poisson's response under transport. */
Part whole_part(const System *system);

/* A call that returns false leaves its reason in the system's fault. */
bool factors_create(Factors *factors, SolveContext *context, Part part);
void factors_destroy(Factors *factors);

/* Creates those of the whole implicit side, unless they exist already. */
bool factors_keep_whole(Factors *factors, SolveContext *context);

/* Whether the factors are of this pencil, at some time and state. */
bool factors_match(const Factors *factors, Pencil pencil);

bool factors_update(Factors *factors, Pencil pencil, double t, const double *state);

/* Hands the next updates to SuperLU, which pivots. False if it has them already, or cannot. */
bool factors_fall_back(Factors *factors);

/* Solves in the part's unknowns of a vector, and zeroes the others. */
void factors_solve(Factors *factors, double *vector);

#endif
