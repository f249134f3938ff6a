/* A host that runs short of memory hears of it from a status, and from nowhere else. Each trial is
 * a child process with a limit on its address space. */
#include "exact.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* Exit statuses that no library gives. */
enum { SOLVED = 40, REFUSED, MISLED };

#ifdef __SANITIZE_ADDRESS__
const char *__asan_default_options(void);  // NOLINT: the sanitizer's own name
const char *__asan_default_options(void) { // NOLINT
  return "allocator_may_return_null=1:quarantine_size_mb=0";
}
#endif

static rlim_t address_space(void) {
  char line[128] = "";
  FILE *file = fopen("/proc/self/statm", "r");
  assert_true(file && fgets(line, sizeof line, file));
  (void)fclose(file);
  return strtoul(line, NULL, 10) * (rlim_t)sysconf(_SC_PAGESIZE);
}

static int solve_within(exact *host, bool steady, rlim_t megabytes) {
  const rlim_t bytes = address_space() + (megabytes << 20U);
  if (setrlimit(RLIMIT_AS, &(struct rlimit){bytes, bytes}))
    return MISLED;
  const arkbolt_status status =
      steady ? arkbolt_steady(host->model, 0, host->state, &host->error)
             : arkbolt_advance(host->model, 1e-3, host->state, &host->t, &host->error);
  if (status == ARKBOLT_OK)
    return SOLVED;
  if (strstr(host->error.message, "out of memory"))
    return REFUSED;
  (void)fprintf(stderr, "%s\n", host->error.message);
  return MISLED;
}

static int trial(exact *host, bool steady, rlim_t megabytes) {
  FILE *output = tmpfile();
  assert_non_null(output);
  (void)fflush(NULL);
  const pid_t child = fork();
  if (child == 0) {
    (void)dup2(fileno(output), STDOUT_FILENO);
    (void)dup2(fileno(output), STDERR_FILENO);
    const int outcome = solve_within(host, steady, megabytes);
    (void)fflush(NULL);
    _exit(outcome);
  }
  int status = 0;
  char printed[256] = "";
  assert_int_equal(waitpid(child, &status, 0), child);
  (void)fseek(output, 0, SEEK_SET);
  if (fgets(printed, sizeof printed, output) || !WIFEXITED(status))
    fail_msg("with %lu MB: status %d, %s", (unsigned long)megabytes, status, printed);
  (void)fclose(output);
  return WEXITSTATUS(status);
}

static void superlu_neither_prints_nor_exits(void **unused) {
  (void)unused;
  for (int steady = 0; steady < 2; steady++) {
    arkbolt_problem problem = arkbolt_default_problem();
    problem.epsilon = 1;
    problem.cells = 1500;
    problem.left_inflow.constant = 2;
    arkbolt_settings settings = fixed_steps(1e-3, ARKBOLT_SPLITTING_TRANSPORT);
    settings.solver = ARKBOLT_SOLVER_SUPERLU;
    settings.threads = 1;
    exact host;
    exact_open(&host, DRIFT, problem, &settings, 0);
    arkbolt_silence(host.arkode, host.context);
    int outcome = REFUSED, refusals = -1;
    for (rlim_t megabytes = 8; outcome == REFUSED && megabytes < 4000; megabytes += megabytes / 4) {
      outcome = trial(&host, steady, megabytes);
      refusals++;
    }
    assert_int_equal(outcome, SOLVED);
    assert_true(refusals > 0);
    exact_close(&host);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(superlu_neither_prints_nor_exits)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
