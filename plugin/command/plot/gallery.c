#include "command/plot/gallery.h"

#include "command/plot/axis.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
  MOST_PROFILES = 7,
  FEWEST_PROFILES = 5, /* that still give equal strides the preference */
  MOST_CURVES = 12     /* of one family; more are thinned out */
};

/* A variable along the records, with the name that users know it by. */
typedef struct coordinate {
  size_t count;
  double *values;
  char *name, *unit;
} coordinate;

static coordinate coordinate_read(dataset *file, const char *variable) {
  char *attribute = text_format("%s_key", variable);
  coordinate found = {.count = dataset_extent(file, variable, 0),
                      .name = strcmp(variable, "time") ? dataset_attribute(file, attribute)
                                                       : text_format("time"),
                      .unit = dataset_unit(file, variable)};
  found.values = dataset_numbers(file, variable, found.count);
  free(attribute);
  return found;
}

static void coordinate_clear(coordinate *self) {
  free(self->values);
  free(self->name);
  free(self->unit);
}

static char *statement(const char *key, double value, const char *unit) {
  const char *name = !strcmp(key, "time") ? "t" : strchr(key, '.') ? strchr(key, '.') + 1 : key;
  char *typeset = unit_typeset(unit);
  char *text = text_format("%s = %.6g%s%s", name, value, *typeset ? " " : "", typeset);
  free(typeset);
  return text;
}

static bool is_voltage(const char *key) {
  return !strcmp(key, "device.voltage") || !strcmp(key, "poisson.bias");
}

typedef struct ranked {
  double value;
  size_t row;
} ranked;

static int by_value(const void *first, const void *second) {
  const ranked *one = first;
  const ranked *two = second;
  if (one->value != two->value)
    return one->value < two->value ? -1 : 1;
  return one->row < two->row ? -1 : 1;
}

/* The rows whose values are finite, by ascending value. The caller frees them. */
static ranked *rank_rows(const coordinate *by, size_t *count) {
  ranked *order = allocate(by->count, sizeof *order);
  *count = 0;
  for (size_t row = 0; row < by->count; row++)
    if (isfinite(by->values[row]))
      order[(*count)++] = (ranked){by->values[row], row};
  qsort(order, *count, sizeof *order, by_value);
  return order;
}

/* The rows at which `family` has the value `member`, or all if it is NULL. Takes over `label`. */
static void add_trace(gallery *self, dataset *file, const coordinate *along,
                      const coordinate *family, double member, char *label) {
  size_t count = 0;
  ranked *order = rank_rows(along, &count);
  trace made = {.file = file,
                .rows = allocate(count, sizeof(size_t)),
                .along = allocate(count, sizeof(double)),
                .label = label,
                .colour = colour_of_series(self->trace_count)};
  for (size_t i = 0; i < count; i++)
    if (!family || family->values[order[i].row] == member) {
      made.rows[made.count] = order[i].row;
      made.along[made.count++] = order[i].value;
    }
  free(order);
  self->traces = reallocate(self->traces, (size_t)self->trace_count + 1, sizeof made);
  self->traces[self->trace_count++] = made;
}

/* `label` is the file's, or NULL for a lone file. */
static void add_family(gallery *self, dataset *file, const coordinate *along,
                       const coordinate *family, const char *label) {
  size_t count = 0;
  size_t members = 0;
  ranked *order = rank_rows(family, &count);
  for (size_t i = 0; i < count; i++)
    if (!members || order[i].value != order[members - 1].value)
      order[members++] = order[i];
  const size_t shown = members < MOST_CURVES ? members : MOST_CURVES;
  for (size_t i = 0; i < shown; i++) {
    const double member = order[i ? i * (members - 1) / (shown - 1) : 0].value;
    char *value = statement(family->name, member, family->unit);
    add_trace(self, file, along, family, member,
              text_format("%s%s%s", label ? label : "", label ? ", " : "", value));
    if (!label && shown > 1)
      self->traces[self->trace_count - 1].colour =
          colour_of_fraction((double)i / (double)(shown - 1));
    free(value);
  }
  free(order);
}

static arkbolt_status match_axes(gallery *self, const dataset *file, const coordinate *along,
                                 arkbolt_error *error) {
  char *unit = dataset_unit(file, "x");
  const bool is_device = *unit != '\0';
  free(unit);
  if (!self->along_name) {
    self->is_device = is_device;
    self->along_name = text_format("%s", along->name);
    self->along_unit = text_format("%s", along->unit);
    self->of_voltage = is_voltage(along->name);
  }
  if (is_device != self->is_device)
    return REFUSE(error, "%s and %s cannot overlay: only one is in physical units",
                  self->first->path, file->path);
  if (strcmp(along->name, self->along_name) != 0)
    return REFUSE(error, "%s and %s cannot overlay: one runs along %s, the other along %s",
                  self->first->path, file->path, self->along_name, along->name);
  return ARKBOLT_OK;
}

