/* Restarts: what they keep, and the files that they refuse. */
#include "io/io_fixtures.h"

#include <netcdf.h>
#include <signal.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define PROBLEM BASE "[grid]\ncells = 8\nvelocities = 4\n"

enum { ROOM = 4096 };

static double values[ROOM];

/* A state that tells its record, and whose odd part a small epsilon would lose in f. */
static double pattern(int record, size_t i) {
  return 1 + record + (double)(i % 64) / 64;
}

static arkbolt_status write_record(arkbolt_result *result, run *made, int record) {
  for (size_t i = 0; i < api->count(made->model, ARKBOLT_CHECKPOINT); i++)
    values[i] = pattern(record, i);
  const arkbolt_status status =
      api->set(made->model, ARKBOLT_CHECKPOINT, values, made->state, &error);
  return status ? status : arkbolt_result_write(result, record / 8., made->state, record, &error);
}

static void write_old(int records, const char *const *assignments) {
  run made = run_create(PROBLEM, assignments);
  arkbolt_result *result = NULL;
  assert_ok(arkbolt_result_create("old.nc", made.input, api, made.model, NULL, &result, &error));
  for (int i = 0; i < records; i++)
    assert_ok(write_record(result, &made, i));
  assert_ok(arkbolt_result_close(result, ARKBOLT_OUTCOME_COMPLETE, &error));
  run_destroy(&made);
}

static int resumed_record;
static char note[1024];

/* Restarts, checks the state against its record's, and with `next` adds one record there. */
static arkbolt_status resume(const char *path, const char *const *assignments, const char *next) {
  run made = run_create(PROBLEM, assignments);
  arkbolt_restart *restart = NULL;
  double t = NAN;
  const arkbolt_status status =
      arkbolt_restart_read(path, made.input, api, made.model, made.state, &t, &restart, &error);
  if (status == ARKBOLT_OK) {
    resumed_record = (int)(8 * t);
    snprintf(note, sizeof note, "%s",
             arkbolt_restart_note(restart) ? arkbolt_restart_note(restart) : "");
    assert_ok(api->get(made.model, ARKBOLT_CHECKPOINT, t, made.state, values, &error));
    for (size_t i = 0; i < api->count(made.model, ARKBOLT_CHECKPOINT); i++)
      assert_near(values[i], pattern(resumed_record, i), 0);
  }
  if (status == ARKBOLT_OK && next) {
    arkbolt_result *result = NULL;
    assert_ok(arkbolt_result_create(next, made.input, api, made.model, restart, &result, &error));
    assert_ok(write_record(result, &made, resumed_record + 1));
    assert_ok(arkbolt_result_close(result, ARKBOLT_OUTCOME_COMPLETE, &error));
  }
  arkbolt_restart_destroy(restart);
  run_destroy(&made);
  return status;
}

static void restarts_onto_the_same_path(void **state) {
  (void)state;
  static const char *const choices[] = {"output.distribution=yes", "output.distribution=no"};
  for (int i = 0; i < 4; i++) {
    write_old(3, LIST("model.epsilon=1e-8", choices[i / 2]));
    for (int last = 2; last < 5; last++) {
      assert_ok(
          resume("old.nc", LIST("model.epsilon=1.0d-8", "time.end=2", choices[i % 2]), "old.nc"));
      assert_int_equal(resumed_record, last);
      assert_string_equal(note, "");
    }
    assert_int_equal(read_variable("old.nc", "time", values, ROOM), 6);
    for (int k = 0; k < 6; k++)
      assert_near(values[k], k / 8., 0);
    assert_int_equal(read_variable("old.nc", "wall_seconds", values, ROOM), 6);
    assert_near(values[5], 2 + 3 + 4 + 5, 0);
    assert_int_equal(read_variable("old.nc", "density", values, ROOM), 6 * 8);
    assert_near(values[8], pattern(1, 0), 0);
  }
}

static void changes_are_noted_and_stored(void **state) {
  (void)state;
  write_old(2, NULL);
  assert_ok(resume("old.nc", LIST("model.source=x", "boundary.left=2"), "new.nc"));
  assert_string_equal(
      note, "the problem differs from that of the old records in model.source, boundary.left");
  assert_ok(resume("new.nc", LIST("model.source=x", "boundary.left=2"), "new.nc"));
  assert_string_equal(note, "");
  assert_non_null(strstr(read_attribute("new.nc", NULL, "warnings"), "restart: at t = 0.125, the"));
}

