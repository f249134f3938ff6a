/* The panels of runs and sweeps. */
#include "command/plot/pictures.h"

#include "command/plot/gallery.h"
#include "command/plot/plot_distribution.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_MARKERS = 60, MOST_PANELS = 24, GREY = 0x808080 };

/* Of a quantity's natural size: what a solver's round-off reaches. */
static const double round_off = 1e-9;

/* Of its own size: what differs by less may be the error of the quadrature or of the steps. */
static const double unmeasured_error = 1e-6, visible_error = 1e-3;

/* Every panel that --show can name. */
typedef struct panel_kind {
  const char *name, *label;
  enum { OF_X, OF_RECORDS, OF_ENDS, OF_PHASE_SPACE } shape;
  bool takes_log;
} panel_kind;

static const panel_kind kinds[] = {
    {"density", "density", OF_X, true},
    {"doping", "doping", OF_X, true},
    {"flux", "flux", OF_X, false},
    {"face_flux", "flux", OF_X, false},
    {"potential", "potential", OF_X, false},
    {"field", "field", OF_X, false},
    {"velocity", "velocity", OF_X, false},
    {"temperature", "temperature", OF_X, false},
    {"f", "f", OF_PHASE_SPACE, true},
    {"current", "current", OF_RECORDS, true},
    {"ends", "flux", OF_ENDS, true},
    {"flux_left", "flux, left end", OF_RECORDS, true},
    {"flux_right", "flux, right end", OF_RECORDS, true},
    {"mass", "mass", OF_RECORDS, false},
    {"steps", "steps", OF_RECORDS, true},
    {"error_density", "error of the density", OF_RECORDS, true},
    {"error_flux", "error of the flux", OF_RECORDS, true},
};

typedef struct canvas {
  gallery shown;
  figure *picture;
  bool logarithmic;
  /* What is in the legend so far. Of several traces, one entry serves the profile too. */
  bool has_snapshots, has_traces, has_doping, has_ends;
} canvas;

static bool holds(dataset *file, const panel_kind *kind) {
  const char *variable = kind->shape == OF_ENDS ? "flux_left" : kind->name;
  return dataset_has(file, variable) &&
         (kind->shape != OF_RECORDS || dataset_rank(file, variable) == 1);
}

/* The first file that lacks it, or NULL. */
static const dataset *lacking(const gallery *shown, const panel_kind *kind) {
  for (int i = 0; i < shown->trace_count; i++)
    if (!holds(shown->traces[i].file, kind))
      return shown->traces[i].file;
  return NULL;
}

static const panel_kind *kind_named(const char *name) {
  for (int i = 0; i < LENGTH(kinds); i++)
    if (!strcmp(name, kinds[i].name))
      return &kinds[i];
  return NULL;
}

/* The least and the greatest size of a variable in a record. */
static void sizes_of(const snapshot *at, const char *variable, int rank, double sizes[2]) {
  const size_t count = rank ? dataset_extent(at->file, variable, -1) : 1;
  double *values = dataset_of_record(at->file, variable, rank, at->row, count);
  sizes[0] = sizes[1] = NAN;
  for (size_t i = 0; i < count; i++) {
    sizes[0] = fmin(sizes[0], fabs(values[i]));
    sizes[1] = fmax(sizes[1], fabs(values[i]));
  }
  free(values);
}

/* The conserved flux, unless the record is older than that variable. */
static const char *variable_in(const snapshot *at, const char *name) {
  double sizes[2] = {NAN, NAN};
  if (!strcmp(name, "flux") && dataset_has(at->file, "face_flux"))
    sizes_of(at, "face_flux", 1, sizes);
  return isnan(sizes[1]) ? name : "face_flux";
}

