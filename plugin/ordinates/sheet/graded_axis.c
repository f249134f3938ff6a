#include "ordinates/sheet/graded_axis.h"

#include "base/function.h"
#include "base/sort.h"
#include "base/wording.h"

enum { EVEN_KNOTS = 512, MOST_BREAKPOINTS = 1000, EVEN_LINES = 24, MOST_LINES = 100 };
enum { MOST_KNOTS = EVEN_KNOTS + MOST_BREAKPOINTS + 2 * ARKBOLT_MOST_ELECTRODES + 1 };

/* Pins that the data's jumps may take; further ones are resolved as slopes are. */
enum { MOST_JUMPS = 40, MOST_STRETCHES = MOST_JUMPS + 2 * ARKBOLT_MOST_ELECTRODES + 1 };

/* Of the axis: the widest and the narrowest cell of a first mesh, and places that are one. */
static const double WIDEST = 0.16, NARROWEST = 1e-4, SAME_PLACE = 1e-9;

/* As logarithms: the growth from cell to cell, the data's change over one, and their least jump. */
static const double GROWTH = 1.1, DATA_STEP = 1.5, JUMP = 0.02;

/* Of the most doping or generation on a line: what is less counts as none. */
static const double LIGHT_DOPING = 1e-3, LIGHT_SOURCE = 0.03;

/* A mesh must not change with the end of a run, so a source is looked at in these half decades. */
enum { EARLIEST = -4, LATEST = 12 };

/* The cells that meet a contact's end, where the current crowds: over the lesser of its length
 * and the device's thickness. */
static const double CROWDING = 0.08;

/* Along an insulated gate, where electrons fly down the whole fall of the potential. */
enum { CHANNEL_CELLS = 6 };

static double length_of(const GradedAxis *graded) {
  return plane_end(graded->problem, graded->axis) - plane_start(graded->problem, graded->axis);
}

/* The doping, the rate of collisions in no field, or the source at one time. */
typedef struct Datum {
  const arkbolt_function *function;
  double t, light;
} Datum;

static double datum_at(Datum datum, int axis, double along, double across) {
  const arkbolt_point at = {
      .x = axis == 0 ? along : across, .y = axis == 0 ? across : along, .t = datum.t};
  const double value = function_at(datum.function, &at);
  return isfinite(value) ? fabs(value) : 0;
}

static double debye_length(const arkbolt_problem *problem, double doping) {
  return sqrt(problem->gamma / (2 * doping));
}

/* Adds at most so many of an axis's breakpoints, and returns the new count. */
static int add_breakpoints(const arkbolt_problem *problem, int axis, size_t most, double *x,
                           int count) {
  const double *all = axis == 0 ? problem->breakpoints : problem->breakpoints_y;
  const size_t size = axis == 0 ? problem->breakpoint_count : problem->breakpoint_count_y;
  for (size_t k = 0; k < size; k += 1 + size / most)
    if (all[k] > plane_start(problem, axis) && all[k] < plane_end(problem, axis))
      x[count++] = all[k];
  return count;
}

static int lay_knots(const arkbolt_problem *problem, int axis, int even, size_t most, double *x) {
  const double start = plane_start(problem, axis), end = plane_end(problem, axis);
  int count = add_breakpoints(problem, axis, most, x, 0), kept = 1;
  for (int k = 0; k < problem->electrode_count; k++) {
    if (side_axis(problem->electrodes[k].side) == axis)
      continue;
    x[count++] = problem->electrodes[k].from;
    x[count++] = problem->electrodes[k].to;
  }
  for (int k = 0; k <= even; k++)
    x[count++] = start + (end - start) * k / even;
  sort_ascending(x, (size_t)count);
  for (int k = 1; k < count; k++)
    if (x[k] - x[kept - 1] > SAME_PLACE * (end - start))
      x[kept++] = x[k];
  x[0] = start;
  x[kept - 1] = end;
  return kept;
}

