/* The physics and its grid:
 *   eps f_t + v f_x - E f_v = rate Q(f)/eps + eps G M,  M = exp(-v^2)/sqrt(pi),  E = -potential_x,
 *   gamma potential_xx = density - doping.
 * The parities are f(+-v) = M (even +- eps odd), on the positive nodes ("speeds"). */
#ifndef ARKBOLT_PROBLEM_H
#define ARKBOLT_PROBLEM_H

#include <arkbolt/material.h>
#include <arkbolt/status.h>
#include <stddef.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Where a function is evaluated. Members that it does not take are 0. It grows at its end. */
typedef struct arkbolt_point {
  double x, v, w, t, density;
  double field; /* |E| */
  double y;
} arkbolt_point;

enum {
  ARKBOLT_ARG_X = 1,
  ARKBOLT_ARG_V = 2,
  ARKBOLT_ARG_T = 4,
  ARKBOLT_ARG_DENSITY = 8,
  ARKBOLT_ARG_FIELD = 16,
  ARKBOLT_ARG_Y = 32
};

/* A coefficient of the equation. A model calls it from one thread at a time, and a value that is
 * not finite fails that call. This struct never changes. */
typedef struct arkbolt_function {
  double (*evaluate)(const arkbolt_point *at, void *data); /* NULL: the constant */
  void *data;                                              /* must outlive the model */
  double constant;
  /* ARKBOLT_ARG_ bits of the arguments that it ignores. 0 is always right; a function that
   * ignores t and the density is evaluated once. */
  unsigned ignores;
} arkbolt_function;

typedef enum arkbolt_rule {
  ARKBOLT_RULE_HALF_RANGE,
  ARKBOLT_RULE_HERMITE,
  ARKBOLT_RULE_PIECEWISE /* for any field */
} arkbolt_rule;

typedef enum arkbolt_kernel {
  ARKBOLT_KERNEL_RTA,
  ARKBOLT_KERNEL_EPI,
  ARKBOLT_KERNEL_FUNCTION
} arkbolt_kernel;

typedef enum arkbolt_boundary {
  ARKBOLT_BOUNDARY_INFLOW,
  ARKBOLT_BOUNDARY_PERIODIC,
  ARKBOLT_BOUNDARY_REFLECT
} arkbolt_boundary;

/* What arkbolt_state_create() gives. */
typedef enum arkbolt_start {
  ARKBOLT_START_INITIAL,    /* the initial data */
  ARKBOLT_START_STEADY,     /* the steady state of the data at t = 0 */
  ARKBOLT_START_EQUILIBRIUM /* that with no source, at the bias that drives no current */
} arkbolt_start;

typedef enum arkbolt_scattering {
  ARKBOLT_SCATTERING_RELAXATION, /* a parabolic band, with the kernel and the rate */
  ARKBOLT_SCATTERING_PHONONS     /* the material's valleys and phonons, and ionised impurities */
} arkbolt_scattering;

/* How an inflow end emits. */
typedef enum arkbolt_contact {
  ARKBOLT_CONTACT_RESERVOIR, /* the inflow, whatever arrives */
  ARKBOLT_CONTACT_NEUTRAL    /* what holds the density there at the inflow's */
} arkbolt_contact;

/* How momentum is resolved. */
typedef enum arkbolt_momentum {
  ARKBOLT_MOMENTUM_AUTO,     /* by velocities, unless the problem needs ordinates */
  ARKBOLT_MOMENTUM_VELOCITY, /* its part along x alone */
  ARKBOLT_MOMENTUM_ORDINATES /* in three dimensions, by energy and direction */
} arkbolt_momentum;

/* Of a device in two dimensions. The top is y = 0. */
typedef enum arkbolt_side {
  ARKBOLT_SIDE_LEFT,
  ARKBOLT_SIDE_RIGHT,
  ARKBOLT_SIDE_TOP,
  ARKBOLT_SIDE_BOTTOM
} arkbolt_side;

typedef enum arkbolt_electrode_kind {
  ARKBOLT_ELECTRODE_NEUTRAL, /* both are ohmic, and emit the doping as arkbolt_contact says */
  ARKBOLT_ELECTRODE_RESERVOIR,
  ARKBOLT_ELECTRODE_SCHOTTKY,
  ARKBOLT_ELECTRODE_GATE /* a thin capacitor, from which electrons reflect */
} arkbolt_electrode_kind;

