/* The host's collisions and flux in the Jacobian, by difference quotients. */
#include "slab/model/jacobian.h"

#include <math.h>

/* Collisions keep the cells apart, so one evaluation gives a column of every cell's block. */
bool jacobian_follow_collisions(Jacobian *jacobian, const double *state) {
  System *system = jacobian->system;
  Scheme scheme = system->scheme;
  scheme.rate = (Coefficient){0};
  double *varied = jacobian->varied, *before = varied + system->size,
         *after = before + system->size;
  const unsigned terms = jacobian->terms & TERMS_COLLISION;
  if (!system_evaluate(system, &(Evaluation){&scheme, terms, state, before, NULL}))
    return false;
  for (int j = 0; j < jacobian->unknowns; j++) {
    const ptrdiff_t entry = jacobian->first + j;
    array_copy(varied, state, system->size);
    for (ptrdiff_t at = 0; at < system->size; at += system->cell_size) {
      const double size = fabs(state[at]) + fabs(state[at + entry]);
      varied[at + entry] += CALLBACK_STEP * fmax(size, CALLBACK_STEP * system->densities.mean);
    }
    if (!system_evaluate(system, &(Evaluation){&scheme, terms, varied, after, NULL}))
      return false;
    for (ptrdiff_t cell = 0, at = 0; at < system->size; cell++, at += system->cell_size) {
      double *column = jacobian->collisions + cell * jacobian->block_entries + j * jacobian->height;
      const double step = varied[at + entry] - state[at + entry];
      for (int i = 0; i < jacobian->unknowns; i++)
        column[i] = (after[at + jacobian->first + i] - before[at + jacobian->first + i]) / step;
    }
  }
  return true;
}

/* The even and the odd part, on the left and on the right. */
enum { FLUX_INPUTS = 4 };

/* Row 0 is the flux in a uniform Maxwellian, and each later row varies one input at all speeds. */
static int probe_flux(const System *system, arkbolt_faces faces, Row even[], Row odd[]) {
  const double density = system->densities.mean;
  Row inputs[FLUX_INPUTS];
  int failure = 0;
  for (int varied = -1; varied < FLUX_INPUTS && !failure; varied++) {
    for (int input = 0; input < FLUX_INPUTS; input++)
      for (int k = 0; k < faces.stride; k++)
        inputs[input][k] = density * ((input < 2) + (input == varied) * CALLBACK_STEP);
    faces.count = 1;
    faces.even_left = inputs[0];
    faces.even_right = inputs[1];
    faces.odd_left = inputs[2];
    faces.odd_right = inputs[3];
    faces.even = even[varied + 1];
    faces.odd = odd[varied + 1];
    failure = system->problem.flux(&faces, system->problem.user_data);
  }
  return failure;
}

int linearised_flux(const arkbolt_faces *faces, void *system) {
  Row even[FLUX_INPUTS + 1] = {{0}}, odd[FLUX_INPUTS + 1] = {{0}};
  const int failure = probe_flux(system, *faces, even, odd);
  const double step = CALLBACK_STEP * ((const System *)system)->densities.mean;
  const double *inputs[] = {faces->even_left, faces->even_right, faces->odd_left, faces->odd_right};
  for (int face = 0; face < faces->count; face++) {
    for (int k = 0, at = face * faces->stride; k < faces->speeds; k++, at++) {
      for (int input = 0; input < FLUX_INPUTS; input++) {
        faces->even[at] += (even[input + 1][k] - even[0][k]) / step * inputs[input][at];
        faces->odd[at] += (odd[input + 1][k] - odd[0][k]) / step * inputs[input][at];
      }
    }
  }
  return failure;
}
