/* A team on MPI. */
#ifndef ARKBOLT_MPI_MPI_TEAM_H
#define ARKBOLT_MPI_MPI_TEAM_H

#include <arkbolt/mpi.h>

typedef struct MpiTeam {
  arkbolt_team shown; /* first, so that the host's pointer is this one */
  MPI_Comm communicator;
} MpiTeam;

static inline MPI_Comm communicator_of(const arkbolt_team *team) {
  return ((const MpiTeam *)team)->communicator;
}

/* distributed_lu.c: the team's last three entries, by SuperLU_DIST. */
void *distributed_factor(const arkbolt_team *team, const arkbolt_sparse *matrix);
void distributed_solve(void *factors, double *values);
void distributed_release(void *data);

#endif
