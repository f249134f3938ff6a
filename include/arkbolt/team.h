/* The processes that share a device of two dimensions. <arkbolt/mpi.h> makes a team of a
 * communicator; the module itself knows no MPI. Every member makes the same calls of a model, in
 * the same order, and gets the same answers. */
#ifndef ARKBOLT_TEAM_H
#define ARKBOLT_TEAM_H

#include <stddef.h>
#include <sundials/sundials_nvector.h>

/* A square matrix by compressed columns, with the place of each unknown in its elimination. */
typedef struct arkbolt_sparse {
  int order;
  int *start, *row, *place;
  double *value;
} arkbolt_sparse;

typedef struct arkbolt_team arkbolt_team;

/* All its calls are collective. */
struct arkbolt_team {
  size_t size;
  int rank, ranks;

  /* In place, with the same result on every member. */
  void (*sum)(const arkbolt_team *team, double *values, size_t count);
  void (*largest)(const arkbolt_team *team, double *values, size_t count);
  void (*broadcast)(const arkbolt_team *team, int from, void *bytes, size_t count);
  /* Sends to one rank and receives from another; -1 stands for none. */
  void (*pass)(const arkbolt_team *team, int to, const double *sent, int from, double *received,
               size_t count);

  /* A SUNDIALS MPIPlusX vector of the members' parts, which it does not own; or NULL. */
  N_Vector (*join)(const arkbolt_team *team, N_Vector part);

  /* The factors of a matrix that all members hold, which it may overwrite; NULL if it is singular.
   * All members give the whole right side, and get the whole solution in its place. */
  void *(*factor)(const arkbolt_team *team, const arkbolt_sparse *matrix);
  void (*solve)(void *factors, double *values);
  void (*release)(void *factors);
};

#endif
