/* The linear equations on two directions, solved exactly along x in each element of the energy
 * apart. What leaves an element is lost. This is what modes cannot hold: the diffusion of electrons
 * that mostly scatter elastically, and the fine shapes that the acoustic phonons smooth. */
#ifndef ARKBOLT_ORDINATES_SOLVE_ELEMENT_STREAMS_H
#define ARKBOLT_ORDINATES_SOLVE_ELEMENT_STREAMS_H

#include "ordinates/solve/linearisation.h"

/* A block's unknowns are f[node][stream][energy]. The elements lie in the lanes. */
enum { ELEMENT_ORDER = LINE_NODES * STREAMS * ENERGY_NODES };

/* The parts of Boltzmann's terms within an element. */
typedef enum ElementTerm {
  OWN_FALLING,
  OWN_RISING,
  OWN_GAIN,
  OWN_POLAR_GAIN,
  OWN_DIAGONALS, /* its rows are the speed, the bend and the loss */
  ELEMENT_TERMS
} ElementTerm;

typedef struct ElementStreams ElementStreams;

typedef struct ElementKernels {
  void (*factor)(const ElementStreams *streams);
  void (*solve)(const ElementStreams *streams, const double *side, double *f);
} ElementKernels;

KERNEL_DECLARE(ElementKernels, element_kernels);

struct ElementStreams {
  const Linearisation *linear; /* on the two streams */
  const ElementKernels *kernels;
  Pool pool;
  ptrdiff_t elements; /* padded */
  double *terms;      /* [term][row][column][element] */
  float *inverses;    /* [cell][element / lanes][column][row][lane], after those to its left */
  double *solution;   /* [cell][unknown][element] */
};

/* False if memory runs out; destroy it in any case. */
bool element_streams_create(ElementStreams *streams, const Linearisation *linear);
void element_streams_destroy(ElementStreams *streams);

static inline double *element_term(const ElementStreams *streams, ElementTerm term, int row,
                                   int column) {
  return streams->terms +
         (((ptrdiff_t)term * ENERGY_NODES + row) * ENERGY_NODES + column) * streams->elements;
}

#endif
