/* The variables of one record, in memory and in a file. */
#ifndef ARKBOLT_IO_RESULT_RECORD_H
#define ARKBOLT_IO_RESULT_RECORD_H

#include "io/result/attributes.h"

#include <stdint.h>

/* A checksum takes its fields in this order, which is therefore part of the format. */
typedef enum field {
  FIELD_TIME,
  FIELD_DENSITY,
  FIELD_FLUX,
  FIELD_POTENTIAL,
  FIELD_FIELD,
  FIELD_F,
  FIELD_MASS,
  FIELD_FLUX_LEFT,
  FIELD_FLUX_RIGHT,
  FIELD_RESIDUAL,
  FIELD_STEPS, /* from here to the seconds: running totals */
  FIELD_REJECTED_STEPS,
  FIELD_EXPLICIT_EVALS,
  FIELD_IMPLICIT_EVALS,
  FIELD_FACTORIZATIONS,
  FIELD_WALL_SECONDS,
  FIELD_VELOCITY,
  FIELD_TEMPERATURE,
  FIELD_FACE_FLUX,
  FIELD_FLUX_Y,
  FIELD_FIELD_Y,
  FIELD_VELOCITY_Y,
  FIELD_CURRENTS, /* these two have a variable for each contact */
  FIELD_VOLTAGES,
  FIELD_CURRENT,
  FIELD_ENERGY,
  FIELD_UPPER_SHARE,
  FIELD_ENERGY_DISTRIBUTION,
  FIELD_VOLTAGE,
  FIELD_TERMINAL_CURRENT,
  FIELD_CHECKPOINT,
  FIELD_CHECKSUM,
  FIELD_MOMENTS_CHECKSUM,
  FIELD_ENERGY_CHECKSUM,
  FIELD_CHECKPOINT_CHECKSUM,
  FIELD_X,
  FIELD_X_BOUNDS,
  FIELD_FACE,
  FIELD_V,
  FIELD_V_WEIGHT,
  FIELD_Y,
  FIELD_Y_BOUNDS,
  FIELD_CONTACT_PLACES,
  FIELD_KINETIC_ENERGY,
  FIELD_KINETIC_ENERGY_WEIGHT,
  FIELD_DOPING,
  FIELD_ERROR_DENSITY,
  FIELD_ERROR_FLUX,
  FIELD_COUNT
} field;

typedef uint64_t field_set;

#define FIELDS(first, last) (((field_set)2 << (last)) - ((field_set)1 << (first)))
#define ONE_FIELD(which) FIELDS(which, which)
#define FIELDS_BASIC FIELDS(FIELD_TIME, FIELD_WALL_SECONDS)
#define FIELDS_MOMENTS FIELDS(FIELD_VELOCITY, FIELD_CURRENT)       /* which older files lack */
#define FIELDS_ENERGY FIELDS(FIELD_ENERGY, FIELD_TERMINAL_CURRENT) /* of a device alone */
#define FIELDS_RESTART FIELDS(FIELD_CHECKPOINT, FIELD_CHECKPOINT_CHECKSUM)
#define FIELDS_GRID FIELDS(FIELD_X, FIELD_KINETIC_ENERGY_WEIGHT)
#define FIELDS_BOUNDS (ONE_FIELD(FIELD_X_BOUNDS) | ONE_FIELD(FIELD_Y_BOUNDS))
#define FIELDS_OF_PLANE                                                                            \
  (FIELDS(FIELD_FLUX_Y, FIELD_VOLTAGES) | FIELDS(FIELD_Y, FIELD_CONTACT_PLACES))
#define FIELDS_OF_LINE                                                                             \
  (ONE_FIELD(FIELD_F) | FIELDS(FIELD_FLUX_LEFT, FIELD_FLUX_RIGHT) |                                \
   FIELDS(FIELD_TEMPERATURE, FIELD_FACE_FLUX) | ONE_FIELD(FIELD_CURRENT) |                         \
   FIELDS(FIELD_VOLTAGE, FIELD_TERMINAL_CURRENT) | FIELDS(FIELD_FACE, FIELD_V_WEIGHT))
#define FIELDS_ERRORS FIELDS(FIELD_ERROR_DENSITY, FIELD_ERROR_FLUX)
#define FIELDS_PER_RECORD (FIELDS_BASIC | FIELDS_MOMENTS | FIELDS_ENERGY | FIELDS_RESTART)
#define FIELDS_PER_RUN FIELDS(FIELD_X, FIELD_ERROR_FLUX)