/* Narrows the cells at a knot to a slope's own scale, and at a jump of the doping to the Debye
 * length, within which no doping shows. `beside` has the datum halfway to the knots before and
 * after. Returns whether it jumps. */
static bool follow_datum(const GradedAxis *graded, Datum datum, int knot, double across,
                         const double *beside, double floor) {
  const arkbolt_problem *problem = graded->problem;
  const double *x = graded->spacing.x + knot, aside = SAME_PLACE * length_of(graded) / 2;
  const double places[] = {(x[-1] + x[0]) / 2, x[0] - aside, x[0] + aside, (x[0] + x[1]) / 2};
  const double n[] = {beside[0] + floor, datum_at(datum, graded->axis, places[1], across) + floor,
                      datum_at(datum, graded->axis, places[2], across) + floor, beside[1] + floor};
  double *width = graded->spacing.width + knot;
  const double jump = fabs(log(n[2] / n[1])), change = fabs(log(n[3] / n[0]));
  const bool is_doping = datum.function == &problem->doping;
  const double debye =
      is_doping ? debye_length(problem, fmax(fmax(n[0], n[1]), fmax(n[2], n[3]))) : 0;
  if (jump > JUMP && is_doping)
    *width = fmin(*width, 1.5 * debye / fmin(jump, 1));
  else if (jump <= JUMP && change > 0)
    *width = fmin(*width, fmax(debye, DATA_STEP * (places[3] - places[0]) / change));
  return jump > JUMP;
}

static void follow_lines(GradedAxis *graded, Datum datum) {
  const Spacing *spacing = &graded->spacing;
  double lines[EVEN_LINES + MOST_LINES + 2 * ARKBOLT_MOST_ELECTRODES + 1];
  const int count = lay_knots(graded->problem, 1 - graded->axis, EVEN_LINES, MOST_LINES, lines);
  for (int line = 1; line < count; line++) {
    const double across = (lines[line - 1] + lines[line]) / 2;
    double middles[MOST_KNOTS], heaviest = 0;
    for (int k = 0; k + 1 < spacing->count; k++) {
      middles[k] = datum_at(datum, graded->axis, (spacing->x[k] + spacing->x[k + 1]) / 2, across);
      heaviest = fmax(heaviest, middles[k]);
    }
    for (int k = 1; k + 1 < spacing->count; k++)
      if (middles[k - 1] != middles[k] &&
          follow_datum(graded, datum, k, across, middles + k - 1, datum.light * heaviest) &&
          !graded->is_pinned[k])
        graded->is_pinned[k] = graded->jumps++ < MOST_JUMPS;
  }
}

static void follow_data(GradedAxis *graded) {
  const arkbolt_function *source = &graded->problem->source, *rate = &graded->problem->rate;
  const unsigned along = graded->axis == 0 ? ARKBOLT_ARG_X : ARKBOLT_ARG_Y;
  follow_lines(graded, (Datum){&graded->problem->doping, 0, LIGHT_DOPING});
  if (function_uses(rate, along))
    follow_lines(graded, (Datum){rate, 0, 0});
  if (!function_uses(source, along))
    return;
  follow_lines(graded, (Datum){source, 0, LIGHT_SOURCE});
  for (int k = EARLIEST; k <= LATEST && function_uses(source, ARKBOLT_ARG_T); k++)
    follow_lines(graded, (Datum){source, pow(10, k / 2.0), LIGHT_SOURCE});
}

static void narrow_at(GradedAxis *graded, double x, double width) {
  int knot = 0;
  while (graded->spacing.x[knot] < x - 2 * SAME_PLACE * length_of(graded))
    knot++;
  graded->spacing.width[knot] = fmin(graded->spacing.width[knot], width);
  graded->is_pinned[knot] = true;
}

static void narrow_along(GradedAxis *graded, const arkbolt_electrode *gate) {
  const Spacing *spacing = &graded->spacing;
  for (int k = 0; k < spacing->count; k++)
    if (spacing->x[k] > gate->from && spacing->x[k] < gate->to)
      spacing->width[k] = fmin(spacing->width[k], (gate->to - gate->from) / CHANNEL_CELLS);
}

