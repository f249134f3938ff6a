/* The runs at other resolutions that an estimate compares, each solved once, within a budget. */
#ifndef ARKBOLT_ANALYSIS_VARIANTS_H
#define ARKBOLT_ANALYSIS_VARIANTS_H

#include "analysis/steps.h"

/* Zero is the run itself. */
typedef struct Variant {
  int grades[MAX_AXES]; /* as Axis.vary takes them */
  Stepping stepping;
} Variant;

enum { MOST_VARIANTS = 48, HIGHEST_GRADE = 2 };

typedef struct Variants {
  const Pass *run;
  N_Vector seed; /* what they start from: a state of the run's model, or NULL for the data */
  double signal; /* see steps_vary() */
  double slack;  /* of their steady solves */
  double bytes;  /* that one may take */
  double limit;  /* the meter's reading at which all must end */
  double share;  /* the work that the present comparison may take */

  arkbolt_error failure; /* of the last that was not coarser than the run */
  bool is_rough;         /* a coarser mesh had to serve */
  int count;
  Variant solved[MOST_VARIANTS];
  Trace traces[MOST_VARIANTS];                   /* empty where it failed */
  Revision choices[MAX_AXES][HIGHEST_GRADE + 2]; /* of an axis off the mesh, by grade + 1 */
  Pass base; /* in a steady line, the last that others were compared with; they start from it */
  Variant of_base;
} Variants;

void variants_clear(Variants *all);

/* Must succeed before a variant has that grade on an axis off the mesh. */
bool variants_prepare(Variants *all, int axis, int grade);

/* Gives the coming comparisons a share of the work that is left. */
void variants_allot(Variants *all, double share_of_rest);

/* The expected work: 0 if it is solved, INFINITY if it cannot be. */
double variant_work(const Variants *all, Variant variant);

/* Opens a pass that has its meter, in the seed's state. Close it whatever this returns. */
arkbolt_status variant_open(const Variants *all, Variant variant, Pass *pass, arkbolt_error *error);

/* NULL unless it has been tried. */
const Trace *variant_trace(const Variants *all, Variant variant);

/* Sets *difference to factor (a - b), if both fit the share and succeed. */
bool variants_compare(Variants *all, Variant a, Variant b, double factor, Trace *difference);

#endif
