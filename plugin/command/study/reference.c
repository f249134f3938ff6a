#include "command/study/reference.h"

#include "base/tolerance.h"
#include "command/support/paths.h"
#include "command/support/variables.h"

#include <math.h>
#include <stdlib.h>

/* A numeric key of the problem that a result stores; NaN if it cannot be had. */
static double stored_number(const dataset *file, const char *key) {
  char *problem = dataset_attribute(file, NC_GLOBAL, "problem");
  arkbolt_input *input = NULL;
  double value = NAN;
  if (arkbolt_input_parse(problem, file->path, &input, NULL) != ARKBOLT_OK ||
      arkbolt_input_number(input, key, &value, NULL) != ARKBOLT_OK)
    value = NAN;
  arkbolt_input_destroy(input);
  free(problem);
  return value;
}

/* The record at the simulation's end. */
static arkbolt_status find_record(dataset *file, const simulation *sim, size_t *record,
                                  arkbolt_error *error) {
  const variable time = dataset_variable(file, "time");
  const size_t records = *record = time.lengths[0];
  const double end = setting_number(sim->input, "time.end");
  double *times = dataset_values(file, time, 1, 0, records);
  for (size_t i = 0; i < records; i++)
    if (isinf(end) ? dataset_is_steady(file) : fabs(times[i] - end) <= 10 * SAME_TIME * end)
      *record = i;
  free(times);
  TRY(dataset_status(file, error));
  if (*record < records)
    return ARKBOLT_OK;
  return REFUSE(error, "", "the reference %s has no record at time.end = %s", file->path,
                isinf(end) ? "steady" : numeral_of(end).text);
}

/* A density between the faces, or a flux on them. */
static Profile read_profile(dataset *file, const arkbolt_units *units, size_t record, bool flux) {
  const size_t cells = dataset_variable(file, "x").lengths[0], count = cells + flux;
  const variable stored = dataset_variable(file, flux ? "face_flux" : "density");
  double *values = dataset_values(file, stored, 1, record, count);
  double *faces = dataset_values(file, dataset_variable(file, "x_bounds"), 2, 0, 2 * cells);
  bool sound = cells > 0;
  for (size_t i = 0; sound && i <= cells; i++) { /* from a pair for each cell, in place */
    faces[i] = faces[i ? 2 * i - 1 : 0] / units->x.scale;
    sound = i == 0 || faces[i] > faces[i - 1];
  }
  for (size_t i = 0; i < count; i++) {
    values[i] /= flux ? units->flux.scale : units->density.scale;
    sound = sound && isfinite(values[i]);
  }
  (void)dataset_ok(file, sound ? NC_NOERR : NC_ERANGE);
  return (Profile){(int)count, flux, faces, values};
}

static arkbolt_status read_record(dataset *file, const simulation *sim, solution *found,
                                  arkbolt_error *error) {
  if (dataset_variable(file, "density").id < 0 || dataset_variable(file, "parameter").id >= 0)
    return REFUSE(error, "", "the reference %s is not the result of 'arkbolt run'", file->path);
  size_t record = 0;
  TRY(find_record(file, sim, &record, error));
  found->density = read_profile(file, sim->units, record, false);
  if (dataset_variable(file, "face_flux").id >= 0)
    found->flux = read_profile(file, sim->units, record, true);
  const double stored = stored_number(file, "model.epsilon");
  const double epsilon = setting_number(sim->input, "model.epsilon");
  if (stored != epsilon)
    tell("warning", "the reference %s is for model.epsilon = %g, not %g", file->path, stored,
         epsilon);
  return dataset_status(file, error);
}

static arkbolt_status read_result(const char *path, const simulation *sim, solution *found,
                                  arkbolt_error *error) {
  dataset file;
  TRY(dataset_open(path, &file, error));
  const arkbolt_status status = read_record(&file, sim, found, error);
  (void)dataset_close(&file, NULL);
  return status;
}

/* Points may stop one spacing short of each end, as cell centres do, and may go past it. */
static arkbolt_status check_domain(const char *path, const simulation *sim, const Profile *shape,
                                   arkbolt_error *error) {
  const double low = sim->problem->x_min, high = sim->problem->x_max, unit = sim->units->x.scale;
  const double *x = shape->x;
  const int last = shape->count - shape->points;
  const double slack = 1e-9 * (high - low);
  const bool covers =
      shape->points ? 2 * x[0] - x[1] <= low + slack && 2 * x[last] - x[last - 1] >= high - slack
                    : fabs(x[0] - low) <= slack && fabs(x[last] - high) <= slack;
  if (covers)
    return ARKBOLT_OK;
  return REFUSE(error, "", "the reference %s covers x from %g to %g, but the domain is %g to %g",
                path, x[0] * unit, x[last] * unit, low * unit, high * unit);
}

static arkbolt_status read_points(const char *path, const simulation *sim, const char *text,
                                  const char *quantity, Profile *shape, arkbolt_error *error) {
  size_t count = 0;
  TRY(arkbolt_input_table(sim->input, text, path, quantity, &count, &shape->x, &shape->values,
                          error));
  shape->points = true;
  shape->count = (int)count;
  for (int i = 1; i < shape->count; i++)
    if (shape->x[i] <= shape->x[i - 1])
      return REFUSE(error, "", "%s: x must rise or fall throughout, but does not at x = %g", path,
                    shape->x[i]);
  return ARKBOLT_OK;
}

static arkbolt_status read_table(const char *path, const simulation *sim, solution *found,
                                 arkbolt_error *error) {
  enum { LEAST_POINTS = 4 }; /* for a cubic */
  char *text = NULL;
  TRY(arkbolt_text_read(path, &text, error));
  arkbolt_status status = read_points(path, sim, text, "density", &found->density, error);
  if (status == ARKBOLT_OK && found->density.count < LEAST_POINTS)
    status = REFUSE(error, "", "%s is neither a result nor a table of %d or more rows x,density",
                    path, LEAST_POINTS);
  if (status == ARKBOLT_OK)
    status = read_points(path, sim, text, "flux", &found->flux, error);
  free(text);
  return status;
}

arkbolt_status reference_read(const char *path, const simulation *sim, int cells, solution *found,
                              arkbolt_error *error) {
  *found = (solution){0};
  if (sim->problem->depth > 0)
    return REFUSE(error, "", "--reference is for one dimension, and this device has a depth");
  const Profile *shape = &found->density;
  TRY(path_is_netcdf(path) ? read_result(path, sim, found, error)
                           : read_table(path, sim, found, error));
  if (!shape->points && shape->count < cells)
    return REFUSE(error, "", "the reference %s has %d cells; it needs at least the study's %d",
                  path, shape->count, cells);
  return check_domain(path, sim, shape, error);
}
