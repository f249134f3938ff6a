/* Which records of which runs or sweeps a picture shows. A fault of a file stays in its dataset. */
#ifndef ARKBOLT_COMMAND_PLOT_GALLERY_H
#define ARKBOLT_COMMAND_PLOT_GALLERY_H

#include "command/plot/figure.h"
#include "command/support/arguments.h"
#include "command/support/dataset.h"

/* A row of records: a run in time, or one curve of a sweep. */
typedef struct trace {
  dataset *file;
  size_t count;
  size_t *rows;
  double *along; /* the time or the parameter of each row, ascending */
  char *label;
  unsigned colour;
} trace;

/* One record, whose profiles are drawn. */
typedef struct snapshot {
  dataset *file;
  size_t row;
  char *label; /* or NULL */
  unsigned colour;
  bool is_start; /* the initial data, among later records */
} snapshot;

typedef struct gallery {
  dataset *first;
  bool is_sweep, is_device;
  bool in_time;    /* a run has more than a steady state */
  bool of_voltage; /* the traces are current-voltage curves */
  char *along_name, *along_unit;
  bool along_ratios; /* the values are spaced more by ratios than by differences */
  char *shared;      /* where the snapshots of several traces all lie, or NULL */
  int trace_count, snapshot_count;
  trace *traces;
  snapshot *snapshots; /* spread over a lone trace; else the last of each */
} gallery;

/* `labels` has one for each file. Refuses files that do not share their axes. Clear the gallery
 * whatever the status. */
arkbolt_status gallery_open(gallery *self, dataset *files, const list *labels,
                            arkbolt_error *error);
void gallery_clear(gallery *self);

#endif