static inline int field_in(field_set set, field which) {
  return (set & ONE_FIELD(which)) != 0;
}

const char *field_name(field which);

/* The names of its coordinates in x and v or energy, each after a space. */
const char *field_coordinates(field which);

/* What a file of this input holds. */
arkbolt_status fields_of_input(const arkbolt_input *input, int is_device, field_set *set,
                               arkbolt_error *error);

/* Without f, or with ordinates, a file keeps only the last two checkpoints: that of record r is in
 * slot r % 2. */
enum { CHECKPOINT_SLOTS = 2 };

typedef struct grid_size {
  size_t cells, velocities;
  size_t energies; /* 0 without ordinates */
  size_t unknowns; /* of a cell's checkpoint; 0: as many as the velocities */
  size_t rows;     /* of cells; 0 in one dimension */
  size_t contacts;
  char names[ARKBOLT_MOST_ELECTRODES][ARKBOLT_ELECTRODE_NAME_BYTES];
} grid_size;

/* Gives a grid one row and the contacts, if an input has two dimensions. */
void grid_size_add_plane(grid_size *grid, const arkbolt_input *input);

/* The fields that its number of dimensions has no use for. */
static inline field_set fields_foreign_to(const grid_size *grid) {
  return grid->rows ? FIELDS_OF_LINE : FIELDS_OF_PLANE;
}

grid_size grid_size_of(const arkbolt_api *api, const arkbolt_model *model);

/* The least that holds both. */
grid_size grid_size_larger(grid_size first, grid_size second);

/* Its values are in the file's units, but for the checkpoint. */
typedef struct record {
  grid_size grid;
  double *values[FIELD_COUNT]; /* NULL: left out */
} record;

size_t record_length(const record *data, field which);

/* Makes room for a set of fields, and fills it with NaN; in two dimensions for no checkpoint. Free
 * the record even if this fails. */
arkbolt_status record_create(record *data, grid_size grid, field_set set, arkbolt_error *error);
void record_free(record *data);

/* A model as a file sees it. */
typedef struct source {
  const arkbolt_api *api;
  arkbolt_model *model;
  arkbolt_units units;
} source;

/* That of a model, or NULL. */
const arkbolt_team *source_team(const source *from);

/* Fills the grid and the doping. */
arkbolt_status record_capture_grid(record *data, const source *from, arkbolt_error *error);

/* Fills what belongs to a record, but for the checksums, from a state that must be finite. */
arkbolt_status record_capture(record *data, const source *from, double t, N_Vector state,
                              double wall_seconds, arkbolt_error *error);
void record_set_work(record *data, const arkbolt_statistics *totals);

/* The CRC-32 of a set of fields, as little-endian doubles. */
double record_checksum(const record *data, field_set set);

/* A CRC-32 that goes on over more values. */
double checksum_add(double checksum, const double *values, size_t count);

typedef enum axis {
  AXIS_NONE,
  AXIS_CELL,
  AXIS_FACE,
  AXIS_NODE,
  AXIS_BOUND,
  AXIS_ENERGY,
  AXIS_UNKNOWN,
  AXIS_ROW,
  AXIS_CONTACT,
  AXIS_PLACE,
  AXIS_COUNT
} axis;

/* Where the fields are in a file. */
typedef struct layout {
  int file;
  field_set held;
  field_set fixed; /* those that have no dimension of records */
  int variables[FIELD_COUNT];
} layout;

/* Defines the dimensions of a grid. Those of a `shared` one have the names of their coordinates. */
void axes_define(dataset *file, grid_size grid, int shared, int dimensions[AXIS_COUNT]);

/* Defines a field along dimensions[AXIS_NONE], unless it is fixed, and then its own axes. */
int layout_define(layout *places, dataset *file, field which, const grid_size *grid,
                  const int dimensions[AXIS_COUNT], const arkbolt_units *units);

/* The number of a field's variables, which follow each other in a file. */
int field_variables(field which, const grid_size *grid);

/* Finds a field in a file whose grid has this size, and adds it to those held. Returns the length
 * of its first dimension, 1 if it is fixed, and -1 if it is missing or has another shape. */
long layout_find(layout *places, field which, grid_size grid);

/* Both move the fields of `set` that the file and the record have, and return a NetCDF status. The
 * record's grid may be smaller than the file's. */
int layout_write(const layout *places, size_t position, const record *data, field_set set);
int layout_read(const layout *places, size_t position, const record *data, field_set set);

#endif
