/* Teams of MPI ranks, from libarkbolt-mpi. Put one in arkbolt_settings.team, or in the options of a
 * run or a sweep. A state is then a SUNDIALS MPIPlusX vector, and rank 0 alone writes the files. */
#ifndef ARKBOLT_MPI_H
#define ARKBOLT_MPI_H

#include <arkbolt/status.h>
#include <arkbolt/team.h>
#include <mpi.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Both are collective. The team works on a copy of the communicator. NULL if memory runs out. */
ARKBOLT_EXPORT arkbolt_team *arkbolt_team_create(MPI_Comm communicator);
ARKBOLT_EXPORT void arkbolt_team_destroy(arkbolt_team *team);

/* For a program with no MPI of its own: starts MPI, and makes a team of all ranks. */
ARKBOLT_EXPORT arkbolt_team *arkbolt_team_start(void);

/* Ends that MPI, and gives all ranks the status and the error of the first that has failed. If a
 * rank fails alone, the others never come: it then returns 0, and must report its error and exit,
 * upon which mpirun ends them. */
ARKBOLT_EXPORT int arkbolt_team_finish(arkbolt_team *team, arkbolt_status *status,
                                       arkbolt_error *error);

#ifdef __cplusplus
}
#endif
#endif
