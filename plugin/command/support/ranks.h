/* The command under mpirun, where rank 0 alone speaks. */
#ifndef ARKBOLT_COMMAND_SUPPORT_RANKS_H
#define ARKBOLT_COMMAND_SUPPORT_RANKS_H

#include <arkbolt/status.h>
#include <arkbolt/team.h>

typedef struct ranks {
  arkbolt_team *team; /* NULL for a process on its own */
  int (*finish)(arkbolt_team *team, arkbolt_status *status, arkbolt_error *error);
  int muted; /* the standard error of another rank */
} ranks;

/* Loads and starts MPI only if a launcher has started several processes. */
arkbolt_status ranks_start(ranks *self, arkbolt_error *error);

/* The status of them all. */
arkbolt_status ranks_finish(ranks *self, arkbolt_status status, arkbolt_error *error);

#endif
