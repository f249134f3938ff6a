/* The discretisation's own struct, and the entries of its tables that have files of their own. */
#ifndef ARKBOLT_ORDINATES_TRANSISTOR_PLANE_ENTRIES_H
#define ARKBOLT_ORDINATES_TRANSISTOR_PLANE_ENTRIES_H

#include "core/resolution.h"
#include "core/steady_operations.h"
#include "core/terminal_operations.h"
#include "ordinates/grids/ordinate_grids.h"
#include "ordinates/plane/plane_solver.h"
#include "ordinates/transistor/barring.h"

enum { NO_SIZE = -1 };

static inline double longer_side(const arkbolt_problem *problem) {
  return fmax(problem->x_max - problem->x_min, problem->depth);
}

typedef struct Plane {
  Discretisation base;
  arkbolt_problem problem;
  arkbolt_error fault;
  Pool pool;
  Mimic mimic;
  Sheet sheet;
  Sphere sphere;
  Spectrum spectrum;
  PlaneEquations equations;
  Arrays arrays;
  N_Vector part; /* of `like`, under a team */
  double data_scale;

  /* Of the last call of plane_find_bottlenecks(). */
  double *weighed_at;    /* [point]: the state's sizes; the first is NO_SIZE if these are of none */
  double *fermi_weights; /* [contact][point] */
  double floor;          /* a node with fewer electrons carries no current that counts */

  /* Of the last state that was settled or transferred. */
  Voltages bias;
  bool has_bias;

  /* Of the last tracing in leakage.c: its potential, and what each contact gains from each. */
  double *traced_in, gains[ARKBOLT_MOST_ELECTRODES][ARKBOLT_MOST_ELECTRODES];

  /* Work space. */
  Barring barring;
  double *by_node, *by_point[2];
  NodeSums *sums;       /* [node] */
  double *no_deviation; /* a cell's zeros */
} Plane;

static inline Plane *plane_of(const Discretisation *self) {
  return (Plane *)self;
}

static inline Fields plane_state(const Discretisation *self, N_Vector vector) {
  return plane_fields(&plane_of(self)->equations, vector);
}

/* Reads the voltages at a time, and updates. */
static inline bool plane_look(Discretisation *self, double t, N_Vector state) {
  PlaneEquations *equations = &plane_of(self)->equations;
  return plane_read_voltages(equations, t) &&
         plane_update(equations, plane_fields(equations, state));
}

/* plane_checks.c: refuses what the plane cannot do; chooses the grids of momentum, and the
 * settings.
 */
arkbolt_status plane_check(const arkbolt_problem *problem, const arkbolt_settings *settings,
                           arkbolt_error *error);
arkbolt_status plane_choose_momenta(Plane *plane, double end, arkbolt_error *error);
arkbolt_status plane_check_size(const Plane *plane, const arkbolt_settings *settings,
                                arkbolt_error *error);
arkbolt_status plane_choose_settings(const Plane *plane, Choices *choices, arkbolt_error *error);

/* plane_axes.c */
extern const Refinement plane_refinement;
Cost plane_cost(const Setup *setup);

/* plane_currents.c. A current is that of the electrons which leave through a contact. */

/* Finds where the currents of a state are held back. False, with a fault, if memory runs out. */
bool plane_find_bottlenecks(Plane *plane, Fields state);

/* The same; but to read a loose solve, those that it last found will do. */
bool plane_recall_bottlenecks(Plane *plane, Fields state);

/* What a thermal voltage drives through the floor, after that. */
static inline double plane_natural_current(const Plane *plane) {
  return plane->floor * plane->problem.depth / (1 + plane->problem.epsilon);
}

/* The integral of the flux times the gradient of each contact's weight. */
void plane_weigh_flux(const Plane *plane, const double *weights, const double *deviation,
                      double *currents);

/* The same, from the sums at each node. */
void plane_weigh_sums(const Plane *plane, const double *weights, const NodeSums *sums,
                      double *currents);

/* With the electrons that are generated under the weight, in the state of the last update. */
void plane_weigh_currents(const Plane *plane, const double *weights, Fields state,
                          double *currents);

/* A density too low to carry a part of any of these currents that counts, even as a beam. */
double plane_scarcity(const Plane *plane, Fields state);

bool plane_currents(Plane *plane, double t, Fields state, double *currents);

/* leakage.c: replaces the steady currents that are too faint for those integrals. False, with a
 * fault, if it fails. */
bool plane_find_leakage(Plane *plane, Fields state, double *currents);

extern const TerminalOperations plane_terminal_operations;

/* plane_quantities.c */
size_t plane_count(const Discretisation *self, arkbolt_quantity quantity);
bool plane_get(Discretisation *self, arkbolt_quantity quantity, double t, N_Vector state,
               double *values);
void plane_set(Discretisation *self, arkbolt_quantity quantity, const double *values,
               N_Vector state);
void plane_copy_row(Discretisation *self, int row, N_Vector state, double *values, bool to_state);

/* plane_transfer.c */
bool plane_transfer(const Discretisation *from, N_Vector old, Discretisation *self, N_Vector state);

/* Takes a state from that bias to the voltages at a time: the Fermi level follows the contacts, and
 * the electrons screen the rest. */
bool plane_rebias(Plane *plane, double t, Fields state);

static const double SETTLED_STEP = 1e-5;

/* An iteration has settled at a step within the tolerance; a loose one only while its currents
 * drift by less than `drift`, which is otherwise 0. It gives its start up at a longer move of the
 * potential, a larger first change, or more factors than these. */
typedef struct Limits {
  double tolerance, drift, move, first_change;
  int factors;
} Limits;

/* settle.c: Anderson's iteration with the corrector. It spoils the state if it fails. */
bool plane_settle(Plane *plane, double t, Limits limits, N_Vector state, SteadyReport *report);

/* A change of a state in the norm of that iteration, after plane_find_bottlenecks(). */
Change plane_measure(const Discretisation *self, N_Vector iterate, N_Vector difference);

/* The largest change of the potential that a change of the density makes. */
double plane_move(Plane *plane, const double *density);

extern const SteadyOperations plane_steady_operations; /* plane_steady.c */

#endif
