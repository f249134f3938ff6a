/* The sweep: it solves for the free flight between collisions, downwind through the cells and the
 * energies, for one half of the directions and then for the other. A cell counts with the mean of
 * its rates, so that the eigenvectors of the upwind derivative decouple its nodes. */
#ifndef ARKBOLT_ORDINATES_SOLVE_FLIGHT_SWEEP_H
#define ARKBOLT_ORDINATES_SOLVE_FLIGHT_SWEEP_H

#include "ordinates/solve/linearisation.h"

/* The derivative has one real mode, and a complex pair of which one is kept. */
typedef enum ModePart { REAL_MODE, COMPLEX_REAL, COMPLEX_IMAGINARY, MODE_PARTS } ModePart;

/* On a cell of width 1, with its nodes counted downwind. */
typedef struct CellModes {
  double slope[MODE_PARTS]; /* the eigenvalues */
  double of_node[MODE_PARTS][LINE_NODES], at_node[LINE_NODES][MODE_PARTS];
} CellModes;

CellModes cell_modes_of(const NodalMesh *mesh);

typedef struct FlightSweep FlightSweep;

/* Half 0 moves to the left. */
typedef struct FlightKernels {
  void (*invert)(const FlightSweep *sweep, int cell, int half);
  void (*solve)(const FlightSweep *sweep, int cell, int half, const double *source, double *f);
} FlightKernels;

KERNEL_DECLARE(FlightKernels, flight_kernels);

struct FlightSweep {
  const Linearisation *linear;
  const FlightKernels *kernels;
  CellModes modes;
  int order;        /* of a block: one half's directions in one element of energy */
  ptrdiff_t height; /* that, padded */
  float *inverses;  /* [half][cell][element][order][mode part][order], in the order of the sweep */
  double *force;    /* [cell], at which they were found */
  int first_half;   /* the force mostly turns electrons out of it */
};

/* False if memory runs out; destroy it in any case. */
bool flight_sweep_create(FlightSweep *sweep, const Linearisation *linear);
void flight_sweep_destroy(FlightSweep *sweep);

void flight_sweep_factor(FlightSweep *sweep);
void flight_sweep_solve(const FlightSweep *sweep, const double *source, double *f);

#endif
