/* The table of operations between a discretisation and all that drives it. Above it, a state is an
 * N_Vector and nothing more. A call that returns false leaves its reason in *fault. */
#ifndef ARKBOLT_CORE_DISCRETISATION_H
#define ARKBOLT_CORE_DISCRETISATION_H

#include "core/choices.h"
#include "core/preconditioner.h"
#include "core/vector.h"
#include "core/warnings.h"
#include <sundials/sundials_matrix.h>

typedef struct Operations Operations;

/* The two right-hand sides of y' = explicit(t, y) + implicit(t, y). */
typedef enum Side { EXPLICIT, IMPLICIT, SIDES } Side;

/* What the equations are like. */
typedef struct Traits {
  bool has_side[SIDES];
  bool linear;              /* the rates are affine in the state */
  bool penalized;           /* the implicit side holds a penalty in the place of the collisions */
  bool self_consistent;     /* the field follows the charge */
  bool reacts;              /* the source depends on the density */
  bool conserves_mass;      /* no particle enters or leaves */
  bool may_amplify;         /* the equation itself can have growing modes */
  bool has_hidden_momentum; /* ARKBOLT_DISTRIBUTION does not fix a state */
  int setup_cost;           /* of a preconditioner, in solves with it */
} Traits;

typedef struct Counts {
  long evaluations[SIDES];
  long factorizations;
  long rough_solves;   /* by a preconditioner with a contraction, which counts no factorization */
  double extra_solves; /* inner iterations beyond the usual, in whole solves */
} Counts;

/* A member of each discretisation's own struct. */
typedef struct Discretisation {
  const Operations *ops;
  const arkbolt_problem *problem; /* with its grids resolved */
  const arkbolt_settings *settings;
  const struct Features *features; /* of the data along x; may be NULL */
  N_Vector like;                   /* its clones hold states */
  Traits traits;
  double steady_slack; /* the last step at which a steady solve may end, if rough ones will do */
  /* A host's term may have moved the state, and left behind unknowns that only repeat others. */
  bool is_disturbed;
  Counts counts;
  Warnings warnings;
  arkbolt_error *fault;
  struct Discretisation *device; /* NULL, unless this is a circuit around that */
} Discretisation;

/* In the field that was last evaluated. */
typedef struct TimeScales {
  double fastest, mean, slowest; /* in which collisions relax f */
  double slowdown; /* at least 1: by how much the expected step has lengthened those three */
  double transit;  /* in which the density crosses the domain */
} TimeScales;

/* A state's departure from local equilibrium. */
typedef struct Layer {
  double size;         /* in the flux, over the density; at least 1 */
  double longest_step; /* that lets it move the density by no more than the given error */
} Layer;

/* When a state is examined. */
typedef enum Occasion {
  BEFORE_RUN,   /* the data and the settings alone */
  AT_START,     /* a record of the initial data */
  AT_RECORD,    /* any later one */
  BETWEEN_STEPS /* it may be rough, and fails only if it has run away */
} Occasion;

/* Of the values that `sample` writes. Those at even places are densities. */
enum { SAMPLES = 128 };

struct Operations {
  /* Checks the problem, resolves its grids and the splitting, and notes why in the choices, which
   * outlive it. Destroy *created unless it is NULL, whatever the status. */
  arkbolt_status (*create)(const arkbolt_problem *problem, Choices *choices, SUNContext context,
                           Discretisation **created, arkbolt_error *error);
  void (*destroy)(Discretisation *self);

  /* A host's vector as one of the kind of `like`, with the same data; NULL if it cannot hold a
   * state. All other entries take only such vectors. */
  N_Vector (*view)(const Discretisation *self, N_Vector vector, View *room);
  void (*initial_state)(const Discretisation *self, N_Vector state);

  bool (*rate)(Discretisation *self, Side side, double t, N_Vector state, N_Vector rate);

  /* Of the norm in which an error of atol + rtol |f| is 1. */
  void (*error_weights)(const Discretisation *self, N_Vector state, double rtol, double atol,
                        N_Vector weights);
  /* The size of f in the initial and the entering data; may be 0. */
  double (*data_scale)(const Discretisation *self);
  TimeScales (*time_scales)(const Discretisation *self);

  /* For the implicit side; NULL, with a fault, if memory runs out. One for stages may be in parts,
   * and may err by the share `slack`. */
  Preconditioner *(*preconditioner)(Discretisation *self, bool for_stages, double slack);