static void a_steady_run_keeps_no_old_record(void **state) {
  (void)state;
  write_old(3, NULL);
  assert_ok(resume("old.nc", LIST("time.end=steady"), "new.nc"));
  assert_int_equal(read_variable("new.nc", "time", values, ROOM), 1);
}

static void other_grids_are_refused(void **state) {
  (void)state;
  write_old(3, NULL);
  assert_refused(resume("old.nc", LIST("grid.cells=9"), NULL),
                 "old.nc: cannot restart: the file belongs to another grid", "cells = 8, not 9");
  assert_refused(resume("old.nc", LIST("grid.velocities=6"), NULL), "velocities = 4, not 6");
  assert_refused(resume("old.nc", LIST("grid.x_max=1.001"), NULL), "another grid", "grid.x_max");
  assert_refused(resume("old.nc", LIST("grid.rule=hermite"), NULL), "another grid", "grid.rule");
  assert_refused(resume("old.nc", LIST("time.end=0.2"), NULL), "past time.end");
  assert_ok(resume("old.nc", LIST("time.end=0.25"), NULL));
}

static arkbolt_contact adopted_contact(const char *text) {
  arkbolt_input *const input = parse(text);
  arkbolt_problem problem;
  assert_ok(arkbolt_restart_adopt("old.nc", input, &error));
  assert_ok(fill(input, &problem, NULL));
  arkbolt_input_destroy(input);
  return problem.contacts[0];
}

#define BAR "[time]\nend = 1\n[device]\nlength = 1\ndoping = 1e16\n"

static void contacts_come_from_the_old_result(void **state) {
  (void)state;
  static const char *const stored[] = {BAR, BAR "contacts = reservoir\n",
                                       BAR "contacts = neutral\n"};
  for (int i = 0; i < COUNT(stored); i++) {
    write_old(1, NULL);
    int file = 0;
    assert_false(nc_open("old.nc", NC_WRITE, &file) || nc_redef(file) ||
                 nc_put_att_text(file, NC_GLOBAL, "problem", strlen(stored[i]), stored[i]) ||
                 nc_close(file));
    assert_int_equal(adopted_contact(BAR),
                     i < 2 ? ARKBOLT_CONTACT_RESERVOIR : ARKBOLT_CONTACT_NEUTRAL);
    assert_int_equal(adopted_contact(BAR "contacts = neutral\n"), ARKBOLT_CONTACT_NEUTRAL);
  }
}

static void set_attributes(int version, const char *status) {
  int file = 0;
  assert_false(nc_open("old.nc", NC_WRITE, &file) || nc_redef(file) ||
               nc_put_att_int(file, NC_GLOBAL, "format_version", NC_INT, 1, &version) ||
               nc_put_att_text(file, NC_GLOBAL, "status", strlen(status), status) ||
               nc_close(file));
}

static void foreign_files_are_refused(void **state) {
  (void)state;
  assert_refused(resume("absent.nc", NULL, NULL), "absent.nc", "cannot open");
  assert_refused(resume(".", NULL, NULL), "not a regular file");
  write_file("text.nc", PROBLEM);
  assert_refused(resume("text.nc", NULL, NULL), "is not a result");
  int file = 0;
  assert_false(nc_create("other.nc", NC_64BIT_OFFSET, &file) || nc_close(file));
  assert_refused(resume("other.nc", NULL, NULL), "no format_version");
  write_old(0, NULL);
  assert_refused(resume("old.nc", NULL, NULL), "no record");
  write_old(1, NULL);
  set_attributes(2, "complete");
  assert_refused(resume("old.nc", NULL, NULL), "format_version 2");
}

/* resume() checks the state of every file that is accepted. */
static void damage_never_gives_a_wrong_state(void **state) {
  (void)state;
  write_old(0, NULL);
  size_t header = 0, size = 0;
  free(read_file("old.nc", &header));
  write_old(3, NULL);
  char *const bytes = read_file("old.nc", &size);
  for (size_t at = 0; at < size; at += at < header ? 199 : 23) {
    write_bytes("bad.nc", bytes, at);
    assert_refused(resume("bad.nc", NULL, NULL), "bad.nc: cannot restart");
    assert_refused(arkbolt_file_check("bad.nc", &error), "bad.nc: the file is damaged");
    bytes[at] ^= 0x40;
    write_bytes("bad.nc", bytes, size);
    bytes[at] ^= 0x40;
    const arkbolt_status status = resume("bad.nc", NULL, NULL);
    if (at >= header)
      assert_refused(status, "damaged", "checksum");
    else
      assert_true(status == ARKBOLT_BAD_INPUT || (status == ARKBOLT_OK && resumed_record == 2));
  }
  assert_ok(arkbolt_file_check("old.nc", &error));
  write_bytes("bad.nc", bytes, size - 1);
  assert_refused(arkbolt_file_check("bad.nc", &error), "cut short");
  free(bytes);
}

