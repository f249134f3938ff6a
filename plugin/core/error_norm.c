#include "core/error_norm.h"

#include <math.h>

static double size_at(const Trace *trace, int index, int field) {
  return (trace->layout->fields[field].norm == NORM_LARGEST ? trace_largest
                                                            : trace_integral)(trace, index, field);
}

ErrorNorm error_norm_of(const Trace *run, bool steady) {
  ErrorNorm norm = {.run = run, .first = steady ? 0 : 1, .contrast = 1};
  for (int field = 0; field < run->layout->field_count; field++) {
    double *size = &norm.scales[field].size;
    for (int k = 0; k < run->count; k++)
      if (run->layout->fields[field].norm == NORM_INTEGRAL || k >= norm.first)
        *size = fmax(*size, size_at(run, k, field));
  }
  return norm;
}

static double ratio(double part, double whole) {
  return part == 0 ? 0 : part / fmax(whole, part);
}

static double integral_error(const ErrorNorm *norm, const Trace *difference, int field) {
  const double least = FAINTEST_SHARE * norm->scales[field].size;
  double worst = 0;
  for (int k = norm->first; k < difference->count; k++)
    worst = fmax(worst, ratio(trace_integral(difference, k, field),
                              fmax(trace_integral(norm->run, k, field), least)));
  return worst;
}

static double largest_error(const ErrorNorm *norm, const Trace *difference, int field) {
  const FieldScale *scale = &norm->scales[field];
  double largest = 0;
  for (int k = norm->first; k < difference->count; k++)
    largest = fmax(largest, size_at(difference, k, field));
  const bool is_zero = fmax(scale->size, largest) <= scale->faintest;
  return ratio(largest, is_zero ? scale->natural : scale->size);
}

Errors error_norm_apply(const ErrorNorm *norm, const Trace *difference) {
  if (!difference->count)
    return errors_unknown();
  const TraceLayout *layout = norm->run->layout;
  Errors errors = {{0}};
  for (int field = 0; field < layout->field_count; field++)
    if (layout->fields[field].norm != NORM_NONE && !norm->scales[field].is_spared)
      errors.of[field] =
          (layout->fields[field].norm == NORM_INTEGRAL ? integral_error
                                                       : largest_error)(norm, difference, field);
  return errors;
}

Errors errors_unknown(void) {
  Errors errors;
  for (int field = 0; field < MAX_FIELDS; field++)
    errors.of[field] = NAN;
  return errors;
}

double errors_worst(Errors errors) {
  double worst = 0;
  for (int field = 0; field < MAX_FIELDS; field++)
    if (isnan(errors.of[field]) || errors.of[field] > worst)
      worst = errors.of[field];
  return worst;
}
