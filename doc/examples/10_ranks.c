/* A bar of two dimensions under a ramp, on the host's own communicator and its own ARKODE.
 *   cc 10_ranks.c $(pkg-config --cflags --libs arkbolt-mpi) && mpirun -n 2 ./a.out */
#include "example.h"

#include <arkbolt/mpi.h>

static double ramp(const arkbolt_point *at, void *data) {
  (void)data;
  return fmin(at->t, 0.1);
}

static arkbolt_problem bar(void) {
  arkbolt_problem problem = arkbolt_default_problem();
  problem.epsilon = 0.01;
  problem.gamma = 0.05;
  problem.doping.constant = 1;
  problem.depth = 0.25;
  problem.cells = 4;
  problem.cells_y = 2;
  problem.directions = 4;
  problem.electrode_count = 2;
  problem.electrodes[0] = (arkbolt_electrode){"source", ARKBOLT_SIDE_LEFT, .to = problem.depth};
  problem.electrodes[1] = (arkbolt_electrode){"drain", ARKBOLT_SIDE_RIGHT, .to = problem.depth,
                                              .voltage.evaluate = ramp};
  return problem;
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  arkbolt_team *team = arkbolt_team_create(MPI_COMM_WORLD);
  require(team != NULL, "out of memory");
  const arkbolt_problem problem = bar();
  arkbolt_settings settings = arkbolt_default_settings();
  settings.team = team;

  /* From here on all ranks make the same calls, and get the same answers. */
  SUNContext context = NULL;
  arkbolt_model *model = NULL;
  arkbolt_error error;
  double t = 0, currents[2];
  CHECK_SUN(arkbolt_context_create(&context));
  CHECK(arkbolt_model_create(&problem, &settings, context, &model, &error));
  N_Vector state = arkbolt_state_create(model);
  require(state != NULL, "out of memory");
  void *arkode = ARKStepCreate(arkbolt_explicit_rhs, arkbolt_implicit_rhs, t, state, context);
  CHECK(arkbolt_attach(model, arkode, state, &error));
  CHECK(arkbolt_advance(model, 0.5, state, &t, &error));
  CHECK(arkbolt_get(model, ARKBOLT_ELECTRODE_CURRENT, t, state, currents, &error));
  if (team->rank == 0)
    printf("%.6g %.6g\n", currents[0], currents[1]);

  ARKBOLT_ARK(Free)(&arkode);
  N_VDestroy(state);
  arkbolt_model_destroy(model);
  SUNContext_Free(&context);
  arkbolt_team_destroy(team);
  MPI_Finalize();
  return 0;
}
