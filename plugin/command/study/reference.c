#include "command/study/reference.h"

#include "base/tolerance.h"
#include "command/support/variables.h"

#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

/* A numeric key of the problem that a result stores; NaN if it cannot be had. */
static double stored_number(const dataset *file, const char *key) {
  char *problem = dataset_attribute(file, "problem");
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
static arkbolt_status find_record(dataset *file, const simulation *sim, double end, size_t *record,
                                  arkbolt_error *error) {
  const size_t records = dataset_extent(file, "time", 0);
  const bool steady = dataset_is_steady(file);
  double *times = dataset_numbers(file, "time", records);
  *record = records;
  for (size_t i = 0; i < records; i++)
    if (sim->steady ? steady : fabs(times[i] - end) <= 10 * SAME_TIME * end)
      *record = i;
  free(times);
  TRY(dataset_status(file, error));
  if (*record < records)
    return ARKBOLT_OK;
  return REFUSE(error, "", "the reference %s has no record at time.end = %s", file->path,
                sim->steady ? "steady" : numeral_of(end).text);
}

static double *scaled(double *values, size_t count, arkbolt_unit unit) {
  for (size_t i = 0; i < count; i++)
    values[i] /= unit.scale;
  return values;
}

static double *read_faces(dataset *file, size_t cells, arkbolt_unit unit) {
  double *bounds = dataset_numbers(file, "x_bounds", 2 * cells);
  double *faces = allocate(cells + 1, sizeof *faces);
  bool sound = cells > 0;
  faces[0] = sound ? bounds[0] : 0;
  for (size_t i = 0; i < cells; i++) {
    faces[i + 1] = bounds[2 * i + 1];
    sound = sound && faces[i + 1] > faces[i];
  }
  free(bounds);
  (void)dataset_ok(file, sound ? NC_NOERR : NC_ERANGE);
  return scaled(faces, cells + 1, unit);
}

/* A density between the faces, or a flux on them. */
static Profile read_profile(dataset *file, const arkbolt_units *units, size_t record, bool flux) {
  const size_t cells = dataset_extent(file, "x", 0), count = cells + flux;
  double *values = dataset_row(file, flux ? "face_flux" : "density", record, count);
  for (size_t i = 0; i < count; i++)
    (void)dataset_ok(file, isfinite(values[i]) ? NC_NOERR : NC_ERANGE);
  return (Profile){(int)count, flux, read_faces(file, cells, units->x),
                   scaled(values, count, flux ? units->flux : units->density)};
}

static arkbolt_status read_record(dataset *file, const simulation *sim, solution *found,
                                  arkbolt_error *error) {
  if (!dataset_has(file, "density") || dataset_has(file, "parameter"))
    return REFUSE(error, "", "the reference %s is not the result of 'arkbolt run'", file->path);
  arkbolt_units units = {.size = sizeof units};
  double epsilon = 0, end = 0;
  size_t record = 0;
  TRY(arkbolt_input_units(sim->input, &units, error));
  TRY(arkbolt_input_number(sim->input, "model.epsilon", &epsilon, error));
  TRY(arkbolt_input_number(sim->input, "time.end", &end, error));
  TRY(find_record(file, sim, end, &record, error));
  found->density = read_profile(file, &units, record, false);
  if (dataset_has(file, "face_flux"))
    found->flux = read_profile(file, &units, record, true);
  const double stored = stored_number(file, "model.epsilon");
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
  arkbolt_error ignored;
  (void)dataset_close(&file, &ignored);
  return status;
}

/* Points may stop one spacing short of each end, as cell centres do, and may go past it. */
static arkbolt_status check_domain(const char *path, const simulation *sim, const Profile *shape,
                                   arkbolt_error *error) {
  arkbolt_problem problem = arkbolt_default_problem();
  arkbolt_units units = {.size = sizeof units};
  sim->api->model_problem(sim->model, &problem);
  TRY(arkbolt_input_units(sim->input, &units, error));
  const double low = problem.x_min, high = problem.x_max, unit = units.x.scale;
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

static bool is_netcdf(const char *path) {
  struct stat found;
  FILE *stream = stat(path, &found) == 0 && S_ISREG(found.st_mode) ? fopen(path, "r") : NULL;
  if (!stream)
    return false;
  char magic[4] = "";
  const bool whole = fread(magic, 1, sizeof magic, stream) == sizeof magic;
  (void)fclose(stream);
  return whole && ((!memcmp(magic, "CDF", 3) && magic[3] < ' ') || !memcmp(magic + 1, "HDF", 3));
}

arkbolt_status reference_read(const char *path, const simulation *sim, int cells, solution *found,
                              arkbolt_error *error) {
  *found = (solution){0};
  const Profile *shape = &found->density;
  TRY(is_netcdf(path) ? read_result(path, sim, found, error) : read_table(path, sim, found, error));
  if (!shape->points && shape->count < cells)
    return REFUSE(error, "", "the reference %s has %d cells; it needs at least the study's %d",
                  path, shape->count, cells);
  return check_domain(path, sim, shape, error);
}