enum { ARKBOLT_MOST_ELECTRODES = 8, ARKBOLT_ELECTRODE_NAME_BYTES = 24 };

/* A [contact.NAME]. Its potential is its voltage plus log(n / n of the first contact) / 2, where n
 * is the doping beside an ohmic contact, and else `density`. */
typedef struct arkbolt_electrode {
  char name[ARKBOLT_ELECTRODE_NAME_BYTES];
  arkbolt_side side;
  arkbolt_electrode_kind kind;
  double from, to;          /* along its side */
  arkbolt_function voltage; /* of t, read anew at every evaluation */
  double density;           /* states exp(-barrier / kT) */
  double oxide; /* of a gate: its thickness times the semiconductor's permittivity over its own */
  /* Its circuit, as the problem's own in one dimension, for a unit width. */
  double resistance;
  int is_driven;
  arkbolt_function current;
} arkbolt_electrode;

/* A run of faces. Entry k < speeds of face i < count is at [i * stride + k]. The built-in flux is
 *   even = (even_left + even_right)/2 - eps^2 viscosity (odd_right - odd_left)/2,
 *   odd  = (odd_left + odd_right)/2 - viscosity (even_right - even_left)/2,
 * and the module multiplies both by the speed. Inflow walls keep the module's own flux. */
typedef struct arkbolt_faces {
  size_t size;
  int count, speeds, stride;
  double epsilon, viscosity;
  const double *speed;
  const double *even_left, *even_right, *odd_left, *odd_right;
  double *even, *odd; /* out */
} arkbolt_faces;

/* A run of cells, laid out as the faces are. The even part is density + deviation. The callback
 * writes the parts of Q(f)/M; the module leaves the density alone whatever it writes. */
typedef struct arkbolt_cells {
  size_t size;
  int count, speeds, stride;
  const double *speed, *weight; /* the weights sum to 1 */
  const double *density;        /* [count] */
  const double *deviation, *odd;
  double *even_rate, *odd_rate; /* out */
} arkbolt_cells;

/* One Poisson solve. The potential is 0 at x_min and `bias` at x_max. */
typedef struct arkbolt_charge {
  size_t size;
  int cells;
  double t, cell_width, gamma, bias;
  const double *density, *doping; /* cell means */
  double *potential, *field;      /* out: values at the cells + 1 faces */
  const double *faces;            /* [cells + 1]; on a graded mesh cell_width is NaN */
} arkbolt_charge;

/* A model's value times `scale` is in the unit `text`, a static string that UDUNITS reads. */
typedef struct arkbolt_unit {
  double scale;
  const char *text;
} arkbolt_unit;

