/* The file may not exist yet, and is replaced while it is claimed, so the lock is on its folder:
 * on one byte, whose offset is a hash of the name followed by the process id. That leaves no file
 * behind, even after a kill. A folder takes only shared locks, so each command sets its own and
 * then looks for another's. */
#define _GNU_SOURCE /* for the locks that belong to an open file */
#include "command/support/paths.h"

#include "base/draft.h"

#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
  PROCESS_BITS = 22, /* Linux's limit on process ids */
  NAME_BITS = 40,
  ATTEMPTS = 8,          /* two that start together both step back */
  LONGEST_WAIT = 5000000 /* nanoseconds, between attempts */
};

/* FNV-1a. */
static uint64_t hash_bytes(const void *bytes, size_t count) {
  uint64_t hash = 0xcbf29ce484222325U;
  for (size_t i = 0; i < count; i++)
    hash = (hash ^ ((const unsigned char *)bytes)[i]) * 0x100000001b3U;
  return hash;
}

static struct flock bytes_from(off_t start, off_t length, short type) {
  return (struct flock){.l_type = type, .l_whence = SEEK_SET, .l_start = start, .l_len = length};
}

/* The id of a process that holds the name, from `first` to before `end`; else 0. */
static off_t holder_among(int folder, off_t name, off_t first, off_t end) {
  struct flock found = bytes_from(name + first, end - first, F_WRLCK);
  const bool held = first < end && fcntl(folder, F_OFD_GETLK, &found) == 0 &&
                    found.l_type != F_UNLCK && found.l_len == 1;
  return held ? found.l_start - name : 0;
}

/* 0 once the name is ours, and also on a file system that has no locks. */
static off_t try_to_claim(int folder, off_t name) {
  const off_t self = getpid();
  struct flock ours = bytes_from(name + self, 1, F_RDLCK);
  if (fcntl(folder, F_OFD_SETLK, &ours) != 0)
    return 0;
  off_t holder = holder_among(folder, name, 1, self);
  if (!holder)
    holder = holder_among(folder, name, self + 1, (off_t)1 << PROCESS_BITS);
  ours.l_type = F_UNLCK;
  if (holder)
    (void)fcntl(folder, F_OFD_SETLK, &ours);
  return holder;
}

static off_t claim_in_folder(int folder, const char *name) {
  const off_t offset =
      (off_t)(hash_bytes(name, strlen(name)) % (1ULL << NAME_BITS) << PROCESS_BITS);
  off_t holder = try_to_claim(folder, offset);
  for (int attempt = 1; holder && attempt < ATTEMPTS; attempt++) {
    const int seed[] = {getpid(), attempt};
    const struct timespec pause = {.tv_nsec = (long)(hash_bytes(seed, sizeof seed) % LONGEST_WAIT)};
    (void)nanosleep(&pause, NULL);
    holder = try_to_claim(folder, offset);
  }
  return holder;
}

arkbolt_status claim_path(const char *path, arkbolt_error *error) {
  char *target = draft_target(path);
  if (!target)
    return ARKBOLT_OK; /* the write will fail, and say why */
  char *name = strrchr(target, '/');
  *name++ = '\0';
  const int folder = open(*target ? target : "/", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  const off_t holder = folder < 0 ? 0 : claim_in_folder(folder, name);
  free(target);
  if (!holder)
    return ARKBOLT_OK; /* the folder stays open, and so holds the lock */
  (void)close(folder);
  return REFUSE(error, "",
                "%s is being written by another arkbolt (process %ld); wait for it, or name "
                "another output with -o",
                path, (long)holder);
}
