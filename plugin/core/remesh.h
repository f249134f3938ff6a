/* Other meshes along one axis of a tensor mesh, as revisions of its two keys. */
#ifndef ARKBOLT_CORE_REMESH_H
#define ARKBOLT_CORE_REMESH_H

#include "core/revision.h"
#include "core/spacing.h"
#include "core/trace.h"

typedef struct MeshAxis {
  const Trace *run;
  int axis;
  bool periodic;
  const arkbolt_function *spacing; /* the run's */
  const Features *features;        /* may be NULL */
  const char *cells_key, *spacing_key;
  bool is_wary; /* no cell shrinks by more than their number grows */
} MeshAxis;

/* Chooses a spacing that shares `cells` cells out by the curvature of the run's density, flux and
 * potential. If it `may_add` cells, the new mesh is nowhere coarser than the run's. Returns the
 * cells that the spacing is meant for, or 0 if memory runs out. */
int remesh(const MeshAxis *mesh, int cells, bool may_add, Revision *revision);

/* Chooses the mesh with so many more cells spread evenly, and so much narrower ones at its ends.
 * False if memory runs out. */
bool remesh_add(const MeshAxis *mesh, double even_cells, const double at_ends[2],
                Revision *revision);

/* Chooses 2^grade times the cells, graded like the run's. False if memory runs out. */
bool remesh_scale(const MeshAxis *mesh, int grade, Revision *revision);

/* Chooses the run's own spacing. False if memory runs out. */
bool remesh_keep(const MeshAxis *mesh, Revision *revision);

/* Whether a feature of the data hides within a cell, where no finer mesh of this shape shows it. */
bool mesh_hides_feature(const MeshAxis *mesh);

#endif
