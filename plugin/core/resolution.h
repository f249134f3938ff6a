/* How a discretisation's resolution is changed. Through this table one estimate of the error and
 * one search serve them all. The steps in time are an axis too, which is the same for all. */
#ifndef ARKBOLT_CORE_RESOLUTION_H
#define ARKBOLT_CORE_RESOLUTION_H

#include "core/error_norm.h"
#include "core/revision.h"
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

typedef struct Refinement Refinement;

typedef struct Setup {
  arkbolt_problem problem;
  arkbolt_settings settings;
} Setup;

/* A run that is judged or refined. */
typedef struct Subject {
  arkbolt_model *model;
  Setup setup; /* resolved */
  bool steady;
  bool has_rays;                   /* see Refinement.ray_axis */
  const struct Features *features; /* as in Discretisation */
  Trace trace;                     /* it has the mesh even before the first record */
  /* NULL: every key may change. */
  int (*is_open)(const char *key, void *data);
  void *data;
} Subject;

/* Whether the search may change a key. */
static inline bool is_open(const Subject *subject, const char *key) {
  return !subject->is_open || subject->is_open(key, subject->data);
}

typedef struct Sentence {
  char text[640];
} Sentence;

__attribute__((format(printf, 1, 2))) static inline Sentence sentence(const char *format, ...) {
  Sentence made;
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(made.text, sizeof made.text, format, arguments);
  va_end(arguments);
  return made;
}

enum { MAX_AXES = 6, AXIS_KEYS = 3 };

/* A resolution that can change on its own. */
typedef struct Axis {
  const char *keys[AXIS_KEYS]; /* that refine it; the first is its count */

  /* Chooses the resolution of a run to compare with; false if there is none. An axis of the mesh
   * has 2^grade times the cells, for any grade up to 1. On another axis:
   *    1 is so much finer that it errs a fifth as much, or less;
   *   -1 is coarser, and serves as a bound where that costs too much;
   *    2 is finer still, and exists only where grade 1 is a scheme of another kind, whose own error
   *      may be all that a comparison shows. */
  bool (*vary)(const Subject *subject, int grade, Revision *revision);

  /* Chooses what brings this axis's error to `aim`; false if nothing that is open can. The error is
   * NaN if it could not be measured. */
  bool (*refine)(const Subject *subject, double error, double aim, Revision *revision);

  /* Such as "the mesh of 80 cells is to blame: raise grid.cells". */
  Sentence (*remedy)(const Subject *subject);
} Axis;

/* Of a set-up. The unit of work is about a nanosecond of one core. Work that is done is counted
 * from a model's statistics with the first four. */
typedef struct Cost {
  double explicit_eval, implicit_eval; /* the second with its share of the solves */
  double factorization, step;
  double steady; /* what a steady solve is expected to take, from a guess on other grids */
  double bytes;
  double rough_eval; /* in the place of implicit_eval, for each of Counts.rough_solves */
} Cost;

/* A warning that guesses at what the estimate measures. */
typedef struct RuleOfThumb {
  const char *name;
  bool blames_mesh;
} RuleOfThumb;

struct Refinement {
  TraceLayout layout;
  int axis_count;
  Axis axes[MAX_AXES]; /* those of the mesh come first, in the layout's order */

  /* Changes a set-up as a problem file with those keys would. The revision outlives it. */
  void (*apply)(const Revision *revision, Setup *setup);
  Cost (*cost)(const Setup *setup);

  /* Chooses the open grids as they are, but for a `share` of their counts. False if memory runs
   * out. */
  bool (*keep_grids)(const Subject *subject, double share, Revision *revision);

  /* The rest may be NULL. */

  /* Cells along x that still show what the momenta and the steps do; 0: the default. */
  int ample_cells;

  /* 0, or the axis of the velocities. Until collisions end it, a front of the data flies on as one
   * ray for each. A coarse mesh blurs those into the true solution, and a fine one shows them. */
  int ray_axis;

  /* Of the tolerance: the steady_slack at a point of a curve, which is not measured itself; and in
   * a run that is. */
  double following_slack, measured_slack;

  const RuleOfThumb *rules_of_thumb; /* up to one with no name */

  /* Chooses as they are the open grids that would otherwise move with the data, and that a stored
   * problem could not name. False if it chose none. */
  bool (*pin_grids)(const Subject *subject, Revision *revision);

  /* Chooses what may let a run that failed succeed; false if nothing that is open can. */
  bool (*rescue)(const Subject *subject, bool mesh_is_blamed, Revision *revision);

  /* Sets the scheme that is the most accurate, and stable on any grids. Returns whether the
   * settings already had it. */
  bool (*standardise)(arkbolt_settings *settings);

  /* Adds to the sizes what only the physics tells: the contrast, and where a field is zero. */
  void (*complete_norm)(const Subject *subject, ErrorNorm *norm);

  /* Whether the steady state depends on its guess, as the mass of a closed box does. */
  bool (*remembers_guess)(const Setup *setup);

  /* Sets a state to a combination of others with weights that sum to 1, in variables that follow a
   * bias smoothly; or leaves it. NULL: linearly. */
  void (*extrapolate)(const Subject *subject, int count, const N_Vector *states,
                      const double *weights, N_Vector state);
};

/* How an error falls with a count. Each round raises the count by a factor within the limits, since
 * a first estimate may be far from the range in which the order holds. */
typedef struct Convergence {
  double order, least_factor, most_factor;
} Convergence;

static inline double factor_for(Convergence law, double error, double aim) {
  return fmin(fmax(pow(error / aim, 1 / law.order), law.least_factor), law.most_factor);
}

#endif
