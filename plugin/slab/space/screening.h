/* Gummel's step: the densities that satisfy Poisson's equation if each follows the potential as in
 * equilibrium. It removes a guess's stray charge, whose potential may be thousands of volts. */
#ifndef ARKBOLT_SLAB_SPACE_SCREENING_H
#define ARKBOLT_SLAB_SPACE_SCREENING_H

#include "slab/space/field.h"

typedef struct Screening {
  const Mesh *mesh;
  double gamma;
  const double *doping;
  const double *offset;  /* NULL, or the field's */
  const double *density; /* positive */
  /* At the faces: the one at which the densities hold. The solution keeps its ends. */
  const double *potential;
} Screening;

/* Writes each density's factor. False if it finds none, or memory runs out. */
bool screen(const Screening *screening, double *factor);

#endif
