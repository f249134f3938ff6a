/* A problem on its grid: the sampled data, the splitting, and the rates of any of its terms. */
#ifndef ARKBOLT_SLAB_MODEL_SYSTEM_H
#define ARKBOLT_SLAB_MODEL_SYSTEM_H

#include "mesh/drift_diffusion.h"
#include "slab/model/balance.h"
#include "slab/model/first_grids.h"
#include "slab/model/rate.h"
#include "slab/velocity/nodal.h"

/* The density and its rate, as the last implicit stage has found them. */
typedef struct Trend {
  double t, span; /* the second is the stage's step */
  double *density, *rate;
} Trend;

typedef struct System {
  Rule rule; /* first, as the system is in its owners: see struct_create() */
  arkbolt_problem problem;
  BreakpointSearch *search;
  Pool pool;
  Collision collision; /* at the typical rate */
  Grading grading;
  Rate rate;
  Field field, varied; /* the second is work space, in a field */
  Balance balance;
  Wall wall[2];
  Row milne, resolved[2];
  double *face_viscosity, *strength;
  Scheme scheme;
  int cell_size; /* unknowns per cell */
  ptrdiff_t size;
  double norm_scale[2 * MAX_SPEEDS]; /* |norm_scale cell| is the size of f in a cell */

  arkbolt_splitting splitting;
  unsigned explicit_terms, implicit_terms;
  double *initial; /* laid out as the state, or one density per cell */
  int initial_stride;
  Densities densities; /* of those; a host's callbacks are linearised about them */
  double *doping, *source;
  Trend trend;
  bool source_is_rough;                        /* in v */
  double *density, *face_flux;                 /* work space */
  double field_time, inflow_time, source_time; /* of the samples */
  double kernel_sum;                           /* tells whether a host's kernel has changed */
  long version; /* counts the changes of data that a Jacobian takes for constant */
  Extrema initial_extrema, doping_extrema, potential_extrema, source_extrema, inflow_extrema;

  arkbolt_simd simd;
  const ModelKernels *kernels;
  const BalanceKernels *balancer;
  int threads;
  double *scratch;
  arkbolt_error fault; /* why the last call that returned false failed */
} System;

typedef struct SystemOptions {
  int order;
  arkbolt_simd simd;
  int threads;
  BreakpointSearch *search; /* of the same data; it outlives the system */
} SystemOptions;

/* In assemble.c. Checks a problem that leaves nothing open, and samples it at t = 0. The system
 * must not move afterwards. */
arkbolt_status system_create(System *system, const arkbolt_problem *problem,
                             const SystemOptions *options, arkbolt_error *error);
void system_destroy(System *system);

/* Reads anew the host's functions, which may have changed since the last call that stepped or
 * solved. Factors of a matrix that changed no longer match. */
bool system_reread(System *system, bool *matrix_changed);

/* In splitting.c. Sets the scheme's one_sided, from the sampled field. */
void system_choose_walls(System *system);

/* Puts each term on its side, and sets the flux that goes with the splitting. */
void system_split(System *system, arkbolt_splitting splitting, arkbolt_treatment treatment,
                  double beta);

/* Fits the viscosities and the walls to the collisions. */
void system_follow_free_path(System *system);

/* Caps the stiffness for steps of this size. */
void system_expect_step(System *system, double step);

/* The longest step whose cap lets an initial flux, given over the density, change that by no more
 * than this relative error. INFINITY for no flux. */
double system_step_for_flux(const System *system, double flux, double error);

/* In system.c. Brings the data that these terms read to this time and state. */
bool system_update(System *system, unsigned terms, double t, const double *state);

/* Runs the kernels on the system's scheme or a variant of it, without updating the data. */
bool system_evaluate(System *system, const Evaluation *evaluation);

bool system_rate(System *system, unsigned terms, double t, const double *state, double *rate);

/* The scheme's particle flux through every face. */
bool system_face_flux(System *system, double t, const double *state, double *flux);

/* The source's derivative by the cell's density, laid out as the source is. */
bool system_source_slope(System *system, double t, const double *state, double *slope);

/* In current.c. The fluxes of a result, free of the noise of a dense region. The faces' go to
 * `face_flux`, and the cells' to `cell_flux` unless that is NULL. */
bool system_clear_fluxes(System *system, double t, const double *state, bool steady,
                         double *cell_flux);

/* After that call: flux + gamma potential_xt at the right end, which with no source is the same at
 * every x. In a steady state, or without Poisson's equation, it is the flux alone. */
double system_current(System *system, double t, bool steady);

/* The face where the flux has the least noise. */
int system_quietest_face(const System *system, const double *state);

/* Makes a steady state at t = 0 the trend. */
void system_note_rest(System *system, const double *state);

/* In barrier.c. The rough problem, whose answer goes to the work space. */
DriftDiffusion system_drift_diffusion(const System *system, double t);

/* Prepares a steady solve behind a deep barrier; and undoes that. */
bool system_calm_barrier(System *system, double t);
void system_stir_barrier(System *system);

/* In transfer.c. Both systems have one domain, and the states do not overlap. False if memory runs
 * out. */
bool system_transfer(const System *from, const double *old, const System *to, double *state);

/* In cell.c. */
void system_initial_state(const System *system, double *state);

/* Stores the values of f/M at +v and -v as a cell of the state. */
void system_pack(const System *system, const double *forward, const double *backward, double *cell);

/* The largest size of f at any node: of a cell, and of a state. NaN if there is one. */
double system_cell_largest(const System *system, const double *cell);
double system_largest(const System *system, const double *state);

/* The cell with the least density. */
int system_emptiest_cell(const System *system, const double *state);

double system_cell_flux(const System *system, const double *cell);

/* The integral of |density|. */
double system_absolute_mass(const System *system, const double *state);

/* Whether no more than a hundredth of that is negative. */
bool system_is_mostly_positive(const System *system, const double *state);

/* In traits.c: what the problem is like. */
static inline bool system_has_poisson(const System *system) {
  return system->problem.gamma > 0;
}

bool system_has_field(const System *system);
bool system_field_varies(const System *system);
bool system_source_uses_density(const System *system);

/* Whether the rates are affine in the state, but for WENO's weights, with no term of a host's; and
 * whether they also ignore t. */
bool system_is_linear(const System *system);
bool system_is_linear_and_constant(const System *system);

/* Whether the inflows are not negative, nor the source where nothing is left. */
bool system_keeps_positive(const System *system, double t);

/* The time 1/lambda between collisions, in units of eps^2, times eps. */
static inline double system_free_path(const System *system) {
  return system->problem.epsilon / system->collision.mean_rate;
}

/* The same in one cell, with no field. */
static inline double system_free_path_in(const System *system, int cell) {
  return system_free_path(system) / (system->rate.varies ? system->rate.resting[cell] : 1);
}

/* The rates of the collisions over all speeds and cells, in the field that was last sampled. */
double system_slowest_rate(const System *system);
double system_fastest_rate(const System *system);

/* The time in which the density crosses the domain, by diffusion or in flight. */
double system_transit_time(const System *system);

/* In check_problem.c. A problem that is `open` may leave its cells and velocities 0. */
arkbolt_status problem_check(const arkbolt_problem *problem, bool open, arkbolt_error *error);

/* In sample.c. Each reports a function that is not finite in system->fault. */
bool sample_initial(System *system);
bool sample_doping(System *system);
bool sample_inflow(System *system, double t);
bool sample_field(System *system, double t, const double *state);
bool sample_rate(System *system, const double *state); /* in that field */
bool sample_source(System *system, double t, const double *state, double shift, double *values);

#endif
