/* The norms in which the difference between two runs is a relative error. */
#ifndef ARKBOLT_CORE_ERROR_NORM_H
#define ARKBOLT_CORE_ERROR_NORM_H

#include "core/trace.h"

/* A value that is this share of its natural size leaves too few digits to judge by. */
static const double FAINTEST_SHARE = 1e-9;

/* By field; 0 for one that is not measured. */
typedef struct Errors {
  double of[MAX_FIELDS];
} Errors;

typedef struct FieldScale {
  double size;      /* the run's largest, in the field's norm */
  double faintest;  /* under the largest norms, a field below this counts as zero, */
  double natural;   /* and its error is relative to this */
  double round_off; /* of its values */
  bool is_spared;   /* the tolerance does not cover it */
} FieldScale;

typedef struct ErrorNorm {
  const Trace *run;
  int first;       /* the first snapshot that counts */
  double contrast; /* of the signal against its background, at most 1 */
  FieldScale scales[MAX_FIELDS];
} ErrorNorm;

/* With the sizes alone. The run must outlive the norm. */
ErrorNorm error_norm_of(const Trace *run, bool steady);

/* NaN for an empty difference. */
Errors error_norm_apply(const ErrorNorm *norm, const Trace *difference);

Errors errors_unknown(void);

/* The largest, or NaN if any is. */
double errors_worst(Errors errors);

#endif