/* What round-off leaves of a quantity that should be 0. A flux is as small as the least density. */
static double zero_noise(const gallery *shown, const snapshot *at, const char *variable) {
  const double charge = shown->is_device ? 1.602e-19 : 1, micrometre = shown->is_device ? 1e-4 : 1;
  double density[2], v[2], x[2];
  sizes_of(at, "density", 1, density);
  sizes_of(at, "v", 1, v);
  sizes_of(at, "x", 1, x);
  const double flux = density[0] * v[1];
  const double size = strstr(variable, "flux")         ? flux
                      : !strcmp(variable, "current")   ? charge * flux
                      : !strcmp(variable, "velocity")  ? v[1]
                      : !strcmp(variable, "potential") ? 1
                      : !strcmp(variable, "field")     ? 1 / (x[1] * micrometre)
                                                       : 0;
  return strncmp(variable, "error", strlen("error")) ? round_off * size : 0;
}

/* Differences below the measured error are not the problem's. They are drawn all the same once
 * they are large enough to see, since the estimate is that of the worst place. */
static double noise_of(const gallery *shown, const char *variable, int rank) {
  if (!shown->snapshot_count)
    return 0;
  const snapshot *last = &shown->snapshots[shown->snapshot_count - 1];
  double error[2] = {NAN, NAN}, size[2];
  if (dataset_has(last->file, "error_density"))
    sizes_of(last, "error_density", 0, error);
  sizes_of(last, variable_in(last, variable), rank, size);
  const double relative = fmin(fmax(error[1], unmeasured_error), visible_error);
  const bool is_density = !strcmp(variable, "density") && !isnan(error[1]);
  return fmax((is_density ? fmin(error[1], relative) : relative) * size[1],
              zero_noise(shown, last, variable));
}

static void add_profile(const snapshot *at, const char *variable, pen style, figure *picture) {
  const bool on_faces = !strcmp(variable, "face_flux");
  const size_t count = dataset_extent(at->file, variable, -1);
  double *x = dataset_of_record(at->file, on_faces ? "face" : "x", 1, at->row, count);
  double *y = dataset_of_record(at->file, variable, 1, at->row, count);
  figure_curve(picture, style, count, x, y);
  free(x);
  free(y);
}

static void add_doping(canvas *self) {
  const gallery *shown = &self->shown;
  for (int i = 0; i < shown->snapshot_count; i++) {
    if (!dataset_has(shown->snapshots[i].file, "doping"))
      continue;
    add_profile(&shown->snapshots[i], "doping",
                (pen){self->has_doping ? NULL : "doping", GREY, 1, 0}, self->picture);
    figure_demote(self->picture); /* a layer with next to none would stretch the axis */
    self->has_doping = true;
    if (shown->trace_count == 1 && !shown->is_sweep)
      break;
  }
}

static void add_profiles(canvas *self, const panel_kind *kind) {
  const gallery *shown = &self->shown;
  char *x_unit = dataset_unit(shown->first, "x");
  char *y_unit = dataset_unit(shown->first, kind->name);
  figure_panel(self->picture,
               (axes){.x = "x",
                      .y = kind->label,
                      .log_y = kind->takes_log && (self->logarithmic || shown->is_device),
                      .title = shown->shared,
                      .x_unit = x_unit,
                      .y_unit = y_unit,
                      .noise = noise_of(shown, kind->name, 1)});
  free(y_unit);
  free(x_unit);
  if (!strcmp(kind->name, "density"))
    add_doping(self);
  for (int i = 0; i < shown->snapshot_count; i++) {
    const snapshot *at = &shown->snapshots[i];
    add_profile(at, variable_in(at, kind->name),
                (pen){self->has_snapshots ? NULL : at->label, at->colour, 0, 0}, self->picture);
    if (at->is_start)
      figure_demote(self->picture);
  }
  self->has_snapshots = true;
  self->has_traces = self->has_traces || shown->trace_count > 1;
}

static bool has_sign(const char *variable) {
  return !strncmp(variable, "flux", strlen("flux")) || !strcmp(variable, "current");
}

