/* A sweep leaves out Davydov's term, which on fine shapes in energy far outweighs the loss. So it
 * would make them grow. This takes them out of the mean of its source, by loss / (loss + term). */
#ifndef ARKBOLT_ORDINATES_SOLVE_RECOIL_FILTER_H
#define ARKBOLT_ORDINATES_SOLVE_RECOIL_FILTER_H

#include "ordinates/phase/phase_space.h"
#include "ordinates/solve/tiles.h"

typedef struct RecoilFilter {
  const PhaseSpace *space;
  const TileKernels *kernels;
  double *term; /* NULL if the acoustic phonons are elastic */
  Tiled factors;
} RecoilFilter;

/* False if memory runs out; destroy it in any case. */
bool recoil_filter_create(RecoilFilter *filter, const PhaseSpace *space);
void recoil_filter_destroy(RecoilFilter *filter);

/* The shift is in units of the rate on the spectrum's collisions. */
void recoil_filter_factor(const RecoilFilter *filter, double shift);

/* Returns the filtered source, which is the source itself or lies in `room`; that may be the source
 * too. Writes what it has taken from the [node][width] means, if `taken` is not NULL. */
const double *recoil_filter_apply(const RecoilFilter *filter, const double *source, double *room,
                                  double *taken);

#endif
