#include "mpi/mpi_team.h"

#include <nvector/nvector_mpiplusx.h>
#include <stdlib.h>
#include <time.h>

/* MPI counts in an int. */
enum { PIECE = 1 << 27 };

/* In naps: how long a rank that has failed waits for the others, and how much longer each later
 * one does, so that only one reports. */
enum { NAP_NANOSECONDS = 1000000, PATIENCE = 5000, STAGGER = 1000 };

static int piece_of(size_t left) {
  return left < PIECE ? (int)left : PIECE;
}

static void reduce(const arkbolt_team *team, MPI_Op operation, double *values, size_t count) {
  for (size_t done = 0; done < count; done += PIECE)
    MPI_Allreduce(MPI_IN_PLACE, values + done, piece_of(count - done), MPI_DOUBLE, operation,
                  communicator_of(team));
}

static void sum(const arkbolt_team *team, double *values, size_t count) {
  reduce(team, MPI_SUM, values, count);
}

static void largest(const arkbolt_team *team, double *values, size_t count) {
  reduce(team, MPI_MAX, values, count);
}

static void broadcast(const arkbolt_team *team, int from, void *bytes, size_t count) {
  for (size_t done = 0; done < count; done += PIECE)
    MPI_Bcast((char *)bytes + done, piece_of(count - done), MPI_BYTE, from, communicator_of(team));
}

static void pass(const arkbolt_team *team, int to, const double *sent, int from, double *received,
                 size_t count) {
  for (size_t done = 0; done < count; done += PIECE)
    MPI_Sendrecv(sent + done, piece_of(count - done), MPI_DOUBLE, to < 0 ? MPI_PROC_NULL : to, 0,
                 received + done, piece_of(count - done), MPI_DOUBLE,
                 from < 0 ? MPI_PROC_NULL : from, 0, communicator_of(team), MPI_STATUS_IGNORE);
}

static N_Vector join(const arkbolt_team *team, N_Vector part) {
  N_Vector whole = N_VMake_MPIPlusX(communicator_of(team), part, part->sunctx);
  if (whole)
    (void)N_VEnableLinearCombination_MPIManyVector(whole, SUNTRUE);
  return whole;
}

arkbolt_team *arkbolt_team_create(MPI_Comm communicator) {
  MpiTeam *team = malloc(sizeof *team);
  if (!team)
    return NULL;
  team->shown = (arkbolt_team){.size = sizeof team->shown,
                               .sum = sum,
                               .largest = largest,
                               .broadcast = broadcast,
                               .pass = pass,
                               .join = join,
                               .factor = distributed_factor,
                               .solve = distributed_solve,
                               .release = distributed_release};
  MPI_Comm_dup(communicator, &team->communicator);
  MPI_Comm_rank(communicator, &team->shown.rank);
  MPI_Comm_size(communicator, &team->shown.ranks);
  return &team->shown;
}

void arkbolt_team_destroy(arkbolt_team *team) {
  if (team)
    MPI_Comm_free(&((MpiTeam *)team)->communicator);
  free(team);
}

arkbolt_team *arkbolt_team_start(void) {
  MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &(int){0});
  return arkbolt_team_create(MPI_COMM_WORLD);
}

/* The team's own communicator may hold the others in a call that this rank will never make. */
int arkbolt_team_finish(arkbolt_team *team, arkbolt_status *status, arkbolt_error *error) {
  const int ranks = team->ranks, own = *status ? team->rank : ranks;
  int first = 0, all_came = 0;
  MPI_Request request;
  MPI_Iallreduce(&own, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD, &request);
  for (long naps = 0; MPI_Test(&request, &all_came, MPI_STATUS_IGNORE), !all_came; naps++) {
    if (*status && naps > PATIENCE + (long)STAGGER * own)
      return 0; // NOLINT(clang-analyzer-optin.mpi.MPI-Checker): MPI_Test is its wait
    (void)nanosleep(&(struct timespec){0, NAP_NANOSECONDS}, NULL);
  }
  if (first < ranks) { // NOLINT(clang-analyzer-optin.mpi.MPI-Checker)
    broadcast(team, first, status, sizeof *status);
    broadcast(team, first, error, sizeof *error);
  }
  arkbolt_team_destroy(team);
  MPI_Finalize();
  return 1;
}
