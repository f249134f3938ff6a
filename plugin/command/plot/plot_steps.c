/* The picture of a step log. */
#include "command/plot/pictures.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_MARKERS = 200 };

/* Each is drawn at the time where it ends, or would have. */
typedef struct attempts {
  size_t count;
  double *time, *size, *estimate;
} attempts;

static void attempts_clear(attempts *all) {
  free(all->time);
  free(all->size);
  free(all->estimate);
}

static attempts read_accepted(dataset *file) {
  const size_t count = dataset_extent(file, "step_size", 0);
  return (attempts){count, dataset_numbers(file, "time", count),
                    dataset_numbers(file, "step_size", count),
                    dataset_numbers(file, "error_estimate", count)};
}

/* A log that was not closed, or an older one, only counts them: the steps that followed stand in.
 */
static attempts read_rejected(dataset *file, bool listed) {
  if (!listed) {
    attempts retried = read_accepted(file);
    double *rejections = dataset_numbers(file, "rejections", retried.count);
    for (size_t i = 0; i < retried.count; i++)
      retried.time[i] = rejections[i] > 0 ? retried.time[i] : NAN;
    free(rejections);
    return retried;
  }
  const size_t count = dataset_extent(file, "rejected_time", 0);
  const attempts rejected = {count, dataset_numbers(file, "rejected_time", count),
                             dataset_numbers(file, "rejected_step_size", count),
                             dataset_numbers(file, "rejected_error_estimate", count)};
  for (size_t i = 0; i < count; i++)
    rejected.time[i] += rejected.size[i];
  return rejected;
}

static bool any_positive(size_t count, const double *values) {
  for (size_t i = 0; i < count; i++)
    if (values[i] > 0)
      return true;
  return false;
}

void plot_step_log(dataset *file, figure *picture, const char *title) {
  const bool listed = dataset_has(file, "rejected_time");
  attempts taken = read_accepted(file), rejected = read_rejected(file, listed);
  const bool adaptive = any_positive(taken.count, taken.estimate);
  char *unit = dataset_unit(file, "time"), *method = dataset_attribute(file, "method");
  char *longer = text_format("%s: %s", title, method);
  /* A logarithmic time shows the start, where many steps crowd into it. */
  const bool crowded = taken.time[taken.count / 5] < taken.time[taken.count - 1] / 50;
  figure_layout(picture, longer, adaptive ? 2 : 1, 1);
  for (int panel = 0; panel < (adaptive ? 2 : 1); panel++) {
    const char *label = listed ? "rejected" : "after a rejection";
    figure_panel(picture, (axes){.x = "time",
                                 .y = panel ? "error estimate / tolerance" : "step size",
                                 .log_x = crowded,
                                 .log_y = true,
                                 .x_unit = unit,
                                 .y_unit = panel ? NULL : unit});
    figure_curve(picture, (pen){NULL, colour_of_series(0), 0, taken.count <= MOST_MARKERS},
                 taken.count, taken.time, panel ? taken.estimate : taken.size);
    if (any_positive(rejected.count, rejected.time))
      figure_curve(picture, (pen){panel ? NULL : label, colour_of_series(1), -1, 2}, rejected.count,
                   rejected.time, panel ? rejected.estimate : rejected.size);
  }
  free(longer);
  free(method);
  free(unit);
  attempts_clear(&rejected);
  attempts_clear(&taken);
}