/* A logarithmic axis shows the size. At 0 V that of a device is round-off, and is left out. */
static void add_history(const canvas *self, const trace *line, const char *variable, axes frame,
                        pen style) {
  const size_t records = dataset_extent(line->file, variable, 0);
  double *values = dataset_numbers(line->file, variable, records);
  double *y = allocate(line->count, sizeof *y);
  const bool driven = self->shown.is_device && self->shown.of_voltage && has_sign(variable);
  for (size_t i = 0; i < line->count; i++) {
    y[i] = line->rows[i] < records ? values[line->rows[i]] : NAN;
    if (frame.log_y)
      y[i] = driven && line->along[i] == 0 ? NAN : fabs(y[i]);
  }
  style.marker = line->count <= MOST_MARKERS ? style.marker : 0;
  const size_t start = self->shown.in_time && line->count > 2 && line->along[0] == 0;
  if (start) {
    figure_curve(self->picture, (pen){NULL, style.colour, style.dash, style.marker}, 2, line->along,
                 y);
    figure_demote(self->picture);
  }
  figure_curve(self->picture, style, line->count - start, line->along + start, y + start);
  free(y);
  free(values);
}

static void add_ends(canvas *self, const trace *line, axes frame) {
  const bool alone = self->shown.trace_count == 1;
  const bool named = !self->has_ends;
  add_history(self, line, "flux_right", frame,
              (pen){named ? "right end" : NULL, alone ? colour_of_series(0) : line->colour, 0, 1});
  add_history(self, line, "flux_left", frame,
              (pen){named ? "left end" : NULL, alone ? colour_of_series(1) : line->colour, 1, 6});
  self->has_ends = true;
}

static void add_histories(canvas *self, const panel_kind *kind) {
  const gallery *shown = &self->shown;
  const char *variable = kind->shape == OF_ENDS ? "flux_right" : kind->name;
  const bool log_y = kind->takes_log && self->logarithmic;
  char *label = text_format(log_y && has_sign(variable) ? "|%s|" : "%s", kind->label);
  char *unit = dataset_unit(shown->first, variable);
  const char *along = shown->along_name;
  const axes frame = {.x = strncmp(along, "device.", strlen("device.")) ? along
                                                                        : strchr(along, '.') + 1,
                      .y = label,
                      .log_x = shown->along_ratios,
                      .log_y = log_y,
                      .x_unit = shown->along_unit,
                      .y_unit = unit,
                      .noise = noise_of(shown, variable, 0)};
  figure_panel(self->picture, frame);
  const bool alone = shown->trace_count == 1;
  for (int i = 0; i < shown->trace_count; i++) {
    const trace *line = &shown->traces[i];
    if (kind->shape == OF_ENDS)
      add_ends(self, line, frame);
    if (kind->shape != OF_ENDS || !(alone || self->has_traces))
      add_history(self, line, variable, frame,
                  (pen){alone || self->has_traces ? NULL : line->label, line->colour, 0,
                        kind->shape == OF_ENDS ? 1 : 1 + i});
  }
  self->has_traces = true;
  self->has_snapshots = self->has_snapshots || !alone;
  free(unit);
  free(label);
}

/* The last record of each trace. */
static int first_distribution(const gallery *shown) {
  return shown->trace_count == 1 && shown->snapshot_count ? shown->snapshot_count - 1 : 0;
}

static void add_panel(canvas *self, const panel_kind *kind) {
  const gallery *shown = &self->shown;
  if (kind->shape == OF_X)
    add_profiles(self, kind);
  else if (kind->shape != OF_PHASE_SPACE)
    add_histories(self, kind);
  else
    for (int i = first_distribution(shown); i < shown->snapshot_count; i++)
      plot_distribution(&shown->snapshots[i], shown->snapshots[i].label,
                        self->logarithmic || shown->is_device, self->picture);
}

