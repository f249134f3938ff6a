#include "core/trace.h"

#include "core/profile.h"
#include <math.h>
#include <stdlib.h>

void trace_clear(Trace *trace) {
  for (int k = 0; k < trace->count; k++)
    free(trace->snapshots[k].values[0]);
  free(trace->snapshots);
  for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
    free(trace->faces[axis]);
  *trace = (Trace){0};
}

bool trace_reserve_mesh(Trace *trace) {
  for (int axis = 0; axis < trace->layout->dimensions; axis++) {
    trace->faces[axis] = malloc(((size_t)trace->cells[axis] + 1) * sizeof(double));
    if (!trace->faces[axis])
      return false;
  }
  return true;
}

Snapshot *trace_append(Trace *trace, double t) {
  Snapshot *grown = realloc(trace->snapshots, ((size_t)trace->count + 1) * sizeof *grown);
  if (!grown)
    return NULL;
  trace->snapshots = grown;
  size_t size = 1;
  for (int field = 0; field < trace->layout->field_count; field++)
    size += trace->sizes[field];
  Snapshot now = {t, {calloc(size, sizeof(double))}};
  if (!now.values[0])
    return NULL;
  for (int field = 1; field < trace->layout->field_count; field++)
    now.values[field] = now.values[field - 1] + trace->sizes[field - 1];
  grown[trace->count] = now;
  return &grown[trace->count++];
}

/* A line of a field along an axis, without its values. */
static Profile line_of(const Trace *trace, int field, int axis) {
  const TracedField *kind = &trace->layout->fields[field];
  const bool points = kind->centring == FACE_VALUES && kind->axis == axis;
  return (Profile){trace->cells[axis] + points, points, trace->faces[axis], NULL};
}

static int dimensions_of(const Trace *trace, int field) {
  return trace->layout->fields[field].centring == LUMPED ? 0 : trace->layout->dimensions;
}

/* Resamples every line of an array, in place. Neighbours on a line are `stride` apart. */
static bool coarsen_lines(double *values, size_t lines, size_t stride, Profile from, Profile to) {
  const size_t old_count = (size_t)from.count, new_count = (size_t)to.count;
  from.values = malloc((old_count + new_count) * sizeof(double));
  if (!from.values)
    return false;
  to.values = from.values + old_count;
  for (size_t line = 0; line < lines; line++) {
    const size_t inner = line % stride, outer = line / stride;
    for (size_t i = 0; i < old_count; i++)
      from.values[i] = values[inner + stride * (i + old_count * outer)];
    profile_resample(&from, &to);
    for (size_t i = 0; i < new_count; i++)
      values[inner + stride * (i + new_count * outer)] = to.values[i];
  }
  free(from.values);
  return true;
}

/* One field of one snapshot on the mesh of `sum`, which is nowhere finer. The caller frees it. */
static double *coarsened(const Trace *sum, const Trace *term, int index, int field) {
  size_t size = term->sizes[field], stride = 1;
  double *values = malloc(size * sizeof *values);
  bool is_done = values != NULL;
  if (is_done)
    memcpy(values, term->snapshots[index].values[field], size * sizeof *values);
  for (int axis = 0; is_done && axis < dimensions_of(term, field); axis++) {
    const Profile from = line_of(term, field, axis), to = line_of(sum, field, axis);
    const size_t lines = size / (size_t)from.count;
    if (from.count != to.count ||
        memcmp((void *)from.x, (void *)to.x, (size_t)to.count * sizeof(double)) != 0)
      is_done = coarsen_lines(values, lines, stride, from, to);
    size = lines * (size_t)to.count;
    stride *= (size_t)to.count;
  }
  if (is_done)
    return values;
  free(values);
  return NULL;
}

static bool add_coarsened(const Trace *sum, const Trace *term, int index, int field,
                          double factor) {
  double *values = coarsened(sum, term, index, field);
  const bool is_done = values != NULL;
  for (size_t i = 0; is_done && i < sum->sizes[field]; i++)
    sum->snapshots[index].values[field][i] += factor * values[i];
  free(values);
  return is_done;
}

