/* Versions, and how a call reports failure. In every header, an enum only grows at its end, and so
 * does a struct that starts with its size. */
#ifndef ARKBOLT_STATUS_H
#define ARKBOLT_STATUS_H

#define ARKBOLT_VERSION "1.1.0"

/* Changes only if a program built for the previous value would break. */
#define ARKBOLT_ABI_VERSION 1

#if defined(__GNUC__)
#define ARKBOLT_EXPORT __attribute__((visibility("default")))
#else
#define ARKBOLT_EXPORT
#endif

/* Compiled into the host, which so needs no link to the module. The module exports these functions
 * too, for other languages. */
#ifndef ARKBOLT_INLINE
#define ARKBOLT_INLINE static inline
#endif

/* The first three are also the command's exit statuses. */
typedef enum arkbolt_status {
  ARKBOLT_OK = 0,
  ARKBOLT_FAILED = 1,    /* the computation, the memory or a write failed */
  ARKBOLT_BAD_INPUT = 2, /* an argument has to change */
  ARKBOLT_ROOT_FOUND = 3 /* no failure: ARKODE stopped at a root of the host's function */
} arkbolt_status;

/* The kind of a failure. */
typedef enum arkbolt_code {
  ARKBOLT_CODE_NONE,
  ARKBOLT_CODE_INPUT,       /* an argument, a key or a value is refused */
  ARKBOLT_CODE_MEMORY,      /* memory or threads ran out */
  ARKBOLT_CODE_FILE,        /* a file could not be read or written */
  ARKBOLT_CODE_NOT_FINITE,  /* the solution, or a function of the problem */
  ARKBOLT_CODE_CONVERGENCE, /* an iteration or the step control gave up */
  ARKBOLT_CODE_UNSTABLE,    /* the solution has blown up */
  ARKBOLT_CODE_UNRESOLVED,  /* the grids are too coarse for a solution */
  ARKBOLT_CODE_LIMIT,       /* a limit on the steps or the work was reached */
  ARKBOLT_CODE_STOPPED,     /* a callback asked to stop */
  ARKBOLT_CODE_CALLBACK     /* a term of the host's failed */
} arkbolt_code;

/* Filled by a call that fails. Every call accepts NULL in its place. Its size never changes. */
typedef struct arkbolt_error {
  char key[64];      /* the problem-file key at fault, such as "grid.cells", or "" */
  char message[984]; /* for people: the cause and, where there is one, the remedy */
  arkbolt_code code;
  int line; /* of the key in its file; -1: the message names another origin; 0: it names none */
  /* Where and when, in the units of the message; NaN for what does not apply. */
  double place[3], t;
} arkbolt_error;

#endif
