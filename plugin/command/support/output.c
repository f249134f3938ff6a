#include "command/support/output.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

bool output_is_stream(const char *path) {
  return !strcmp(path, "-") || !strcmp(path, "/dev/stdout") || !strcmp(path, "/dev/stderr") ||
         !strncmp(path, "/dev/fd/", strlen("/dev/fd/"));
}

output_file output_open(const char *path) {
  output_file file = {.path = path};
  if (!strcmp(path, "-")) {
    file.stream = stdout;
    return file;
  }
  file.cause = output_is_stream(path) ? DRAFT_NOT_REGULAR : draft_open(&file.disk, path);
  if (file.cause && file.cause != DRAFT_NOT_REGULAR)
    return file;
  file.stream = fopen(file.cause ? path : file.disk.path, "wb");
  file.cause = file.stream ? 0 : errno;
  return file;
}

arkbolt_status output_close(output_file *file, arkbolt_error *error) {
  int cause = file->cause;
  if (file->stream) {
    const bool failed = ferror(file->stream);
    if ((file->stream == stdout ? fflush(stdout) : fclose(file->stream)) != 0 || failed)
      cause = errno ? errno : EIO;
  }
  if (!cause)
    cause = draft_publish(&file->disk);
  (void)draft_close(&file->disk); /* nothing was written through it */
  const char *name = strcmp(file->path, "-") ? file->path : "to standard output";
  return cause ? FAIL(error, ARKBOLT_CODE_FILE, "cannot write %s: %s", name, strerror(cause))
               : ARKBOLT_OK;
}
