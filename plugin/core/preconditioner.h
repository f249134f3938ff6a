/* A discretisation's solver for shift I - scale J, with J the Jacobian of its implicit side. */
#ifndef ARKBOLT_CORE_PRECONDITIONER_H
#define ARKBOLT_CORE_PRECONDITIONER_H

#include <math.h>
#include <stdbool.h>
#include <sundials/sundials_nvector.h>

/* The matrix shift I - scale J. */
typedef struct Pencil {
  double shift, scale;
} Pencil;

typedef struct Preconditioner Preconditioner;

typedef struct PreconditionerOperations {
  bool (*setup)(Preconditioner *self, Pencil pencil, double t, N_Vector state);
  /* In place; it zeroes the unknowns of other parts. */
  void (*solve)(Preconditioner *self, int part, N_Vector vector);
  void (*destroy)(Preconditioner *self);

  /* The rest may be NULL. */

  /* Whether data that it takes for constant have changed since its set-up. */
  bool (*is_outdated)(const Preconditioner *self);
  /* The implicit rate of one part's unknowns, where there are several parts. */
  bool (*part_rate)(Preconditioner *self, int part, double t, N_Vector state, N_Vector rate);
  /* Turns to a slower method: one that is not rough, or that pivots. False if there is none. */
  bool (*fall_back)(Preconditioner *self);
  /* Where its factors only speed up an iteration: moves the matrix to another pencil and state, and
   * keeps them. */
  bool (*follow)(Preconditioner *self, Pencil pencil, double t, N_Vector state);
} PreconditionerOperations;

struct Preconditioner {
  const PreconditionerOperations *ops;
  int parts;     /* that are solved in turn, each with the earlier ones updated */
  bool constant; /* the matrix depends on the pencil alone */
  bool exact;    /* and the rates hold no term besides, so one solve is enough */
  bool reactive; /* it holds a source's slope, which must be read at every state */
  double error;  /* the relative one that the next set-up may have; 0: round-off */

  /* Of the last set-up. */
  bool valid;
  Pencil pencil;
  double growth; /* the fastest that the source can feed */
  /* 0, unless it is rough: a set-up then costs about a solve, which leaves this share of an error.
   */
  double contraction;
};

static inline bool preconditioner_setup(Preconditioner *self, Pencil pencil, double t,
                                        N_Vector state) {
  self->pencil = pencil;
  self->valid = self->ops->setup(self, pencil, t, state);
  return self->valid;
}

/* Whether it was set up for this pencil, at some time and state. */
static inline bool preconditioner_matches(const Preconditioner *self, Pencil pencil) {
  static const double SAME_STEP = 1e-9; /* equal steps differ in their last digits */
  return self->valid && pencil.shift == self->pencil.shift &&
         fabs(pencil.scale - self->pencil.scale) <= SAME_STEP * fabs(pencil.scale) &&
         !(self->ops->is_outdated && self->ops->is_outdated(self));
}

static inline bool preconditioner_fall_back(Preconditioner *self) {
  const bool turned = self->ops->fall_back && self->ops->fall_back(self);
  self->valid = self->valid && !turned;
  return turned;
}

/* NULL is allowed. */
static inline void preconditioner_destroy(Preconditioner *self) {
  if (self)
    self->ops->destroy(self);
}

#endif