/* The cells under a contact, and those that meet its ends. */
typedef struct Widths {
  double under, at_ends;
} Widths;

/* A gate's electrons lie within a part of its oxide's thickness. The current crowds at the end of
 * an ohmic contact, and the field at that of a barrier, where it moves the whole depleted region.
 */
static Widths widths_for(const arkbolt_problem *problem, const arkbolt_electrode *electrode) {
  const int normal = side_axis(electrode->side);
  const double start = plane_start(problem, normal), thickness = plane_end(problem, normal) - start;
  const double wall = start + thickness * fabs(side_end(electrode->side) - SAME_PLACE);
  const double debye = debye_length(problem, datum_at((Datum){.function = &problem->doping}, normal,
                                                      wall, (electrode->from + electrode->to) / 2));
  const double crowded = CROWDING * fmin(electrode->to - electrode->from, thickness);
  if (electrode->kind == ARKBOLT_ELECTRODE_GATE)
    return (Widths){fmin(debye, electrode->oxide / 5), fmin(3 * debye, electrode->oxide)};
  if (electrode->kind == ARKBOLT_ELECTRODE_SCHOTTKY)
    return (Widths){debye / 3, fmin(debye, crowded) / 3};
  return (Widths){debye / 2, fmin(4 * debye, crowded)};
}

static void follow_electrode(GradedAxis *graded, const arkbolt_electrode *electrode) {
  const arkbolt_problem *problem = graded->problem;
  const int normal = side_axis(electrode->side);
  const Widths widths = widths_for(problem, electrode);
  const double ends[] = {electrode->from, electrode->to};
  const double start = plane_start(problem, 1 - normal), end = plane_end(problem, 1 - normal);
  const double wall = (side_end(electrode->side) ? plane_end : plane_start)(problem, normal);
  if (normal == graded->axis)
    narrow_at(graded, wall, widths.under);
  else if (electrode->kind == ARKBOLT_ELECTRODE_GATE)
    narrow_along(graded, electrode);
  for (int k = 0; k < 2; k++)
    if (fmin(ends[k] - start, end - ends[k]) > SAME_PLACE * (end - start))
      narrow_at(graded, normal == graded->axis ? wall : ends[k], widths.at_ends);
}

/* The cells between a knot and the next. */
static double cells_after(const Spacing *spacing, int knot) {
  const double growth = spacing->width[knot + 1] / spacing->width[knot] - 1;
  return (spacing->x[knot + 1] - spacing->x[knot]) / spacing->width[knot] *
         (growth != 0 ? log1p(growth) / growth : 1);
}

/* Writes the cells that each stretch asks for, and returns the number of stretches. */
static int measure_stretches(const GradedAxis *graded, double *wanted) {
  int count = 0;
  wanted[0] = 0;
  for (int knot = 0; knot + 1 < graded->spacing.count; knot++) {
    wanted[count] += cells_after(&graded->spacing, knot);
    if (graded->is_pinned[knot + 1])
      wanted[++count] = 0;
  }
  return count;
}

static arkbolt_status take_spacing(GradedAxis *graded, arkbolt_error *error) {
  const arkbolt_problem *problem = graded->problem;
  const Spacing *spacing = &graded->spacing;
  for (int k = 0; k < spacing->count; k++) {
    spacing->width[k] =
        graded->axis == 0 ? function_at(&problem->spacing, &(arkbolt_point){.x = spacing->x[k]})
                          : function_at(&problem->spacing_y, &(arkbolt_point){.y = spacing->x[k]});
    if (!(spacing->width[k] > 0 && isfinite(spacing->width[k])))
      return REFUSE(error, graded->axis == 0 ? "grid.spacing" : "grid.spacing_y",
                    "the spacing must be positive and finite, but is %g at %s", spacing->width[k],
                    X_TEXT(problem, spacing->x[k]));
  }
  return ARKBOLT_OK;
}

