#include "command/support/ranks.h"

#include "command/support/paths.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#define LIBRARY_NAME "libarkbolt-mpi.so.1"

/* As Open MPI, MPICH and Slurm tell it. */
static bool is_one_of_several(void) {
  static const char *const names[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};
  for (int i = 0; i < LENGTH(names); i++) {
    const char *count = getenv(names[i]);
    if (count)
      return strtol(count, NULL, 10) > 1;
  }
  return false;
}

static void mute(ranks *self) {
  const int nowhere = open("/dev/null", O_WRONLY);
  self->muted = dup(STDERR_FILENO);
  (void)dup2(nowhere, STDOUT_FILENO);
  (void)dup2(nowhere, STDERR_FILENO);
  (void)close(nowhere);
}

arkbolt_status ranks_start(ranks *self, arkbolt_error *error) {
  *self = (ranks){.muted = -1};
  if (!is_one_of_several())
    return ARKBOLT_OK;
  char *own = path_of_own("mpi/" LIBRARY_NAME, LIBRARY_NAME);
  void *library = dlopen(path_exists(own) ? own : LIBRARY_NAME, RTLD_NOW | RTLD_GLOBAL);
  free(own);
  if (!library)
    return FAIL(error, ARKBOLT_CODE_FILE,
                "this arkbolt was built without MPI, so run it without mpirun (%s)", dlerror());
  void *symbols[] = {dlsym(library, "arkbolt_team_start"), dlsym(library, "arkbolt_team_finish")};
  arkbolt_team *(*start)(void) = NULL;
  memcpy(&start, &symbols[0], sizeof start);
  memcpy(&self->finish, &symbols[1], sizeof self->finish);
  self->team = start && self->finish ? start() : NULL;
  if (!self->team)
    return FAIL(error, ARKBOLT_CODE_MEMORY, "cannot start MPI");
  if (self->team->rank > 0)
    mute(self);
  return ARKBOLT_OK;
}

arkbolt_status ranks_finish(ranks *self, arkbolt_status status, arkbolt_error *error) {
  if (self->team && !self->finish(self->team, &status, error) && self->muted >= 0)
    (void)dup2(self->muted, STDERR_FILENO);
  return status;
}