static bool take_coarser_mesh(const Trace *a, const Trace *b, Trace *common) {
  *common = (Trace){.layout = a->layout};
  for (int axis = 0; axis < a->layout->dimensions; axis++)
    common->cells[axis] = (b->cells[axis] < a->cells[axis] ? b : a)->cells[axis];
  if (!trace_reserve_mesh(common))
    return false;
  for (int axis = 0; axis < a->layout->dimensions; axis++)
    memcpy(common->faces[axis], (b->cells[axis] < a->cells[axis] ? b : a)->faces[axis],
           ((size_t)common->cells[axis] + 1) * sizeof(double));
  for (int field = 0; field < a->layout->field_count; field++) {
    common->sizes[field] = dimensions_of(a, field) ? 1 : a->sizes[field];
    for (int axis = 0; axis < dimensions_of(a, field); axis++)
      common->sizes[field] *= (size_t)line_of(common, field, axis).count;
  }
  return true;
}

/* From d(n q) to n dq = d(n q) - q dn. A cell that is all but empty keeps the first. */
static bool weigh_difference(const Trace *difference, const Trace *b, int index) {
  static const double EMPTY = 1e-6;
  const double least = EMPTY * trace_largest(b, index, TRACED_DENSITY);
  double *const *change = difference->snapshots[index].values;
  double *density = NULL;
  bool is_done = true;
  for (int field = 0; is_done && least > 0 && field < b->layout->field_count; field++) {
    if (b->layout->fields[field].centring != WEIGHTED_MEANS)
      continue;
    density = density ? density : coarsened(difference, b, index, TRACED_DENSITY);
    double *base = coarsened(difference, b, index, field);
    is_done = density && base;
    for (size_t i = 0; is_done && i < difference->sizes[field]; i++)
      change[field][i] -= base[i] * change[TRACED_DENSITY][i] / (fabs(density[i]) + least);
    free(base);
  }
  free(density);
  return is_done;
}

bool trace_subtract(const Trace *a, const Trace *b, double factor, Trace *difference) {
  bool is_done = take_coarser_mesh(a, b, difference);
  for (int k = 0; is_done && k < a->count; k++) {
    is_done = trace_append(difference, a->snapshots[k].t) != NULL;
    for (int field = 0; is_done && field < a->layout->field_count; field++)
      is_done = a->layout->fields[field].norm == NORM_NONE ||
                (add_coarsened(difference, a, k, field, factor) &&
                 add_coarsened(difference, b, k, field, -factor));
    is_done = is_done && weigh_difference(difference, b, k);
  }
  if (!is_done)
    trace_clear(difference);
  return is_done;
}

void trace_add(Trace *sum, const Trace *term, double factor) {
  for (int k = 0; k < sum->count; k++)
    for (int field = 0; field < sum->layout->field_count; field++)
      for (size_t i = 0; i < sum->sizes[field]; i++)
        sum->snapshots[k].values[field][i] += factor * term->snapshots[k].values[field][i];
}

bool trace_has_mesh_of(const Trace *a, const Trace *b) {
  return a->count == b->count && memcmp(a->cells, b->cells, sizeof a->cells) == 0;
}

static double cell_volume(const Trace *trace, size_t cell) {
  double volume = 1;
  for (int axis = 0; axis < trace->layout->dimensions; axis++) {
    const size_t i = cell % (size_t)trace->cells[axis];
    volume *= trace->faces[axis][i + 1] - trace->faces[axis][i];
    cell /= (size_t)trace->cells[axis];
  }
  return volume;
}

double trace_integral(const Trace *trace, int index, int field) {
  const double *values = trace->snapshots[index].values[field];
  const bool is_lumped = trace->layout->fields[field].centring == LUMPED;
  double sum = 0;
  for (size_t i = 0; i < trace->sizes[field]; i++)
    sum += fabs(values[i]) * (is_lumped ? 1 : cell_volume(trace, i));
  return sum;
}

double trace_largest(const Trace *trace, int index, int field) {
  double largest = 0;
  for (size_t i = 0; i < trace->sizes[field]; i++)
    largest = fmax(largest, fabs(trace->snapshots[index].values[field][i]));
  return largest;
}

double trace_volume(const Trace *trace) {
  double volume = 1;
  for (int axis = 0; axis < trace->layout->dimensions; axis++)
    volume *= trace->faces[axis][trace->cells[axis]] - trace->faces[axis][0];
  return volume;
}
