/* Reads a text file. */
#include "io/text/text.h"

#include <arkbolt/io.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* A pipe has no size, so this reads at most one byte past the limit. */
static arkbolt_status read_all(int file, char **text, arkbolt_error *error) {
  unsigned char *bytes = NULL;
  size_t size = 0, capacity = 0;
  ssize_t got = 1;
  while (got != 0 && size <= TEXT_MAX_BYTES) {
    if (size == capacity) {
      capacity = capacity < TEXT_MAX_BYTES / 4 ? 4 * capacity + 4096 : (size_t)TEXT_MAX_BYTES + 1;
      unsigned char *const larger = realloc(bytes, capacity);
      if (!larger) {
        free(bytes);
        return NO_MEMORY(error);
      }
      bytes = larger;
    }
    got = read(file, bytes + size, capacity - size);
    if (got < 0 && errno != EINTR) {
      const snippet cause = text_errno(errno);
      free(bytes);
      return BAD_FILE(error, "cannot read the file: %s", cause.text);
    }
    size += got > 0 ? (size_t)got : 0;
  }
  const arkbolt_status status = text_decode(bytes, size, text, error);
  free(bytes);
  return status;
}

arkbolt_status text_read(const char *path, char **text, file_identity *identity,
                         arkbolt_error *error) {
  *text = NULL;
  /* O_NONBLOCK, until it is open: a named pipe without a writer would wait for ever. */
  const int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (file < 0)
    return BAD_FILE(error, "cannot open the file: %s", text_errno(errno).text);
  struct stat facts;
  arkbolt_status status = ARKBOLT_OK;
  if (fstat(file, &facts) != 0 || fcntl(file, F_SETFL, 0) != 0)
    status = BAD_FILE(error, "cannot read the file: %s", text_errno(errno).text);
  else
    status = read_all(file, text, error);
  if (status == ARKBOLT_OK && identity)
    *identity = (file_identity){facts.st_dev, facts.st_ino};
  close(file);
  return status;
}

arkbolt_status arkbolt_text_read(const char *path, char **text, arkbolt_error *error) {
  const arkbolt_status status = text_read(path, text, NULL, error);
  if (status != ARKBOLT_OK)
    error_prefix(error, "%.400s: ", path);
  return status;
}