/* Start from arkbolt_default_problem(). A comment names the member's problem-file key. */
typedef struct arkbolt_problem {
  size_t size;
  double epsilon;          /* model.epsilon */
  arkbolt_function source; /* model.source: G(x, v, t, density) */

  arkbolt_kernel kernel;  /* collision.kernel */
  arkbolt_function sigma; /* sigma(v, w) of ARKBOLT_KERNEL_FUNCTION */
  double sharpness;       /* collision.sharpness */
  double floor;           /* collision.floor */

  arkbolt_function potential; /* field.potential(x, t) */
  double gamma;               /* poisson.gamma; 0: no Poisson */
  arkbolt_function doping;    /* poisson.doping(x) */
  arkbolt_function bias;      /* poisson.bias(t), read anew at every evaluation */

  arkbolt_function initial;     /* initial.density: f/M of x and v */
  arkbolt_boundary left, right; /* boundary.left, boundary.right */
  arkbolt_function left_inflow; /* entering f/M, of the speed v > 0 and t */
  arkbolt_function right_inflow;

  double x_min, x_max;   /* grid.x_min, grid.x_max */
  int cells, velocities; /* grid.cells, grid.velocities; 0: a first choice from the data */
  arkbolt_rule rule;     /* grid.rule */

  /* Optional replacements, which return 0 on success. The first two are also called at nearby
   * states for the Jacobian, from arkbolt_model_create() on, and switch the threads off. */
  int (*flux)(const arkbolt_faces *faces, void *user_data);
  int (*collide)(const arkbolt_cells *cells, void *user_data);
  int (*poisson)(const arkbolt_charge *charge, void *user_data);
  void *user_data; /* for these three, and returned by arkbolt_user_data() */

  arkbolt_function rate;    /* collision.rate(x, field), which multiplies the kernel */
  arkbolt_function spacing; /* grid.spacing(x), to which the cells' widths are proportional */
  int graded;               /* grid.spacing = auto: the data set the widths instead */
  arkbolt_start start;      /* device.start */
  double v_max;             /* grid.v_max; 0: from the data */
  /* Places where a function of x has a kink or a jump, ascending, such as a table's rows. They
   * must outlive the model. */
  const double *breakpoints;
  size_t breakpoint_count;
  /* Of a device. Errors and warnings then give places and times in these units, and name the keys
   * of [device]. With no `text` they are scaled. */
  arkbolt_unit x_unit, time_unit;
  /* The same as `breakpoints`, for the functions of t. */
  const double *time_breakpoints;
  size_t time_breakpoint_count;
  arkbolt_contact contacts[2]; /* device.contacts: of the left and the right inflow */
  int heating_field;           /* the `field` of the rate is only the part of |E| that heats */

  arkbolt_scattering scattering; /* device.scattering */
  /* Phonons need the physical size of three scaled units. That of speed is sqrt(2 kT / m), with
   * the first valley's mass, and epsilon is that speed times collision_time over the length. */
  double temperature;    /* K */
  double collision_time; /* s; any near 1e-13 will do */
  double density_unit;   /* cm^-3 */
  int no_impurities;     /* device.impurities = no */
  int elastic_acoustic;  /* device.acoustic = elastic */

  /* A uniform material: one cell with no ends and no Poisson equation. Its doping only scatters. */
  int uniform;
  arkbolt_function uniform_field; /* device.field(t); a positive one drives to the right */

  arkbolt_momentum momentum; /* grid.momentum */
  /* The grids of the ordinates; 0: a first choice from the data. */
  int directions;    /* grid.directions, an even number */
  int energy_level;  /* grid.energy_level, from 1 to 6; each has 1.5 times the nodes of the last */
  double energy_max; /* grid.energy_max, in kT */

  /* A circuit at the right contact, which adds one value to the state. It needs Poisson's equation,
   * and every term implicit. */
  double resistance;        /* device.resistance: between `bias` and the contact, for a unit area */
  int is_driven;            /* `current` takes the place of `bias` */
  arkbolt_function current; /* device.current(t), as ARKBOLT_CURRENT has it */

  /* device.material, under phonons; NULL: silicon. It must outlive the model. */
  const arkbolt_material *material;

  /* device.depth: a second dimension, with y from 0 to it. Functions of x then take y too, the
   * electrodes replace the ends and the bias, and the rest of the boundary is a mirror. */
  double depth;
  int electrode_count;
  arkbolt_electrode electrodes[ARKBOLT_MOST_ELECTRODES];
  /* As their namesakes along x. */
  int cells_y, graded_y;
  arkbolt_function spacing_y;
  const double *breakpoints_y;
  size_t breakpoint_count_y;

  /* For a source with layers that move: the first breakpoint beyond x at the time t, or INFINITY.
   * With a constant, they are sought by samples. */
  arkbolt_function moving_breakpoint;
} arkbolt_problem;

/* The defaults of a problem file. Only epsilon has none. */
ARKBOLT_INLINE arkbolt_problem arkbolt_default_problem(void) {
  arkbolt_problem problem;
  memset(&problem, 0, sizeof problem);
  problem.size = sizeof problem;
  problem.sigma.constant = 1;
  problem.sharpness = 0.1;
  problem.initial.constant = 1;
  problem.left_inflow.constant = 1;
  problem.right_inflow.constant = 1;
  problem.x_max = 1;
  problem.cells = 100;
  problem.velocities = 16;
  problem.rate.constant = 1;
  problem.spacing.constant = 1;
  problem.spacing_y.constant = 1;
  problem.graded_y = 1;
  return problem;
}

#ifdef __cplusplus
}
#endif
#endif