arkbolt_status graded_axis_create(GradedAxis *graded, const arkbolt_problem *problem, int axis,
                                  Pool *pool, arkbolt_error *error) {
  *graded = (GradedAxis){
      problem,
      axis,
      {.x = pool_array(pool, MOST_KNOTS), .width = pool_array(pool, MOST_KNOTS), .growth = GROWTH},
      .is_pinned = pool_items(pool, MOST_KNOTS, sizeof(double))};
  double *demand = pool_array(pool, MOST_KNOTS), wanted[MOST_STRETCHES + 1];
  if (pool->failed)
    return NO_MEMORY(error);
  Spacing *spacing = &graded->spacing;
  spacing->count = lay_knots(problem, axis, EVEN_KNOTS, MOST_BREAKPOINTS, spacing->x);
  for (int k = 0; k < spacing->count; k++)
    spacing->width[k] = WIDEST * length_of(graded);
  follow_data(graded);
  for (int k = 0; k < problem->electrode_count; k++)
    follow_electrode(graded, &problem->electrodes[k]);
  for (int k = 0; k < spacing->count; k++)
    demand[k] = 1 / fmax(spacing->width[k], NARROWEST * length_of(graded));
  (void)spacing_fill(spacing, demand, 1);
  graded->is_pinned[spacing->count - 1] = true;
  graded->stretches = measure_stretches(graded, wanted);
  for (int k = 0; k < graded->stretches; k++)
    graded->first_cells += (int)fmax(1, round(wanted[k]));
  return (axis == 0 ? problem->graded : problem->graded_y) ? ARKBOLT_OK
                                                           : take_spacing(graded, error);
}

/* Each further cell goes to the stretch with the widest. A count that doubles one of about the
 * first size doubles every stretch's. */
static void share_out(const GradedAxis *graded, const double *wanted, int cells, int *count) {
  int factor = 1;
  while (cells % 2 == 0 && cells / 2 >= graded->stretches && 3 * cells >= 4 * graded->first_cells) {
    cells /= 2;
    factor *= 2;
  }
  for (int k = 0; k < graded->stretches; k++)
    count[k] = 1;
  for (int left = cells - graded->stretches; left > 0; left--) {
    int widest = 0;
    for (int k = 1; k < graded->stretches; k++)
      if (wanted[k] / (count[k] + 0.5) > (1 + SAME_PLACE) * wanted[widest] / (count[widest] + 0.5))
        widest = k;
    count[widest]++;
  }
  for (int k = 0; k < graded->stretches; k++)
    count[k] *= factor;
}

/* The place so many cells after a knot. */
static double place_after(const Spacing *spacing, int knot, double cells) {
  const double slope =
      (spacing->width[knot + 1] - spacing->width[knot]) / (spacing->x[knot + 1] - spacing->x[knot]);
  return spacing->x[knot] +
         spacing->width[knot] * (slope != 0 ? expm1(slope * cells) / slope : cells);
}

void graded_axis_place(const GradedAxis *graded, int cells, double *face) {
  const Spacing *spacing = &graded->spacing;
  double wanted[MOST_STRETCHES + 1] = {0}, passed = 0;
  int count[MOST_STRETCHES] = {0}, stretch = 0, placed = 1;
  (void)measure_stretches(graded, wanted);
  share_out(graded, wanted, cells, count);
  *face++ = spacing->x[0];
  for (int knot = 0; knot + 1 < spacing->count; knot++) {
    const double step = wanted[stretch] / count[stretch],
                 next = passed + cells_after(spacing, knot);
    for (; placed < count[stretch] && placed * step <= next; placed++)
      *face++ = place_after(spacing, knot, placed * step - passed);
    passed = next;
    if (graded->is_pinned[knot + 1]) {
      *face++ = spacing->x[knot + 1];
      stretch++;
      placed = 1;
      passed = 0;
    }
  }
}