static const char *default_panels(const gallery *shown) {
  const bool with_f = shown->trace_count == 1 && !lacking(shown, kind_named("f"));
  const bool with_current = !lacking(shown, kind_named("current"));
  if (shown->is_sweep && shown->is_device)
    return "current,density,velocity,temperature";
  if (shown->is_sweep)
    return shown->of_voltage ? "current,density" : "ends,mass,density,flux";
  if (shown->is_device && shown->in_time)
    return with_f ? "density,potential,velocity,temperature,current,f"
                  : "density,potential,velocity,temperature,field,current";
  if (shown->is_device)
    return with_f ? "density,potential,velocity,temperature,field,f"
                  : "density,potential,velocity,temperature";
  if (shown->in_time && with_current)
    return with_f ? "density,flux,potential,velocity,current,f"
                  : "density,flux,potential,velocity,field,current";
  return with_f ? "density,flux,potential,f" : "density,flux,potential,field";
}

static arkbolt_status refuse_panel(const gallery *shown, const char *name, arkbolt_error *error) {
  const panel_kind *kind = kind_named(name);
  if (kind)
    explain(error, "--show %s: %s does not hold it; there are", name, lacking(shown, kind)->path);
  else
    explain(error, "--show %s: no panel has that name; there are", name);
  for (int i = 0, listed = 0; i < LENGTH(kinds); i++)
    if (!lacking(shown, &kinds[i]))
      explain(error, "%s%s %s", error->message, listed++ ? "," : "", kinds[i].name);
  return ARKBOLT_BAD_INPUT;
}

static arkbolt_status count_panels(const gallery *shown, const list *names, int *count,
                                   arkbolt_error *error) {
  for (int i = 0; i < names->count; i++) {
    const panel_kind *kind = kind_named(names->items[i]);
    if (!kind || lacking(shown, kind))
      return refuse_panel(shown, names->items[i], error);
    *count += kind->shape == OF_PHASE_SPACE ? shown->snapshot_count - first_distribution(shown) : 1;
  }
  if (*count == 0)
    return REFUSE(error, "%s holds no record to draw", shown->first->path);
  if (*count > MOST_PANELS)
    return REFUSE(error, "--show asks for %d panels, and a picture has at most %d", *count,
                  MOST_PANELS);
  return ARKBOLT_OK;
}

static char *title_of(const gallery *shown, const char *name, bool alone) {
  if (!alone)
    return text_format("%s", name);
  if (shown->is_sweep)
    return text_format("%s: %s", name, shown->of_voltage ? "current-voltage curve" : "sweep");
  if (!shown->in_time)
    return text_format("%s: steady state", name);
  char *method = dataset_attribute(shown->first, "method");
  char *implicit = dataset_attribute(shown->first, "implicit");
  char *title = text_format("%s: %s, implicit = %s", name, method, implicit);
  free(implicit);
  free(method);
  return title;
}

arkbolt_status plot_results(dataset *files, const plot_request *request, figure *picture,
                            arkbolt_error *error) {
  canvas self = {.picture = picture, .logarithmic = request->logarithmic};
  list names = {0};
  int count = 0;
  arkbolt_status status = gallery_open(&self.shown, files, &request->labels, error);
  if (status == ARKBOLT_OK)
    status = list_split(&names, "--show",
                        request->show ? request->show : default_panels(&self.shown), error);
  if (status == ARKBOLT_OK)
    status = count_panels(&self.shown, &names, &count, error);
  if (status == ARKBOLT_OK) {
    const int columns = count == 4 ? 2 : (int)fmax(1, fmin(count, 3));
    char *title = title_of(&self.shown, request->title, request->labels.count == 1);
    figure_layout(picture, title, (count + columns - 1) / columns, columns);
    free(title);
    for (int i = 0; i < names.count; i++)
      add_panel(&self, kind_named(names.items[i]));
  }
  list_clear(&names);
  gallery_clear(&self.shown);
  return status;
}
