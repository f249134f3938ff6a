#include "command/plot/plot_distribution.h"

#include "command/plot/axis.h"

#include <math.h>
#include <stdlib.h>

enum { IMAGE_COLUMNS = 400, IMAGE_ROWS = 160 };

/* Of the peak of f at the same x: velocities where it is less everywhere are out of view, and
 * logarithmic colours end there. */
static const double faintest = 1e-3;

typedef struct phase_space {
  size_t cells, velocities; /* without a sweep's padding */
  size_t stride;            /* from one cell's f to the next */
  double *x, *v, *f;
} phase_space;

static size_t unpadded(const double *values, size_t count) {
  size_t length = 0;
  while (length < count && isfinite(values[length]))
    length++;
  return length;
}

static const double *f_of(const phase_space *data, size_t cell) {
  return data->f + cell * data->stride;
}

/* A place among ascending nodes: a share of the way from one to the next. */
typedef struct place {
  size_t node;
  double share;
} place;

static place place_among(const double *nodes, size_t count, double at) {
  size_t k = 0;
  while (k + 2 < count && nodes[k + 1] < at)
    k++;
  return (place){k, fmax(0, fmin(1, (at - nodes[k]) / (nodes[k + 1] - nodes[k])))};
}

/* By ratios where it can, which follows a Maxwellian's tail. */
static double between(double first, double second, double share) {
  return first > 0 && second > 0 ? first * pow(second / first, share)
                                 : first + share * (second - first);
}

static double value_at(const phase_space *data, place x, place v) {
  const double *left = f_of(data, x.node) + v.node;
  const double *right = f_of(data, x.node + 1) + v.node;
  return between(between(left[0], left[1], v.share), between(right[0], right[1], v.share), x.share);
}

/* The velocities in view, out to the next node. *floor is where logarithmic colours end. */
static span view_of(const phase_space *data, double *floor) {
  const size_t last = data->velocities - 1;
  span view = span_empty();
  *floor = INFINITY;
  for (size_t cell = 0; cell < data->cells; cell++) {
    const double *f = f_of(data, cell);
    double peak = 0;
    for (size_t k = 0; k <= last; k++)
      peak = fmax(peak, f[k]);
    for (size_t k = 0; peak > 0 && k <= last; k++)
      if (f[k] > faintest * peak)
        view = span_with(span_with(view, data->v[k ? k - 1 : 0]), data->v[k < last ? k + 1 : k]);
    *floor = peak > 0 ? fmin(*floor, faintest * peak) : *floor;
  }
  return view.low < view.high ? view : (span){data->v[0], data->v[last]};
}

static void fill_image(const phase_space *data, const double box[4], double *values) {
  for (int column = 0; column < IMAGE_COLUMNS; column++) {
    const place x = place_among(data->x, data->cells,
                                box[0] + (box[1] - box[0]) * (column + 0.5) / IMAGE_COLUMNS);
    for (int row = 0; row < IMAGE_ROWS; row++) {
      const double v = box[2] + (box[3] - box[2]) * (row + 0.5) / IMAGE_ROWS;
      values[row * IMAGE_COLUMNS + column] =
          value_at(data, x, place_among(data->v, data->velocities, v));
    }
  }
}

static void add_image(const snapshot *shown, const phase_space *data, const double *bounds,
                      bool logarithmic, figure *picture) {
  double floor = 0;
  const span view = view_of(data, &floor);
  char *unit = dataset_unit(shown->file, "f");
  double *values = allocate((size_t)IMAGE_ROWS * IMAGE_COLUMNS, sizeof *values);
  const image made = {.label = "f(x, v)",
                      .unit = unit,
                      .box = {bounds[0], bounds[2 * data->cells - 1], view.low, view.high},
                      .rows = IMAGE_ROWS,
                      .columns = IMAGE_COLUMNS,
                      .values = values,
                      .floor = logarithmic && isfinite(floor) ? floor : 0};
  const double area = (made.box[1] - made.box[0]) * (view.high - view.low);
  if (dataset_ok(shown->file,
                 view.low < view.high && area > 0 && isfinite(area) ? NC_NOERR : NC_ERANGE)) {
    fill_image(data, made.box, values);
    figure_image(picture, &made);
  }
  free(values);
  free(unit);
}

void plot_distribution(const snapshot *shown, const char *title, bool logarithmic,
                       figure *picture) {
  dataset *file = shown->file;
  const size_t room = dataset_extent(file, "f", 1);
  phase_space data = {.stride = dataset_extent(file, "f", 2)};
  data.x = dataset_of_record(file, "x", 1, shown->row, room);
  data.v = dataset_of_record(file, "v", 1, shown->row, data.stride);
  data.f = dataset_row(file, "f", shown->row, room * data.stride);
  data.cells = unpadded(data.x, room);
  data.velocities = unpadded(data.v, data.stride);
  double *bounds = dataset_of_record(file, "x_bounds", 2, shown->row, 2 * room);
  char *x_unit = dataset_unit(file, "x");
  char *v_unit = dataset_unit(file, "v");
  figure_panel(picture,
               (axes){.x = "x", .y = "v", .title = title, .x_unit = x_unit, .y_unit = v_unit});
  if (dataset_ok(file, data.cells >= 2 && data.velocities >= 2 ? NC_NOERR : NC_EEDGE))
    add_image(shown, &data, bounds, logarithmic, picture);
  free(v_unit);
  free(x_unit);
  free(bounds);
  free(data.f);
  free(data.v);
  free(data.x);
}