/* The format pads the parts of a record to four bytes, unless there is only one. */
static void the_length_of_any_classic_file_is_known(void **state) {
  (void)state;
  for (int variables = 1; variables <= 2; variables++) {
    int file = 0, dimension = 0, variable = 0;
    assert_false(nc_create("other.nc", NC_64BIT_OFFSET, &file) ||
                 nc_def_dim(file, "row", NC_UNLIMITED, &dimension));
    for (int i = 0; i < variables; i++)
      assert_false(nc_def_var(file, i ? "b" : "a", NC_CHAR, 1, &dimension, &variable));
    assert_false(nc_enddef(file) || nc_put_var1_text(file, variable, &(size_t){19999}, "z") ||
                 nc_close(file));
    size_t size = 0;
    char *const bytes = read_file("other.nc", &size);
    while (bytes[size - 1] != 'z')
      size--;
    write_bytes("other.nc", bytes, size);
    assert_ok(arkbolt_file_check("other.nc", &error));
    write_bytes("other.nc", bytes, size - 1);
    assert_refused(arkbolt_file_check("other.nc", &error), "cut short");
    free(bytes);
  }
}

static void a_torn_last_record_is_dropped(void **state) {
  (void)state;
  for (int with_f = 0; with_f < 2; with_f++) {
    write_old(3, LIST(with_f ? "output.distribution=yes" : "output.distribution=no"));
    size_t size = 0;
    free(read_file("old.nc", &size));
    set_attributes(1, "running");
    assert_int_equal(truncate("old.nc", (off_t)size - 100), 0);
    assert_ok(resume("old.nc", NULL, "old.nc"));
    assert_true(resumed_record == 1 && strstr(note, "torn"));
    assert_int_equal(read_variable("old.nc", "time", values, ROOM), 3);
  }
}

/* Tells its parent of each finished record, until it is killed. */
static void write_until_killed(const char *const *assignments, int report) {
  run made = run_create(PROBLEM, assignments);
  arkbolt_result *result = NULL;
  int going = !arkbolt_result_create("old.nc", made.input, api, made.model, NULL, &result, NULL);
  for (int i = 0; going && i < 5000; i++)
    going = !write_record(result, &made, i) && write(report, "", 1) == 1;
  _exit(0);
}

static void a_kill_loses_no_finished_record(void **state) {
  (void)state;
  for (int trial = 0; trial < 20; trial++) {
    const char *const *const assignments =
        LIST("time.end=1e6", "grid.cells=200", "grid.velocities=16", "machine.threads=1",
             trial % 2 ? "output.distribution=yes" : "output.distribution=no");
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    const pid_t child = fork();
    assert_true(child >= 0);
    if (!child)
      write_until_killed(assignments, ends[1]);
    close(ends[1]);
    char mark = 0;
    assert_int_equal(read(ends[0], &mark, 1), 1);
    nanosleep(&(struct timespec){.tv_nsec = 151000L * trial}, NULL);
    kill(child, SIGKILL);
    waitpid(child, NULL, 0);
    int finished = 1;
    while (read(ends[0], &mark, 1) == 1)
      finished++;
    close(ends[0]);
    assert_ok(resume("old.nc", assignments, NULL));
    assert_true(resumed_record + 1 >= finished);
    assert_string_equal(note, "");
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_kill_loses_no_finished_record),
      cmocka_unit_test(restarts_onto_the_same_path),
      cmocka_unit_test(changes_are_noted_and_stored),
      cmocka_unit_test(a_steady_run_keeps_no_old_record),
      cmocka_unit_test(contacts_come_from_the_old_result),
      cmocka_unit_test(other_grids_are_refused),
      cmocka_unit_test(foreign_files_are_refused),
      cmocka_unit_test(damage_never_gives_a_wrong_state),
      cmocka_unit_test(the_length_of_any_classic_file_is_known),
      cmocka_unit_test(a_torn_last_record_is_dropped),
  };
  return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