static arkbolt_status add_file(gallery *self, dataset *file, const char *label, bool alone,
                               arkbolt_error *error) {
  const bool is_sweep = dataset_has(file, "parameter");
  const bool is_family = is_sweep && dataset_has(file, "parameter2");
  const char *first = is_sweep ? "parameter" : "time";
  coordinate keys[2] = {coordinate_read(file, first),
                        coordinate_read(file, is_family ? "parameter2" : first)};
  const int along = is_family && is_voltage(keys[1].name);
  self->in_time = self->in_time || (!is_sweep && !dataset_is_steady(file));
  const arkbolt_status status = match_axes(self, file, &keys[along], error);
  if (!is_family)
    add_trace(self, file, &keys[0], NULL, 0, text_format("%s", label));
  else if (dataset_ok(file, keys[0].count == keys[1].count ? NC_NOERR : NC_EEDGE))
    add_family(self, file, &keys[along], &keys[!along], alone ? NULL : label);
  coordinate_clear(&keys[0]);
  coordinate_clear(&keys[1]);
  return status;
}

/* The places in a trace of the cases that did not fail. The caller frees them. */
static size_t *solved_places(const trace *line, size_t *count) {
  const size_t records = dataset_extent(line->file, "mass", 0);
  double *mass = dataset_numbers(line->file, "mass", records);
  size_t *places = allocate(line->count, sizeof *places);
  *count = 0;
  for (size_t i = 0; i < line->count; i++)
    if (line->rows[i] < records && !isnan(mass[line->rows[i]]))
      places[(*count)++] = i;
  free(mass);
  return places;
}

/* Evenly spread records, the first and last included. */
static void spread_snapshots(gallery *self) {
  const trace *line = &self->traces[0];
  size_t found = 0;
  size_t *places = solved_places(line, &found);
  size_t count = found < MOST_PROFILES ? found : MOST_PROFILES;
  size_t fewer = count;
  while (fewer >= FEWEST_PROFILES && (found - 1) % (fewer - 1) != 0)
    fewer--;
  count = fewer >= FEWEST_PROFILES ? fewer : count;
  const bool labelled = self->is_sweep || self->in_time;
  for (size_t i = 0; i < count; i++) {
    const size_t place = places[i ? i * (found - 1) / (count - 1) : 0];
    const double value = line->along[place];
    self->snapshots[self->snapshot_count++] = (snapshot){
        .file = line->file,
        .row = line->rows[place],
        .label = labelled ? statement(self->along_name, value, self->along_unit) : NULL,
        .colour = colour_of_fraction(i + 1 < count ? (double)i / (double)(count - 1) : 1),
        .is_start = self->in_time && value == 0 && count > 1};
  }
  free(places);
}

static void last_snapshots(gallery *self) {
  double where = NAN;
  bool alike = self->is_sweep || self->in_time;
  for (int i = 0; i < self->trace_count; i++) {
    const trace *line = &self->traces[i];
    size_t found = 0;
    size_t *places = solved_places(line, &found);
    if (found > 0) {
      const size_t last = places[found - 1];
      alike = alike && (isnan(where) || where == line->along[last]);
      where = line->along[last];
      self->snapshots[self->snapshot_count++] = (snapshot){
          line->file, line->rows[last], text_format("%s", line->label), line->colour, false};
    }
    free(places);
  }
  if (alike && !isnan(where))
    self->shared = statement(self->along_name, where, self->along_unit);
  else if (self->is_sweep || self->in_time)
    self->shared = text_format("the last of each");
}

/* Whether positive values lie nearer to equal ratios than to equal differences. */
static bool has_equal_ratios(const trace *line) {
  const double *values = line->along;
  if (line->count < 3 || !(values[0] > 0))
    return false;
  const size_t middle = line->count / 2;
  const double last = values[line->count - 1];
  const double part = (double)middle / (double)(line->count - 1);
  const double linear = values[0] + part * (last - values[0]);
  const double geometric = values[0] * pow(last / values[0], part);
  return fabs(values[middle] - geometric) < fabs(values[middle] - linear);
}

arkbolt_status gallery_open(gallery *self, dataset *files, const list *labels,
                            arkbolt_error *error) {
  *self = (gallery){.first = files, .is_sweep = dataset_has(files, "parameter")};
  for (int i = 0; i < labels->count; i++)
    TRY(add_file(self, &files[i], labels->items[i], labels->count == 1, error));
  if (self->trace_count == 0)
    return REFUSE(error, "%s holds no record to draw", files->path);
  self->along_ratios = self->is_sweep && has_equal_ratios(&self->traces[0]);
  self->snapshots = allocate((size_t)self->trace_count + MOST_PROFILES, sizeof(snapshot));
  if (self->trace_count == 1)
    spread_snapshots(self);
  else
    last_snapshots(self);
  return ARKBOLT_OK;
}

void gallery_clear(gallery *self) {
  for (int i = 0; i < self->trace_count; i++) {
    free(self->traces[i].rows);
    free(self->traces[i].along);
    free(self->traces[i].label);
  }
  for (int i = 0; i < self->snapshot_count; i++)
    free(self->snapshots[i].label);
  free(self->traces);
  free(self->snapshots);
  free(self->along_name);
  free(self->along_unit);
  free(self->shared);
}
