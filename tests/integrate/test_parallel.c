/* A state in SUNDIALS' vectors for MPI, as one rank sees them. */
#include "exact.h"

#include <nvector/nvector_mpiplusx.h>
#include <nvector/nvector_parallel.h>
#include <nvector/nvector_serial.h>

static void one_rank_holds_a_state(void **unused) {
  (void)unused;
  exact host;
  exact_open(&host, DIFFUSION, exact_problem(DIFFUSION, 1e-6), NULL, 0);
  const sunindextype size = N_VGetLength(host.initial);
  ARK(Free)(&host.arkode);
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

/* All ranks hold the same values. */
static int ranks = 1;

/* What the vectors need of MPI, without starting it and its daemon. MPI's profiling interface lets
 * a program define these. */
int MPI_Allreduce(const void *from, void *to, int count, MPI_Datatype type, MPI_Op op,
                  MPI_Comm comm) {
  (void)comm;
  const bool narrow = type == MPI_INT32_T || type == MPI_INT;
  if (from != MPI_IN_PLACE)
    memcpy(to, from, (size_t)count * (narrow ? 4 : 8));
  if (op == MPI_SUM && type != MPI_DOUBLE && !narrow)
    *(int64_t *)to *= ranks;
  else if (op == MPI_SUM && narrow)
    *(int32_t *)to *= ranks;
  return MPI_SUCCESS;
}

int MPI_Comm_size(MPI_Comm comm, int *size) {
  (void)comm;
  *size = ranks;
  return MPI_SUCCESS;
}

int MPI_Comm_dup(MPI_Comm comm, MPI_Comm *copy) {
  *copy = comm;
  return MPI_SUCCESS;
}

int MPI_Comm_free(MPI_Comm *comm) {
  *comm = MPI_COMM_NULL;
  return MPI_SUCCESS;
}

int MPI_Comm_rank(MPI_Comm comm, int *rank) {
  (void)comm;
  *rank = 0;
  return MPI_SUCCESS;
}

/* The global length is the state's, so a write of all of it would pass the local array's end. */
static void only_a_whole_state_is_taken(void **unused) {
  (void)unused;
  exact host;
  exact_open(&host, DRIFT, exact_problem(DRIFT, 1), NULL, 0);
  const sunindextype size = N_VGetLength(host.initial);
  for (ranks = 2; ranks > 0; ranks--) {
    N_Vector local = N_VNew_Serial(size / ranks, host.context);
    N_Vector vectors[] = {N_VNew_Parallel(MPI_COMM_SELF, size / ranks, size, host.context),
                          N_VMake_MPIPlusX(MPI_COMM_SELF, local, host.context)};
    for (int i = 0; i < 2; i++) {
      double mass = 0;
      assert_int_equal(N_VGetLength(vectors[i]), size);
      N_VConst(1, vectors[i]);
      assert_int_equal(arkbolt_implicit_rhs(0, host.state, vectors[i], host.model),
                       ranks > 1 ? -1 : 0);
      assert_int_equal(arkbolt_get(host.model, ARKBOLT_MASS, 0, vectors[i], &mass, NULL),
                       ranks > 1 ? ARKBOLT_BAD_INPUT : ARKBOLT_OK);
      N_VDestroy(vectors[i]);
    }
    N_VDestroy(local);
  }
  ranks = 1;
  exact_close(&host);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(one_rank_holds_a_state),
                                     cmocka_unit_test(only_a_whole_state_is_taken)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
