/* A NetCDF file of ours, open to be read or being written beside its path. It keeps its first
 * failure, so a caller makes many calls and then asks dataset_status(). The command compiles this
 * too, for its studies and exports. */
#ifndef ARKBOLT_IO_RESULT_DATASET_H
#define ARKBOLT_IO_RESULT_DATASET_H

#include "base/draft.h"

#include <arkbolt/result.h>
#include <netcdf.h>
#include <stdbool.h>
#include <sys/types.h>

enum { LONGEST_PADDED_LABEL = 8192 };

/* All zeros is no file. */
typedef struct dataset {
  char *path; /* for messages */
  int id;
  bool is_open, writing;
  int code; /* of the first failure: NetCDF's, errno or a draft's */
  draft disk;
  size_t records; /* the whole ones that were written */
  off_t size;     /* where they end, or 0 if that is not tracked */
} dataset;

/* Keeps the first failure; true while there is none. */
bool dataset_ok(dataset *file, int code);
arkbolt_status dataset_status(const dataset *file, arkbolt_error *error);

/* A classic 64-bit file in define mode, with the attributes that all of ours have. */
dataset dataset_create(const char *path, const char *content, const char *problem);

int dataset_dimension(dataset *file, const char *name, size_t length);
int dataset_define(dataset *file, const char *name, const char *meaning, nc_type type, int rank,
                   const int *dimensions);
void dataset_label(dataset *file, int variable, const char *name, const char *text);
void dataset_number(dataset *file, int variable, const char *name, double value);

/* A global attribute that changes later. Zeros pad it to `size`, so that nothing in the header ever
 * moves and a kill while it is rewritten does no harm. */
void dataset_padded_label(dataset *file, const char *name, const char *text, size_t size);

/* The `status` of a file that grows: "running", and at last its outcome. A failure of the disk
 * makes that `failed`. */
void dataset_set_running(dataset *file);
void dataset_set_outcome(dataset *file, arkbolt_outcome outcome);

/* Lets others read what is written so far. It replaces an old file only if `worth_keeping`. */
arkbolt_status dataset_sync(dataset *file, bool worth_keeping, arkbolt_error *error);

/* All three free the dataset. A file that is not yet at its path gets there by dataset_close(), by
 * dataset_abandon() only if no old file is there, and by dataset_discard() never. */
arkbolt_status dataset_close(dataset *file, arkbolt_error *error);
arkbolt_status dataset_abandon(dataset *file, arkbolt_error *error);
arkbolt_status dataset_discard(dataset *file, arkbolt_error *error);

/* Refuses a file that is damaged, or of a later format. On success the caller closes it. */
arkbolt_status dataset_open(const char *path, dataset *file, arkbolt_error *error);

/* The same for a file whose header the caller has checked. The message does not name the file. */
arkbolt_status dataset_open_checked(const char *path, dataset *file, arkbolt_error *error);

/* A text attribute, which the caller frees; NULL if there is none. */
char *dataset_read_label(const dataset *file, int variable, const char *name);
bool dataset_label_is(const dataset *file, const char *name, const char *expected);
bool dataset_is_steady(const dataset *file);

/* 0 if the file has no such dimension. */
size_t dataset_length(const dataset *file, const char *dimension);

#endif
