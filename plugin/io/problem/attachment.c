#include "io/problem/attachment.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct attachment {
  atomic_int users;
  pthread_mutex_t lock; /* guards the rest; a pointer that is set never changes */
  char *text;
  file_identity file;
  table *tables[CRYSTAL_COUNT]; /* as a scaled file, or a device of each material, reads it */
};

attachment *attachment_create(void) {
  attachment *const fresh = calloc(1, sizeof *fresh);
  if (!fresh || pthread_mutex_init(&fresh->lock, NULL) != 0) {
    free(fresh);
    return NULL;
  }
  fresh->users = 1;
  return fresh;
}

attachment *attachment_share(attachment *shared) {
  if (shared)
    shared->users++;
  return shared;
}

void attachment_release(attachment *shared) {
  if (!shared || --shared->users > 0)
    return;
  pthread_mutex_destroy(&shared->lock);
  for (int i = 0; i < CRYSTAL_COUNT; i++)
    table_destroy(shared->tables[i]);
  free(shared->text);
  free(shared);
}

void attachment_fill(attachment *fresh, char *text) {
  fresh->text = text;
}

arkbolt_status attachment_read(attachment *shared, const char *path, arkbolt_error *error) {
  pthread_mutex_lock(&shared->lock);
  const arkbolt_status status =
      shared->text ? ARKBOLT_OK : text_read(path, &shared->text, &shared->file, error);
  pthread_mutex_unlock(&shared->lock);
  return status;
}

const char *attachment_text(attachment *shared) {
  if (!shared)
    return NULL;
  pthread_mutex_lock(&shared->lock);
  const char *const text = shared->text;
  pthread_mutex_unlock(&shared->lock);
  return text;
}

file_identity attachment_file(attachment *shared) {
  return attachment_text(shared) ? shared->file : (file_identity){0, 0};
}

arkbolt_status attachment_table(attachment *shared, const table_request *request,
                                const table **rows, arkbolt_error *error) {
  pthread_mutex_lock(&shared->lock);
  table **const kept = &shared->tables[request->host];
  const arkbolt_status status =
      *kept ? ARKBOLT_OK : table_create(shared->text, request, kept, error);
  *rows = *kept;
  pthread_mutex_unlock(&shared->lock);
  return status;
}
