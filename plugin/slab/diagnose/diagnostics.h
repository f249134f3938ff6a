/* Reasons to doubt a result. The manual's page on limits lists each with its threshold. */
#ifndef ARKBOLT_SLAB_DIAGNOSE_DIAGNOSTICS_H
#define ARKBOLT_SLAB_DIAGNOSE_DIAGNOSTICS_H

#include "core/warnings.h"
#include "slab/model/system.h"

/* A share of the data's size under which a state is only what is left of them. */
static const double NEGLIGIBLE = 1e-6;

/* A cell's width over the mean one. */
static inline double relative_width(const Mesh *mesh, int cell) {
  return mesh_is_graded(mesh) ? mesh->width[cell] * mesh->cells / mesh->length : 1;
}

/* One pass over a state. Sizes of f are means of f/M under the rule's weights. */
typedef struct Norms {
  double total, negative;        /* sums over the cells of |f| and of its negative part */
  double largest, most_negative; /* the same, in the worst cell */
  int most_negative_cell;
  double top_mode;     /* where the field is beyond the rule's limit */
  double tail_mode;    /* the same, where it is so only for the speeds that collide least */
  double at_top_speed; /* in the top element of the piecewise rule */
  double density_total, density_negative;
} Norms;

/* What the data alone show, as last sampled. */
void diagnose_data(const System *system, Warnings *warnings);

/* False, with the reason in the system's fault, for a state that is not finite or has blown up. */
bool diagnose_state(System *system, Warnings *warnings, double t, const double *state,
                    bool evolved);

/* The same for a state between outputs, which may be rough: false only if it has run away. */
bool diagnose_runaway(System *system, double t, const double *state);

/* Whether the mesh resolves a state, and its field. */
void diagnose_mesh(const System *system, const Norms *norms, const double *state, double t,
                   bool evolved, Warnings *warnings);

/* The mean free path is a small share of the domain. */
bool is_diffusive(const System *system);

/* Of the initial and entering data, and of the doping: the largest size of f, and the largest
 * |f/M|. For fast data the second is larger by many decades. */
double data_scale(const System *system);
double data_extreme(const System *system);

/* The share of |f| that is negative. */
double negative_share(const System *system, const double *state);

#endif
