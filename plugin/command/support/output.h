/* A table or a picture being written. An old file stays until the new one is whole. */
#ifndef ARKBOLT_COMMAND_SUPPORT_OUTPUT_H
#define ARKBOLT_COMMAND_SUPPORT_OUTPUT_H

#include "base/draft.h"
#include "command/support/support.h"

typedef struct output_file {
  const char *path;
  FILE *stream; /* NULL if it cannot be opened */
  draft disk;
  int cause;
} output_file;

/* Whether the path names a stream that the shell has opened, perhaps on a regular file. */
bool output_is_stream(const char *path);

/* "-" is standard output. A pipe or a device is written directly. */
output_file output_open(const char *path);

/* Puts the file at its path if every write succeeded. */
arkbolt_status output_close(output_file *file, arkbolt_error *error);

#endif
