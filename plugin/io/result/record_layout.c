/* A record's fields as the variables of a file. */
#include "io/result/field_forms.h"

enum { MOST_RANK = FIELD_AXES + 2 };

void axes_define(dataset *file, grid_size grid, int shared, int dimensions[AXIS_COUNT]) {
  static const char *const names[AXIS_COUNT][2] = {{"", ""},
                                                   {"cell", "x"},
                                                   {"cell_face", "face"},
                                                   {"node", "v"},
                                                   {"bounds", "bounds"},
                                                   {"energy_node", "kinetic_energy"},
                                                   {"unknown", "unknown"},
                                                   {"row", "y"},
                                                   {"contact", "contact"},
                                                   {"place", "place"}};
  for (axis i = AXIS_CELL; i < AXIS_COUNT; i++)
    if (i == AXIS_UNKNOWN && !grid.unknowns)
      dimensions[i] = dimensions[AXIS_NODE];
    else
      dimensions[i] = axis_length(grid, i) && !(i == AXIS_FACE && grid.rows)
                          ? dataset_dimension(file, names[i][shared != 0], axis_length(grid, i))
                          : -1;
  char contacts[sizeof grid.names] = "";
  for (size_t k = 0; k < grid.contacts; k++)
    text_append(contacts, sizeof contacts, "%s%s", k ? " " : "", grid.names[k]);
  if (grid.contacts)
    dataset_label(file, NC_GLOBAL, "contacts", contacts);
}

/* The axes of a field in a file, where AXIS_NONE is that of the records. Returns their number. */
static int axes_of(const layout *places, field which, const grid_size *grid, axis axes[MOST_RANK]) {
  int rank = 0;
  if (!field_in(places->fixed, which))
    axes[rank++] = AXIS_NONE;
  if (field_has_rows(which, grid))
    axes[rank++] = AXIS_ROW;
  for (int i = 0; i < FIELD_AXES && field_axes(which)[i]; i++)
    axes[rank++] = field_axes(which)[i];
  return rank;
}

int layout_define(layout *places, dataset *file, field which, const grid_size *grid,
                  const int dimensions[AXIS_COUNT], const arkbolt_units *units) {
  axis axes[MOST_RANK];
  int along[MOST_RANK] = {0};
  const int rank = axes_of(places, which, grid, axes);
  for (int i = 0; i < rank; i++)
    along[i] = dimensions[axes[i]];
  int variable = -1;
  for (int k = 0; k < field_variables(which, grid); k++) {
    const int own = dataset_define(file, field_variable_name(which, grid, k).text,
                                   field_meaning(which), NC_DOUBLE, rank, along);
    dataset_label(file, own, "units", field_unit(which, units).text);
    variable = k ? variable : own;
  }
  if (which == FIELD_X || which == FIELD_Y)
    dataset_label(file, variable, "bounds", field_name(which + 1));
  if (field_axes(which)[0] == AXIS_CELL && !field_in(FIELDS_GRID | FIELDS_RATIOS, which))
    dataset_label(file, variable, "cell_methods",
                  field_in(places->fixed, FIELD_X)
                      ? (grid->rows ? "y: x: mean" : "x: mean")
                      : (grid->rows ? "row: cell: mean" : "cell: mean"));
  places->file = file->id;
  places->held |= ONE_FIELD(which);
  return places->variables[which] = variable;
}

long layout_find(layout *places, field which, grid_size grid) {
  axis axes[MOST_RANK];
  const int rank = axes_of(places, which, &grid, axes);
  int variable = -1, found_rank = 0, dimensions[MOST_RANK];
  nc_type type = NC_NAT;
  if (field_in(fields_foreign_to(&grid), which) ||
      nc_inq_varid(places->file, field_variable_name(which, &grid, 0).text, &variable) ||
      nc_inq_var(places->file, variable, NULL, &type, &found_rank, NULL, NULL) ||
      type != NC_DOUBLE || found_rank != rank ||
      nc_inq_vardimid(places->file, variable, dimensions))
    return -1;
  long records = 1;
  for (int i = 0; i < rank; i++) {
    size_t length = 0;
    if (nc_inq_dimlen(places->file, dimensions[i], &length) ||
        (axes[i] != AXIS_NONE && length != axis_length(grid, axes[i])))
      return -1;
    if (axes[i] == AXIS_NONE)
      records = (long)length;
  }
  places->held |= ONE_FIELD(which);
  places->variables[which] = variable;
  return records;
}

static int move_fields(const layout *places, size_t position, const record *data, field_set set,
                       int writing) {
  int code = NC_NOERR;
  for (field i = 0; code == NC_NOERR && i < FIELD_COUNT; i++) {
    if (!field_in(set & places->held, i) || !data->values[i])
      continue;
    axis axes[MOST_RANK];
    size_t start[MOST_RANK] = {0}, count[MOST_RANK] = {0};
    for (int k = axes_of(places, i, &data->grid, axes); k-- > 0;) {
      start[k] = axes[k] == AXIS_NONE ? position : 0;
      count[k] = axis_length(data->grid, axes[k]);
    }
    for (int k = 0; code == NC_NOERR && k < field_variables(i, &data->grid); k++) {
      const int variable = places->variables[i] + k;
      code = writing
                 ? nc_put_vara_double(places->file, variable, start, count, data->values[i] + k)
                 : nc_get_vara_double(places->file, variable, start, count, data->values[i] + k);
    }
  }
  return code;
}

int layout_write(const layout *places, size_t position, const record *data, field_set set) {
  return move_fields(places, position, data, set, 1);
}

int layout_read(const layout *places, size_t position, const record *data, field_set set) {
  return move_fields(places, position, data, set, 0);
}
