/* A state in SUNDIALS' parallel vector, on one rank. */
#include "exact.h"

#include <nvector/nvector_parallel.h>

static void one_rank_holds_a_state(void **unused) {
  (void)unused;
  exact host;
  exact_open(&host, DIFFUSION, exact_problem(DIFFUSION, 1e-6), NULL, 0);
  const sunindextype size = N_VGetLength(host.initial);
  ARKStepFree(&host.arkode);
  N_VDestroy(host.state);
  host.state = N_VNew_Parallel(MPI_COMM_SELF, size, size, host.context);
  assert_ok(arkbolt_set(host.model, ARKBOLT_CHECKPOINT, N_VGetArrayPointer(host.initial),
                        host.state, &host.error),
            &host.error);
  host.arkode =
      ARKStepCreate(arkbolt_explicit_rhs, arkbolt_implicit_rhs, 0, host.state, host.context);
  assert_ok(arkbolt_attach(host.model, host.arkode, host.state, &host.error), &host.error);
  exact_advance(&host, 0.02);
  exact_evolve(&host, 0.03);
  exact_advance(&host, 0.05);
  assert_close(exact_signal(&host, host.state), exp(-WAVE_RATE * 0.05), 5e-5);
  assert_true(exact_statistics(&host).last_error > 0);
  assert_int_equal(arkbolt_advance(host.model, 1, host.initial, &host.t, NULL), ARKBOLT_BAD_INPUT);
  exact_close(&host);
}

/* The vector's sums over one rank, without starting MPI and its daemon. MPI's profiling interface
 * lets a program define these. */
int MPI_Allreduce(const void *from, void *to, int count, MPI_Datatype type, MPI_Op op,
                  MPI_Comm comm) {
  (void)op, (void)comm;
  if (from != MPI_IN_PLACE)
    memcpy(to, from, (size_t)count * (type == MPI_INT32_T || type == MPI_INT ? 4 : 8));
  return MPI_SUCCESS;
}

static int ranks = 1;

int MPI_Comm_size(MPI_Comm comm, int *size) {
  (void)comm;
  *size = ranks;
  return MPI_SUCCESS;
}

static void several_ranks_are_refused(void **unused) {
  (void)unused;
  exact host;
  double mass = 0;
  exact_open(&host, DRIFT, exact_problem(DRIFT, 1), NULL, 0);
  const sunindextype size = N_VGetLength(host.initial);
  N_Vector spread = N_VNew_Parallel(MPI_COMM_SELF, size, size, host.context);
  ranks = 2;
  assert_int_equal(arkbolt_get(host.model, ARKBOLT_MASS, 0, spread, &mass, NULL),
                   ARKBOLT_BAD_INPUT);
  ranks = 1;
  N_VDestroy(spread);
  exact_close(&host);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(one_rank_holds_a_state),
                                     cmocka_unit_test(several_ranks_are_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
