/* Whether the machine has the memory and the threads that a model will ask for. */
#include "slab/table/entries.h"

#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>

enum {
  FEWEST_CHOSEN = 16,   /* velocities, where the module chooses them */
  STEADY_VECTORS = 4,   /* of the state's length, at the least */
  ARKODE_VECTORS = 10,  /* besides two for each stage */
  SMALL_BYTES = 1 << 24 /* less than the libraries take: not worth asking the system about */
};

/* Lower bounds, in bytes. A run in time may fill only half of the room for its factors. */
typedef struct Need {
  double filled, reserved;
} Need;

static double unknowns_of(const arkbolt_problem *problem) {
  return (double)problem->cells * (problem->velocities ? problem->velocities : FEWEST_CHOSEN);
}

/* The band of dense blocks, where it is certain to be factored. */
static double factor_entries(const arkbolt_problem *problem, const arkbolt_settings *settings) {
  const bool adaptive = settings->step == 0 && settings->cfl == 0;
  const bool transport = isinf(settings->end) ||
                         settings->splitting == ARKBOLT_SPLITTING_TRANSPORT ||
                         (settings->splitting == ARKBOLT_SPLITTING_AUTO && adaptive);
  if (settings->end == 0 || !transport || problem->rule == ARKBOLT_RULE_PIECEWISE ||
      settings->solver == ARKBOLT_SOLVER_SUPERLU)
    return 0;
  const int reach =
      (settings->order + 1) / 2 * (problem->left == ARKBOLT_BOUNDARY_PERIODIC ? 2 : 1);
  return (2.0 * reach + 1) * problem->cells * problem->velocities * problem->velocities;
}

static Need memory_needed(const arkbolt_problem *problem, const arkbolt_settings *settings) {
  const bool steady = isinf(settings->end);
  const int vectors = settings->end == 0 ? 1
                      : steady           ? STEADY_VECTORS
                                         : ARKODE_VECTORS + 2 * settings->method->info.stages;
  const double states = vectors * unknowns_of(problem) * sizeof(double);
  const double factors = factor_entries(problem, settings) * sizeof(double);
  return (Need){states + (steady ? factors : factors / 2), states + factors};
}

static double process_limit(int resource) {
  struct rlimit limit;
  return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY
             ? (double)limit.rlim_cur
             : INFINITY;
}

/* A container's limit, which the kernel enforces by a kill. */
static double container_limit(void) {
  char text[32] = "";
  FILE *file = fopen("/sys/fs/cgroup/memory.max", "r");
  if (file) {
    (void)!fgets(text, sizeof text, file);
    (void)fclose(file);
  }
  const double limit = strtod(text, NULL); /* 0 for "max" */
  return limit > 0 ? limit : INFINITY;
}

static double machine_memory(void) {
  struct sysinfo machine;
  if (sysinfo(&machine) != 0)
    return INFINITY;
  return fmin((double)machine.totalram * machine.mem_unit, container_limit()) +
         (double)machine.totalswap * machine.mem_unit;
}

static arkbolt_status check_memory(const arkbolt_problem *problem, double need, double room,
                                   const char *owner, arkbolt_error *error) {
  if (need <= room)
    return ARKBOLT_OK;
  report_error(error, ARKBOLT_CODE_MEMORY, "grid.cells",
               "out of memory: %d cells need at least %.3g GB, and %s %.3g GB; "
               "lower grid.cells or grid.velocities",
               problem->cells, need / 1e9, owner, room / 1e9);
  return ARKBOLT_FAILED;
}

static void *wait_at_gate(void *gate) {
  (void)pthread_mutex_lock(gate);
  (void)pthread_mutex_unlock(gate);
  return NULL;
}

/* How many threads, this one included, can exist at once; at most `wanted`. */
static int threads_that_start(int wanted) {
  pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
  pthread_t *threads = calloc((size_t)wanted, sizeof *threads);
  int started = 1;
  (void)pthread_mutex_lock(&gate);
  while (threads && started < wanted &&
         pthread_create(&threads[started], NULL, wait_at_gate, &gate) == 0)
    started++;
  (void)pthread_mutex_unlock(&gate);
  for (int i = 1; i < started; i++)
    (void)pthread_join(threads[i], NULL);
  free(threads);
  return started;
}

static double stack_size(void) {
  pthread_attr_t defaults;
  size_t size = 0;
  if (pthread_attr_init(&defaults) == 0) {
    (void)pthread_attr_getstacksize(&defaults, &size);
    (void)pthread_attr_destroy(&defaults);
  }
  return (double)size;
}

/* OpenMP ends the process if it cannot start a thread, so more than one for each processor are
 * tried first. `room` is the address space that the grid leaves. */
static arkbolt_status check_threads(int threads, double room, arkbolt_error *error) {
  const double stacks = (threads - 1) * stack_size();
  if (stacks <= room && (threads <= omp_get_num_procs() || threads_that_start(threads) == threads))
    return ARKBOLT_OK;
  report_error(
      error, ARKBOLT_CODE_MEMORY, "machine.threads",
      "%d threads cannot be started: their stacks need %.3g GB, and the process is limited "
      "in memory or in threads; lower machine.threads to at most %d, the processors here",
      threads, stacks / 1e9, omp_get_num_procs());
  return ARKBOLT_FAILED;
}

arkbolt_status resources_check(const arkbolt_problem *problem, const arkbolt_settings *settings,
                               arkbolt_error *error) {
  const Need need = memory_needed(problem, settings);
  const bool threaded = settings->threads > 1 && unknowns_of(problem) >= THREADED_UNKNOWNS;
  if (need.reserved < SMALL_BYTES && !threaded)
    return ARKBOLT_OK;
  const double addresses = fmin(process_limit(RLIMIT_AS), process_limit(RLIMIT_DATA));
  TRY(check_memory(problem, need.reserved, addresses, "the process is limited to", error));
  TRY(check_memory(problem, need.filled, machine_memory(), "this machine has", error));
  return threaded ? check_threads(settings->threads, addresses - need.reserved, error) : ARKBOLT_OK;
}
