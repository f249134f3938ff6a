/* The picture of `stability`: for each pair and splitting a map over epsilon and the step, or with
 * one epsilon, the radius against the step. */
#include "command/plot/pictures.h"

#include <arkbolt/stability.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAPS_IN_A_ROW = 4, MOST_MAPS = 48 };

/* A lone value covers this factor to each side. */
static const double LONE_REACH = 1.5;

/* A radius above this has its own shade. */
static const double VIOLENT = 2;

typedef enum verdict { STABLE, FRAGILE, SLOW, UNSTABLE, EXPLOSIVE, FAILED, VERDICTS } verdict;

static const pen shades[VERDICTS] = {
    {"stable", 0x9ecae1, 0, 0},
    {"stable, but fragile", 0x4292c6, 0, 0},
    {"radius up to 1.01", 0xfee391, 0, 0},
    {"radius up to 2", 0xfe9929, 0, 0},
    {"radius over 2", 0xb63a02, 0, 0},
    {"failed", 0x909090, 0, 0},
};

/* The rows of a pair and splitting follow each other, by falling epsilon and then rising step. */
typedef struct samples {
  size_t count;
  double *epsilon, *step, *radius, *transient, *rough;
  char **series; /* [count] names */
  char *unit;
} samples;

typedef struct row_range {
  size_t first, end;
} row_range;

static samples samples_read(dataset *file) {
  const size_t count = dataset_extent(file, "radius", 0);
  const samples all = {count,
                       dataset_numbers(file, "epsilon", count),
                       dataset_numbers(file, "step", count),
                       dataset_numbers(file, "radius", count),
                       dataset_numbers(file, "transient", count),
                       dataset_numbers(file, "rough", count),
                       allocate(count, sizeof(char *)),
                       dataset_unit(file, "step")};
  for (size_t row = 0; row < count; row++) {
    char *method = dataset_text(file, "method", row);
    char *implicit = dataset_text(file, "implicit", row);
    all.series[row] = text_format("%s, %s", method, implicit);
    free(implicit);
    free(method);
  }
  return all;
}

static void samples_clear(samples *all) {
  for (size_t row = 0; row < all->count; row++)
    free(all->series[row]);
  free(all->series);
  free(all->epsilon);
  free(all->step);
  free(all->radius);
  free(all->transient);
  free(all->rough);
  free(all->unit);
}

static row_range series_from(const samples *all, size_t first) {
  size_t end = first;
  while (end < all->count && !strcmp(all->series[end], all->series[first]))
    end++;
  return (row_range){first, end};
}

static verdict verdict_of(const samples *all, size_t row) {
  const double radius = all->radius[row];
  const bool fragile = all->transient[row] > ARKBOLT_HARMLESS_TRANSIENT ||
                       all->rough[row] > ARKBOLT_CLEARLY_UNSTABLE;
  if (isnan(radius))
    return FAILED;
  if (radius <= 1)
    return fragile ? FRAGILE : STABLE;
  return radius <= ARKBOLT_CLEARLY_UNSTABLE ? SLOW : radius <= VIOLENT ? UNSTABLE : EXPLOSIVE;
}

/* Halfway, on a logarithmic axis, to the nearest values on each side: among the series' epsilons,
 * or among the steps at the row's epsilon. */
static void extent_of(const samples *all, row_range series, size_t row, bool of_step,
                      double edges[2]) {
  const double *values = of_step ? all->step : all->epsilon;
  const double own = values[row];
  double below = 0, above = INFINITY;
  for (size_t other = series.first; other < series.end; other++)
    if (!of_step || all->epsilon[other] == all->epsilon[row]) {
      below = values[other] < own ? fmax(below, values[other]) : below;
      above = values[other] > own ? fmin(above, values[other]) : above;
    }
  edges[0] = below > 0 ? sqrt(below * own) : own / LONE_REACH;
  edges[1] = isfinite(above) ? sqrt(above * own) : own * LONE_REACH;
}

static void add_map(figure *picture, const samples *all, row_range series, bool listed[VERDICTS]) {
  figure_panel(picture, (axes){.x = "eps",
                               .y = "step",
                               .log_x = true,
                               .log_y = true,
                               .title = all->series[series.first],
                               .y_unit = all->unit});
  double(*boxes)[4] = allocate(series.end - series.first, sizeof *boxes);
  for (verdict shade = STABLE; shade < VERDICTS; shade++) {
    size_t count = 0;
    for (size_t row = series.first; row < series.end; row++)
      if (verdict_of(all, row) == shade) {
        extent_of(all, series, row, false, boxes[count]);
        extent_of(all, series, row, true, boxes[count++] + 2);
      }
    pen style = shades[shade];
    style.label = listed[shade] ? style.label : NULL;
    if (count > 0 || listed[shade])
      figure_boxes(picture, style, count, (const double(*)[4])boxes);
    listed[shade] = false;
  }
  free(boxes);
}

static void draw_maps(figure *picture, const samples *all, const char *title) {
  int maps = 0;
  for (size_t row = 0; row < all->count; row = series_from(all, row).end)
    maps++;
  if (maps > MOST_MAPS) {
    figure_notice(picture, "too many pairs and splittings to draw: these are the first");
    maps = MOST_MAPS;
  }
  bool listed[VERDICTS] = {false}; /* in the legend, by the first map */
  for (size_t row = 0; row < all->count; row++)
    listed[verdict_of(all, row)] = true;
  const int rows = (maps + MAPS_IN_A_ROW - 1) / MAPS_IN_A_ROW;
  figure_layout(picture, title, rows, (maps + rows - 1) / rows);
  for (size_t row = 0; maps-- > 0; row = series_from(all, row).end)
    add_map(picture, all, series_from(all, row), listed);
}

static void draw_curves(figure *picture, const samples *all, const char *title) {
  char *longer = text_format("%s: eps = %g", title, all->epsilon[0]);
  figure_layout(picture, longer, 1, 1);
  free(longer);
  figure_panel(
      picture,
      (axes){
          .x = "step", .y = "spectral radius", .log_x = true, .log_y = true, .x_unit = all->unit});
  const row_range first = series_from(all, 0);
  figure_curve(picture, (pen){"stable below", shades[FAILED].colour, 1, 0}, 2,
               (double[]){all->step[0], all->step[first.end - 1]}, (double[]){1, 1});
  int index = 0;
  for (size_t row = 0; row < all->count; row = series_from(all, row).end, index++) {
    const size_t count = series_from(all, row).end - row;
    int failed = 0;
    for (size_t i = row; i < row + count; i++)
      failed += verdict_of(all, i) == FAILED;
    char *label = failed ? text_format("%s: %d of %zu failed", all->series[row], failed, count)
                         : text_format("%s", all->series[row]);
    figure_curve(picture, (pen){label, colour_of_series(index), 0, 1 + index}, count,
                 all->step + row, all->radius + row);
    free(label);
  }
}

void plot_stability(dataset *file, figure *picture, const char *title) {
  samples all = samples_read(file);
  bool several = false;
  for (size_t row = 0; row < all.count; row++)
    several = several || all.epsilon[row] != all.epsilon[0];
  if (several)
    draw_maps(picture, &all, title);
  else
    draw_curves(picture, &all, title);
  samples_clear(&all);
}
