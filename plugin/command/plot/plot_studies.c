/* The pictures of `compare` and `converge`: one curve for each series of rows. */
#include "command/plot/pictures.h"

#include "command/support/arguments.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SERIES = 60 };

/* Each row has two names. The first picks its colour and marker, the second its dashes, and
 * together they name its series. */
typedef struct grouping {
  size_t rows;
  list names[2];
  int (*index)[2]; /* [rows], into the names */
  bool *failed;    /* [rows] */
} grouping;

static grouping grouping_create(dataset *file, size_t rows) {
  const grouping groups = {.rows = rows,
                           .index = allocate(rows, sizeof(int[2])),
                           .failed = allocate(rows, sizeof(bool))};
  for (size_t row = 0; row < rows; row++) {
    char *status = dataset_text(file, "status", row);
    groups.failed[row] = !strcmp(status, "failed");
    free(status);
  }
  return groups;
}

static void grouping_clear(grouping *groups) {
  list_clear(&groups->names[0]);
  list_clear(&groups->names[1]);
  free(groups->index);
  free(groups->failed);
}

/* Takes over `name`. */
static void name_row(grouping *groups, size_t row, int which, char *name) {
  list *names = &groups->names[which];
  int index = 0;
  while (index < names->count && strcmp(names->items[index], name) != 0)
    index++;
  groups->index[row][which] = index;
  if (index == names->count && index < MOST_SERIES)
    list_add(names, name);
  else
    free(name);
}

static bool is_in(const grouping *groups, size_t row, int first, int second) {
  return groups->index[row][0] == first && groups->index[row][1] == second;
}

/* The label leaves out a name that all series share, which the title then gives. */
static char *label_of(const grouping *groups, int first, int second, double order) {
  const bool both = groups->names[0].count > 1 && groups->names[1].count > 1;
  const bool only_second = !both && groups->names[1].count > 1;
  int runs = 0, failed = 0;
  for (size_t row = 0; row < groups->rows; row++) {
    runs += is_in(groups, row, first, second);
    failed += is_in(groups, row, first, second) && groups->failed[row];
  }
  char slope[32] = "", failures[48] = "";
  if (!isnan(order))
    (void)snprintf(slope, sizeof slope, ": slope %.2f", order);
  if (failed > 0)
    (void)snprintf(failures, sizeof failures, " (%d of %d failed)", failed, runs);
  return text_format("%s%s%s%s%s", only_second ? "" : groups->names[0].items[first],
                     both ? ", " : "", both || only_second ? groups->names[1].items[second] : "",
                     slope, failures);
}

static void lay_out(const grouping *groups, figure *picture, const char *title, const char *what,
                    int rows, int columns) {
  const list *shared = &groups->names[groups->names[1].count == 1 ? 1 : 0];
  char *longer = text_format("%s: %s%s%s", title, what, shared->count == 1 ? ", " : "",
                             shared->count == 1 ? shared->items[0] : "");
  figure_layout(picture, longer, rows, columns);
  free(longer);
  int failed = 0;
  for (size_t row = 0; row < groups->rows; row++)
    failed += groups->failed[row];
  char *notice = text_format("%d of %zu runs failed and have no point; the legend says whose",
                             failed, groups->rows);
  if (failed > 0)
    figure_notice(picture, notice);
  free(notice);
}

typedef struct curves {
  const double *x, *y;
  const double *order; /* or NULL */
  bool labelled;
} curves;

/* A series with no point still has its line in the legend. */
static void add_series(const grouping *groups, figure *picture, curves data, int first,
                       int second) {
  double *x = allocate(groups->rows, sizeof *x);
  double *y = allocate(groups->rows, sizeof *y);
  size_t count = 0;
  double order = NAN;
  for (size_t row = 0; row < groups->rows; row++)
    if (is_in(groups, row, first, second)) {
      x[count] = data.x[row];
      y[count++] = data.y[row];
      order = data.order && isfinite(data.order[row]) ? data.order[row] : order;
    }
  const bool one_first = groups->names[0].count == 1;
  const int look = one_first ? second : first;
  char *label = label_of(groups, first, second, order);
  const pen style = {data.labelled ? label : NULL, colour_of_series(look), one_first ? 0 : second,
                     1 + look};
  if (count > 0)
    figure_curve(picture, style, count, x, y);
  free(label);
  free(x);
  free(y);
}

static void add_panel(const grouping *groups, figure *picture, axes frame, curves data) {
  frame.log_x = frame.log_y = true;
  figure_panel(picture, frame);
  for (int second = 0; second < groups->names[1].count; second++)
    for (int first = 0; first < groups->names[0].count; first++)
      add_series(groups, picture, data, first, second);
}

static const char *const DENSITY_LABEL = "error of the density (relative L^1)";
static const char *const FLUX_LABEL = "error of the flux (relative)";

/* NULL if the file has none to draw. */
static double *flux_errors(dataset *file, size_t rows) {
  double *errors =
      dataset_has(file, "error_flux") ? dataset_numbers(file, "error_flux", rows) : NULL;
  for (size_t row = 0; errors && row < rows; row++)
    if (errors[row] > 0)
      return errors;
  free(errors);
  return NULL;
}

static char *controller_of(dataset *file, size_t row) {
  return dataset_has(file, "controller") ? dataset_text(file, "controller", row) : allocate(1, 1);
}

