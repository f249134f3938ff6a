/* The semi-discrete parity system, term by term. With s = 1/eps^2 and K = d/dv - 2v:
 *   even_t = -v odd_x + E K odd + s rate Q even + G_even
 *   odd_t  = s (-v even_x + E K even + rate Q odd + eps G_odd)
 * A cell of the state holds the means of: the density, even[k] - even[0] for k > 0, and odd[k]. So
 * collisions and the force never touch the density, not even by round-off. */
#ifndef ARKBOLT_SLAB_MODEL_SCHEME_H
#define ARKBOLT_SLAB_MODEL_SCHEME_H

#include "base/machine.h"
#include "slab/space/field.h"
#include "slab/space/grading.h"
#include "slab/velocity/collision.h"

enum {
  TERM_UPWIND_FLUX = 1 << 0, /* -v odd_x, and the viscosities of both equations */
  TERM_DIFFUSION = 1 << 1,   /* v free_path even_xx, which FLUX_DRIFT takes out again */
  TERM_EVEN_FORCE = 1 << 2,  /* with the upwinding in v of both equations */
  TERM_EVEN_COLLISION = 1 << 3,
  TERM_PENALTY = 1 << 4, /* s beta (density - even) */
  TERM_MINUS_PENALTY = 1 << 5,
  TERM_ODD_FLUX = 1 << 6, /* -s v even_x, centred */
  TERM_ODD_FORCE = 1 << 7,
  TERM_ODD_COLLISION = 1 << 8,
  TERM_SOURCE = 1 << 9,
  TERM_RISE = 1 << 10, /* in no equation: what a tilt multiplies, for the Jacobian to read */

  TERMS_FORCE = TERM_EVEN_FORCE | TERM_ODD_FORCE,
  TERMS_FACES = TERM_UPWIND_FLUX | TERM_DIFFUSION | TERM_ODD_FLUX,
  TERMS_SPATIAL = TERMS_FACES | TERMS_FORCE,
  TERMS_PENALTY = TERM_PENALTY | TERM_MINUS_PENALTY,
  TERMS_COLLISION = TERM_EVEN_COLLISION | TERM_ODD_COLLISION | TERMS_PENALTY,
  TERMS_ODD = TERM_ODD_FLUX | TERM_ODD_FORCE | TERM_ODD_COLLISION
};

typedef enum FluxForm {
  FLUX_WENO,  /* WENO on the two waves odd +- viscosity even */
  FLUX_DRIFT, /* the same, with odd + free_path even_x in place of odd; Robin walls */
  FLUX_LINEAR /* WENO's linear weights */
} FluxForm;

typedef struct Wall {
  Row inflow;
  double density; /* its mean */
  Row drift;      /* mobility K inflow: the odd part that a unit field drives */
  Row fed;        /* the odd part that the source drives */
  double field;
} Wall;

/* A function of x, cell by cell: the mean of its product with u is mean u + tilt (the rise of u
 * across the cell). */
typedef struct Coefficient {
  const double *mean, *tilt;
} Coefficient;

/* What the scheme adds to the density to cancel its own error on equilibrium: in each face's mean
 * and jump, and in each cell's mean of E density. All NULL where the scheme is not balanced. */
typedef struct Corrections {
  double *mean, *jump, *force;
} Corrections;

/* All that a kernel reads besides the state. It owns nothing, so a copy may be varied. */
typedef struct Scheme {
  Mesh mesh;
  const Rule *rule;
  const Collision *collision;
  const Stencil *stencil;
  const Grading *grading; /* NULL for equal cells */
  FluxForm form;
  double epsilon, viscosity, beta;
  double stiffness;          /* s */
  double quiet;              /* WENO's floor */
  const double *milne;       /* the weights of the wall layer */
  const double *resolved[2]; /* per speed, from 0 to 1: how far the mesh resolves that layer */
  /* Per face and speed. Under FLUX_LINEAR it exceeds `viscosity` where a flight is long. */
  const double *face_viscosity;
  ptrdiff_t viscosity_stride; /* 0 where all faces are alike */
  bool one_sided[2];          /* ghost cells are extrapolated, not images */
  bool neutral[2];            /* see contact.h */
  const Wall *wall;           /* [2] */
  Coefficient field;
  Coefficient strength; /* |E|, for the piecewise rule */
  Coefficient rate;     /* over the one in `collision`; NULL where it is constant */
  Corrections balance;
  const double *source; /* per cell: the density's rate alone, or laid out as the state */
  int source_stride;
  int (*flux)(const arkbolt_faces *faces, void *user_data);
  int (*collide)(const arkbolt_cells *cells, void *user_data);
  void *user_data;
} Scheme;

/* A cap on the stiffness slows the odd part by this factor. Under FLUX_LINEAR it slows the even
 * part's differences alike, and so changes no steady state and widens no kinetic layer. */
static inline double scheme_pace(const Scheme *scheme) {
  const double pace = scheme->stiffness * scheme->epsilon * scheme->epsilon;
  return scheme->form == FLUX_LINEAR && pace < 1 - 1e-12 ? pace : 1;
}

/* Multiplies the differences in a cell's rates. */
static inline void scheme_scale_differences(const Scheme *scheme, double factor, double *rates) {
  for (int k = 1; k < scheme->rule->speeds; k++)
    rates[k] *= factor;
}

/* The mesh is cut into tiles whose work arrays stay in the first-level cache. */
enum { TILE_CELLS = 48, HALO = 2 * MAX_REACH, TILE_ROWS = TILE_CELLS + 2 * HALO, TILE_ARRAYS = 11 };

static inline int tiles_of(int cells) {
  return (cells + TILE_CELLS - 1) / TILE_CELLS;
}

static inline ptrdiff_t scheme_scratch_size(const Scheme *scheme) {
  return scheme->rule->width * TILE_ARRAYS * TILE_ROWS;
}

typedef struct Evaluation {
  const Scheme *scheme;
  unsigned terms;
  const double *state;
  double *rate;      /* may be NULL */
  double *face_flux; /* NULL, or the particle flux of these terms through each face */
} Evaluation;

typedef struct ModelKernels {
  /* Evaluates the cells from `first` up to `end`. Returns 0, or a callback's failure. */
  int (*evaluate)(const Evaluation *evaluation, int first, int end, double *scratch);
  /* weights = scale / (atol + rtol |scale state|), cell by cell. */
  void (*weigh)(int cells, int size, const double *scale, double rtol, double atol,
                const double *state, double *weights);
} ModelKernels;

KERNEL_DECLARE(ModelKernels, model_kernels);

#endif
