/* Versions, and how a call reports failure. In every header, an enum only grows at its end, and so
 * does a struct that starts with its size. */
#ifndef ARKBOLT_STATUS_H
#define ARKBOLT_STATUS_H

#define ARKBOLT_VERSION "1.0.0"

/* Changes only if a program built for the previous value would break. */
#define ARKBOLT_ABI_VERSION 1

#if defined(__GNUC__)
#define ARKBOLT_EXPORT __attribute__((visibility("default")))
#else
#define ARKBOLT_EXPORT
#endif

/* The first three are also the command's exit statuses. */
typedef enum arkbolt_status {
  ARKBOLT_OK = 0,
  ARKBOLT_FAILED = 1,    /* the computation, the memory or a write failed */
  ARKBOLT_BAD_INPUT = 2, /* an argument has to change */
  ARKBOLT_ROOT_FOUND = 3 /* no failure: ARKODE stopped at a root of the host's function */
} arkbolt_status;

/* Filled by a call that fails. Every call accepts NULL in its place. It never changes. */
typedef struct arkbolt_error {
  char key[64];       /* the problem-file key at fault, such as "grid.cells", or "" */
  char message[1024]; /* the cause and, where there is one, the remedy */
} arkbolt_error;

#endif
