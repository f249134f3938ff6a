#include "mesh/coarse_guess.h"

#include <math.h>

DriftDiffusion guess_coarsened(const DriftDiffusion *guess, Mesh *mesh, double *memory,
                               ptrdiff_t room) {
  const Mesh *fine = guess->mesh;
  double *face = memory, *width = face + room, *doping = width + room;
  *mesh = *fine;
  mesh->cells = (fine->cells + 1) / 2;
  mesh->face = face;
  mesh->width = width;
  face[0] = fine->x_min;
  for (int i = 0; i < fine->cells; i++) {
    face[i / 2 + 1] = mesh_face(fine, i + 1);
    width[i / 2] += mesh_width(fine, i);
    doping[i / 2] += mesh_width(fine, i) * guess->doping[i];
  }
  for (int i = 0; i < mesh->cells; i++)
    doping[i] /= width[i];
  DriftDiffusion coarse = *guess;
  coarse.mesh = mesh;
  coarse.doping = doping;
  coarse.potential = doping + room;
  coarse.density = coarse.potential + room;
  coarse.fluxes = NULL;
  return coarse;
}

void guess_interpolate(const DriftDiffusion *coarse, const DriftDiffusion *guess) {
  const Mesh *mesh = coarse->mesh;
  for (int i = 0; i < guess->mesh->cells; i++) {
    const int left = (int)fmin(fmax((i - 1) >> 1, 0), mesh->cells - 2);
    const double from = mesh_centre(mesh, left);
    const double share =
        (mesh_centre(guess->mesh, i) - from) / (mesh_centre(mesh, left + 1) - from);
    const double *potential = coarse->potential + left, *density = coarse->density + left;
    guess->potential[i] = potential[0] + share * (potential[1] - potential[0]);
    guess->density[i] = density[0] * pow(density[1] / density[0], fmin(fmax(share, 0), 1));
  }
}