static bool controllers_differ(dataset *file, size_t rows) {
  grouping groups = grouping_create(file, rows);
  for (size_t row = 0; row < rows; row++) {
    char *name = controller_of(file, row);
    if (name[0])
      name_row(&groups, row, 0, name);
    else
      free(name);
  }
  const bool differ = groups.names[0].count > 1;
  grouping_clear(&groups);
  return differ;
}

static grouping group_comparison(dataset *file, size_t rows) {
  grouping groups = grouping_create(file, rows);
  double *rtol = dataset_numbers(file, "rtol", rows);
  const bool by_controller = controllers_differ(file, rows);
  for (size_t row = 0; row < rows; row++) {
    char *implicit = dataset_text(file, "implicit", row), *controller = controller_of(file, row);
    const char *steps = isnan(rtol[row]) ? "fixed steps" : by_controller ? controller : "";
    name_row(&groups, row, 0, dataset_text(file, "method", row));
    name_row(&groups, row, 1, text_format("%s%s%s", implicit, steps[0] ? ", " : "", steps));
    free(controller);
    free(implicit);
  }
  free(rtol);
  return groups;
}

void plot_comparison(dataset *file, figure *picture, const char *title) {
  const size_t rows = dataset_extent(file, "error", 0);
  double *errors[2] = {dataset_numbers(file, "error", rows), flux_errors(file, rows)};
  double *seconds = dataset_numbers(file, "seconds", rows);
  double *steps = dataset_numbers(file, "steps", rows);
  grouping groups = group_comparison(file, rows);
  lay_out(&groups, picture, title, "error against cost", errors[1] ? 2 : 1, 2);
  for (int i = 0; i < 2 && errors[i]; i++) {
    const char *label = i ? FLUX_LABEL : DENSITY_LABEL;
    add_panel(&groups, picture, (axes){.x = "seconds", .y = label},
              (curves){seconds, errors[i], NULL, i == 0});
    add_panel(&groups, picture, (axes){.x = "steps", .y = label},
              (curves){steps, errors[i], NULL, false});
  }
  grouping_clear(&groups);
  free(steps);
  free(seconds);
  free(errors[1]);
  free(errors[0]);
}

/* Grey lines of the whole orders nearest to those observed, below the data. */
static void add_guides(figure *picture, size_t rows, curves data, bool falling) {
  enum { HIGHEST_ORDER = 6 };
  for (int order = 1; order <= HIGHEST_ORDER; order++) {
    size_t lowest = 0;
    for (size_t row = 1; row < rows; row++)
      if (fabs(data.order[row] - order) < 0.5 && (!lowest || data.y[row] < data.y[lowest]) &&
          (row + 1 == rows || isnan(data.order[row + 1])))
        lowest = row;
    if (!lowest)
      continue;
    const double x[2] = {data.x[lowest], data.x[lowest] * (falling ? 0.25 : 4)};
    const double y[2] = {data.y[lowest] / 3, data.y[lowest] / 3 * pow(4, order)};
    char *label = text_format("slope %d", order);
    figure_curve(picture, (pen){label, 0x909090, 1 + (order - 1) % 4, 0}, 2, x, y);
    free(label);
  }
}

static grouping group_convergence(dataset *file, size_t rows) {
  grouping groups = grouping_create(file, rows);
  double *epsilon = dataset_numbers(file, "epsilon", rows);
  for (size_t row = 0; row < rows; row++) {
    char *method = dataset_text(file, "method", row);
    char *implicit = dataset_text(file, "implicit", row);
    name_row(&groups, row, 0, text_format("%s, %s", method, implicit));
    name_row(&groups, row, 1, text_format("eps %g", epsilon[row]));
    free(implicit);
    free(method);
  }
  free(epsilon);
  return groups;
}

static bool is_refined(dataset *file, const char *variable, size_t rows) {
  if (rows < 2 || !dataset_has(file, variable))
    return false;
  double *values = dataset_numbers(file, variable, rows);
  const bool refined = values[0] < values[1] || values[0] > values[1];
  free(values);
  return refined;
}

void plot_convergence(dataset *file, figure *picture, const char *title) {
  const size_t rows = dataset_extent(file, "order", 0);
  const bool in_velocity = is_refined(file, "velocities", rows);
  const bool in_space = is_refined(file, "cells", rows), in_time = is_refined(file, "step", rows);
  const char *against = in_velocity ? "velocities" : in_space ? "cells" : "step";
  const char *in_mesh = in_time ? "order in space and time" : "order in space";
  const char *what = in_velocity ? "order in velocity" : in_space ? in_mesh : "order in time";
  double *x = dataset_numbers(file, against, rows), *order = dataset_numbers(file, "order", rows);
  double *error = dataset_numbers(file, "error", rows), *flux = flux_errors(file, rows);
  char *unit = dataset_unit(file, against);
  grouping groups = group_convergence(file, rows);
  lay_out(&groups, picture, title, what, 1, flux ? 2 : 1);
  const curves data = {x, error, order, true};
  add_panel(&groups, picture, (axes){.x = against, .y = DENSITY_LABEL, .x_unit = unit}, data);
  if (!in_velocity)
    add_guides(picture, rows, data, in_space);
  if (flux)
    add_panel(&groups, picture, (axes){.x = against, .y = FLUX_LABEL, .x_unit = unit},
              (curves){x, flux, NULL, false});
  grouping_clear(&groups);
  free(unit);
  free(flux);
  free(error);
  free(order);
  free(x);
}