  /* As arkbolt_count(), arkbolt_get(), arkbolt_set() and arkbolt_transfer(), with their arguments
   * checked. `from` has the same table. A quantity that needs no state gets NULL. */
  size_t (*count)(const Discretisation *self, arkbolt_quantity quantity);
  bool (*get)(Discretisation *self, arkbolt_quantity quantity, double t, N_Vector state,
              double *values);
  void (*set)(Discretisation *self, arkbolt_quantity quantity, const double *values,
              N_Vector state);
  bool (*transfer)(const Discretisation *from, N_Vector old, Discretisation *self, N_Vector state);

  const struct SteadyOperations *steady;       /* core/steady_operations.h */
  const struct StabilityOperations *stability; /* core/stability_operations.h; or NULL */
  const struct Refinement *refinement;         /* core/resolution.h */

  /* The rest may be NULL. */

  const struct TerminalOperations *terminals; /* core/terminal_operations.h */

  /* A circuit's, in the place of `create`: it takes the table of its device. */
  arkbolt_status (*surround)(const Operations *device, const arkbolt_problem *problem,
                             Choices *choices, SUNContext context, Discretisation **created,
                             arkbolt_error *error);
  /* Copies a row of cells from a state to a checkpoint, or back. */
  void (*copy_row)(Discretisation *self, int row, N_Vector state, double *values, bool to_state);

  /* Reads anew the host's functions, which may have changed since the last call that stepped. */
  bool (*reread)(Discretisation *self, bool *matrix_changed);
  /* Counts a state among the data against which later ones are judged. */
  void (*note_start)(Discretisation *self, N_Vector state, bool replaces_initial);
  /* Tells of a solved stage with no other terms: its rate is (correction - known) / gamma, which
   * has far less noise than a stiff right-hand side. */
  void (*note_stage)(Discretisation *self, double t, double gamma, N_Vector predicted,
                     N_Vector correction, N_Vector known);
  /* Raises warnings, and fails on a state that has blown up. */
  bool (*diagnose)(Discretisation *self, Occasion occasion, double t, N_Vector state);

  /* Announces the size of the coming steps. */
  void (*expect_step)(Discretisation *self, double step);
  /* The longest that the explicit side allows; may be INFINITY. */
  double (*stable_step)(Discretisation *self, double t, N_Vector state);
  Layer (*initial_layer)(Discretisation *self, double t, N_Vector state, double error);
  /* Multiplies the weights of all that collisions relax. */
  void (*scale_kinetic)(const Discretisation *self, double factor, N_Vector weights);
  /* The largest change of f from a state, or from a uniform one if that is NULL, in tolerances. */
  double (*departure)(const Discretisation *self, N_Vector from, N_Vector state, N_Vector weights);
  /* The same few entries of any vector, spread over the domain, on every process. */
  void (*sample)(const Discretisation *self, N_Vector vector, double values[SAMPLES]);
  /* Where many vectors stand for the same f, turns one into that which a solve would give. */
  void (*normalise)(const Discretisation *self, N_Vector vector);

  /* As arkbolt_jacobian_create() and arkbolt_jacobian(). */
  SUNMatrix (*jacobian_create)(Discretisation *self);
  bool (*jacobian)(Discretisation *self, double t, N_Vector state, SUNMatrix matrix);
};

static inline Discretisation *device_of(const Discretisation *self) {
  return self->device ? self->device : (Discretisation *)self;
}

/* Counts the evaluation. A side with no terms gives zeros. */
static inline bool evaluate_side(Discretisation *self, Side side, double t, N_Vector state,
                                 N_Vector rate) {
  if (!self->traits.has_side[side]) {
    N_VConst(0, rate);
    return true;
  }
  self->counts.evaluations[side]++;
  return self->ops->rate(self, side, t, state, rate);
}

/* Hands on the reason for a call that has returned false. */
static inline arkbolt_status pass_fault(const Discretisation *self, arkbolt_error *error) {
  if (error)
    *error = *self->fault;
  return ARKBOLT_FAILED;
}

static inline bool reread_data(Discretisation *self, bool *matrix_changed) {
  *matrix_changed = false;
  return !self->ops->reread || self->ops->reread(self, matrix_changed);
}

static inline bool diagnose(Discretisation *self, Occasion occasion, double t, N_Vector state) {
  return !self->ops->diagnose || self->ops->diagnose(self, occasion, t, state);
}

#endif
