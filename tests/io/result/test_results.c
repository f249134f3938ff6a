/* Result and sweep files, read back with NetCDF alone. */
#include "io/io_fixtures.h"

#include <arkbolt/sundials_compat.h>
#include <dirent.h>
#include <netcdf.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#define PROBLEM                                                                                    \
  BASE "[grid]\ncells = 8\nvelocities = 4\nx_max = 2\n[initial]\ndensity = 1 + x\n"                \
       "[field]\npotential = x/100\n"

enum { CELLS = 8, VELOCITIES = 4, ROOM = 4096 };

static double values[ROOM];

static int read_values(const char *path, const char *name) {
  return read_variable(path, name, values, ROOM);
}

static arkbolt_status create(const char *path, run *made, arkbolt_result **result) {
  return arkbolt_result_create(path, made->input, api, made->model, NULL, result, &error);
}

static void assert_no_draft(void) {
  DIR *const folder = opendir(".");
  for (const struct dirent *entry; (entry = readdir(folder));)
    assert_null(strstr(entry->d_name, ".part"));
  closedir(folder);
}

static void assert_initial_data(const char *path) {
  double weights[VELOCITIES], f[CELLS * VELOCITIES], bounds[2 * CELLS], x[CELLS];
  assert_int_equal(read_variable(path, "v_weight", weights, COUNT(weights)), VELOCITIES);
  assert_int_equal(read_variable(path, "f", f, COUNT(f)), CELLS * VELOCITIES);
  assert_int_equal(read_variable(path, "x_bounds", bounds, COUNT(bounds)), 2 * CELLS);
  assert_int_equal(read_variable(path, "x", x, COUNT(x)), CELLS);
  assert_int_equal(read_values(path, "density"), CELLS);
  for (int i = 0; i < CELLS; i++) {
    double sum = 0;
    for (int k = 0; k < VELOCITIES; k++)
      sum += weights[k] * f[i * VELOCITIES + k];
    assert_true(bounds[2 * i] == i / 4. && bounds[2 * i + 1] == (i + 1) / 4.);
    assert_near(x[i], (i + 0.5) / 4, 1e-15);
    assert_near(values[i], 1 + x[i], 1e-13);
    assert_near(sum, 1 + x[i], 1e-13);
  }
  assert_int_equal(read_values(path, "field"), CELLS);
  assert_near(values[3], -0.01, 1e-13);
  assert_int_equal(read_values(path, "mass"), 1);
  assert_near(values[0], 4, 1e-13);
}

static void a_result_is_readable_after_each_record(void **state) {
  (void)state;
  run made = run_create(PROBLEM, LIST("time.implicit=relaxation", "time.method=ARS(2,2,2)"));
  arkbolt_result *result = NULL;
  assert_ok(create("r.nc", &made, &result));
  assert_int_equal(read_values("r.nc", "time"), 0);
  assert_ok(arkbolt_result_write(result, 0, made.state, 0.5, &error));
  assert_string_equal(read_attribute("r.nc", NULL, "status"), "running");
  assert_ok(arkbolt_file_check("r.nc", &error));
  assert_initial_data("r.nc");
  assert_ok(arkbolt_result_write(result, 0.25, made.state, 1.5, &error));
  assert_true(read_values("r.nc", "time") == 2 && values[1] == 0.25);
  assert_ok(arkbolt_result_close(result, ARKBOLT_OUTCOME_INTERRUPTED, &error));
  assert_true(read_values("r.nc", "wall_seconds") == 2 && values[1] == 1.5);

  assert_string_equal(read_attribute("r.nc", NULL, "status"), "interrupted");
  assert_string_equal(read_attribute("r.nc", NULL, "method"), "ars222");
  assert_string_equal(read_attribute("r.nc", NULL, "implicit"), "relaxation");
  assert_string_equal(read_attribute("r.nc", NULL, "steady"), "no");
  assert_string_equal(read_attribute("r.nc", NULL, "arkbolt_version"), ARKBOLT_VERSION);
  assert_string_equal(read_attribute("r.nc", NULL, "sundials_version"), SUNDIALS_VERSION);
  assert_string_equal(read_attribute("r.nc", "density", "cell_methods"), "x: mean");
  assert_ok(build_text(read_attribute("r.nc", NULL, "problem")));
  int file = 0, format = 0, version = 0, unlimited = -1, time = -2;
  assert_false(nc_open("r.nc", NC_NOWRITE, &file) || nc_inq_format(file, &format) ||
               nc_get_att_int(file, NC_GLOBAL, "format_version", &version) ||
               nc_inq_unlimdim(file, &unlimited) || nc_inq_dimid(file, "time", &time));
  assert_true(format == NC_FORMAT_64BIT_OFFSET && version == 1 && unlimited == time);
  nc_close(file);
  run_destroy(&made);
}

static const arkbolt_warning *two_warnings(const arkbolt_model *model, int index) {
  (void)model;
  static const arkbolt_warning warnings[] = {{"first", "seen"}, {"second", "seen too"}};
  return index < COUNT(warnings) ? &warnings[index] : NULL;
}

static void warnings_are_kept_once(void **state) {
  (void)state;
  run made = run_create(PROBLEM, LIST("time.end=steady", "output.distribution=no"));
  arkbolt_api warning_api = *api;
  warning_api.model_warning = two_warnings;
  arkbolt_result *result = NULL;
  assert_ok(
      arkbolt_result_create("r.nc", made.input, &warning_api, made.model, NULL, &result, &error));
  assert_ok(arkbolt_result_write(result, 0, made.state, 0, &error));
  assert_string_equal(read_attribute("r.nc", NULL, "warnings"), "first: seen\nsecond: seen too");
  assert_ok(arkbolt_result_close(result, ARKBOLT_OUTCOME_COMPLETE, &error));
  assert_string_equal(read_attribute("r.nc", NULL, "warnings"), "first: seen\nsecond: seen too");
  assert_string_equal(read_attribute("r.nc", NULL, "status"), "complete");
  assert_string_equal(read_attribute("r.nc", NULL, "steady"), "yes");
  assert_int_equal(read_values("r.nc", "f"), -1);
  run_destroy(&made);
}

static void a_verdict_takes_the_place_of_the_warnings(void **state) {
  (void)state;
  run made = run_create(PROBLEM, LIST("time.end=steady"));
  arkbolt_api warning_api = *api;
  warning_api.model_warning = two_warnings;
  arkbolt_result *result = NULL;
  assert_ok(
      arkbolt_result_create("r.nc", made.input, &warning_api, made.model, NULL, &result, &error));
  assert_ok(arkbolt_result_write(result, 0, made.state, 0, &error));
  assert_true(read_values("r.nc", "error_flux") == 1 && isnan(values[0]));
  const arkbolt_verdict verdict = {sizeof verdict, 0.25, 0.5, two_warnings(NULL, 1), 1, NULL};
  assert_ok(arkbolt_result_judge(result, &verdict, &error));
  assert_true(read_values("r.nc", "error_density") == 1 && values[0] == 0.25);
  assert_ok(arkbolt_result_close(result, ARKBOLT_OUTCOME_COMPLETE, &error));
  assert_true(read_values("r.nc", "error_flux") == 1 && values[0] == 0.5);
  assert_string_equal(read_attribute("r.nc", NULL, "warnings"), "second: seen too");
  run_destroy(&made);
}

static void a_record_may_follow_the_end_of_arkode(void **state) {
  (void)state;
  run made = run_create(PROBLEM, LIST("time.step=0.01"));
  void *arkode = ARKStepCreate(api->explicit_rhs, api->implicit_rhs, 0, made.state, context);
  arkbolt_result *result = NULL;
  double t = 0;
  assert_ok(api->attach(made.model, arkode, made.state, &error));
  assert_ok(api->advance(made.model, 0.05, made.state, &t, &error));
  ARKBOLT_ARK(Free)(&arkode);
  assert_ok(create("r.nc", &made, &result));
  assert_ok(arkbolt_result_write(result, t, made.state, 0, &error));
  assert_ok(arkbolt_result_close(result, ARKBOLT_OUTCOME_COMPLETE, &error));
  assert_true(read_values("r.nc", "steps") == 1 && values[0] == 5);
  run_destroy(&made);
}

static void a_state_that_is_not_finite_fails(void **state) {
  (void)state;
  run made = run_create(PROBLEM, NULL);
  arkbolt_result *result = NULL;
  unlink("r.nc");
  assert_ok(create("r.nc", &made, &result));
  N_VConst(NAN, made.state);
  assert_failed(arkbolt_result_write(result, 0, made.state, 0, &error), "finite");
  assert_ok(arkbolt_result_close(result, ARKBOLT_OUTCOME_COMPLETE, &error));
  assert_string_equal(read_attribute("r.nc", NULL, "status"), "failed");
  assert_int_equal(read_values("r.nc", "time"), 0);
  run_destroy(&made);
}

static void bad_paths_lose_nothing(void **state) {
  (void)state;
  write_file("n.csv", "0 1\n2 1\n");
  write_file("own.ini", PROBLEM "[model]\nsource = file:n.csv\n");
  run made = {NULL, NULL, NULL};
  assert_ok(arkbolt_input_read("own.ini", &made.input, &error));
  assert_ok(arkbolt_input_build(made.input, api, context, &made.model, &error));
  arkbolt_result *result = NULL;
  assert_failed(create("absent/r.nc", &made, &result), "absent/r.nc: cannot write", "No such file");
  assert_failed(create(".", &made, &result), "directory");
  assert_failed(create("", &made, &result), "cannot write");
  assert_failed(create("n.csv/r.nc", &made, &result), "Not a directory");
  assert_int_equal(mkfifo("pipe.nc", 0600), 0);
  assert_failed(create("pipe.nc", &made, &result), "not a regular file");
  assert_refused(create("./own.ini", &made, &result), "overwrite this input");
  assert_refused(create("n.csv", &made, &result), "overwrite this input");
  assert_null(result);
  assert_no_draft();
  run_destroy(&made);
}

/* NetCDF would take the first for a URL, and rewrite the others. */
static void any_name_is_a_plain_file(void **state) {
  (void)state;
  static const char *const paths[] = {"file://r.nc#mode=nczarr,file", " caf\u00E9 [1].nc",
                                      "a\\b/c\\d.nc", "c:/r.nc"};
  assert_false(mkdir("file:", 0700) || mkdir("a\\b", 0700) || mkdir("c:", 0700));
  run made = run_create(PROBLEM, NULL);
  for (int i = 0; i < COUNT(paths); i++) {
    arkbolt_result *result = NULL;
    arkbolt_restart *restart = NULL;
    double t = 0;
    assert_ok(create(paths[i], &made, &result));
    assert_ok(arkbolt_result_write(result, 0, made.state, 0, &error));
    assert_ok(arkbolt_result_close(result, ARKBOLT_OUTCOME_COMPLETE, &error));
    assert_ok(arkbolt_restart_read(paths[i], made.input, api, made.model, made.state, &t, &restart,
                                   &error));
    arkbolt_restart_destroy(restart);
    assert_int_equal(rename(paths[i], "plain.nc"), 0);
    assert_initial_data("plain.nc");
  }
  run_destroy(&made);
}

static void links_and_modes_survive(void **state) {
  (void)state;
  write_file("real.nc", "old");
  assert_false(chmod("real.nc", 0640) || symlink("real.nc", "link.nc"));
  run made = run_create(PROBLEM, NULL);
  arkbolt_result *result = NULL;
  assert_ok(create("link.nc", &made, &result));
  assert_ok(arkbolt_result_write(result, 0.5, made.state, 0, &error));
  assert_ok(arkbolt_result_close(result, ARKBOLT_OUTCOME_FAILED, &error));
  struct stat facts;
  assert_true(lstat("link.nc", &facts) == 0 && S_ISLNK(facts.st_mode));
  assert_true(stat("real.nc", &facts) == 0 && (facts.st_mode & 0777) == 0640);
  assert_string_equal(read_attribute("real.nc", NULL, "status"), "failed");
  run_destroy(&made);
}

static rlim_t limit_file_size(rlim_t bytes) {
  struct rlimit limit;
  assert_int_equal(getrlimit(RLIMIT_FSIZE, &limit), 0);
  const rlim_t previous = limit.rlim_cur;
  limit.rlim_cur = bytes;
  signal(SIGXFSZ, SIG_IGN);
  assert_int_equal(setrlimit(RLIMIT_FSIZE, &limit), 0);
  return previous;
}

/* A limit on the file's size stands in for the disk. */
static void a_full_disk_is_an_error(void **state) {
  (void)state;
  run made = run_create(PROBLEM, NULL);
  write_file("r.nc", "an earlier result");
  arkbolt_result *result = NULL;
  const rlim_t unlimited = limit_file_size(1000);
  arkbolt_status status = create("r.nc", &made, &result);
  limit_file_size(unlimited);
  assert_failed(status, "r.nc: cannot write", "too large");
  size_t size = 0;
  char *const kept = read_file("r.nc", &size);
  assert_string_equal(kept, "an earlier result");
  free(kept);
  assert_no_draft();

  assert_ok(create("r.nc", &made, &result));
  limit_file_size(20000);
  int records = 0;
  while (records < 100 && !(status = arkbolt_result_write(result, 0, made.state, 0, &error)))
    records++;
  const arkbolt_status closed = arkbolt_result_close(result, ARKBOLT_OUTCOME_COMPLETE, NULL);
  limit_file_size(unlimited);
  assert_failed(status, "r.nc: cannot write", "too large");
  assert_true(closed == ARKBOLT_FAILED && records > 0 && read_values("r.nc", "time") == records);
  assert_string_equal(read_attribute("r.nc", NULL, "status"), "failed");
  arkbolt_restart *restart = NULL;
  double t = 0;
  assert_ok(
      arkbolt_restart_read("r.nc", made.input, api, made.model, made.state, &t, &restart, &error));
  assert_non_null(strstr(arkbolt_restart_note(restart), "failed"));
  arkbolt_restart_destroy(restart);
  run_destroy(&made);
}

static void write_case(arkbolt_sweep *sweep, int index, const char *text, const char *assignment) {
  run made = run_create(text, LIST(assignment));
  assert_ok(arkbolt_sweep_write(sweep, index, made.model, 1, made.state, 0, &error));
  run_destroy(&made);
}

static void a_sweep_marks_its_cases(void **state) {
  (void)state;
  const char *const text = BASE "[grid]\ncells = 8\n[poisson]\ngamma = 1\ndoping = 1\n";
  arkbolt_input *const input = parse(text);
  arkbolt_sweep *sweep = NULL;
  const double biases[] = {-1, 0, 1, 2};
  assert_refused(arkbolt_sweep_create("s.nc", input, api, "grid.rule", 4, biases, &sweep, &error),
                 "cannot vary");
  assert_ok(arkbolt_sweep_create("s.nc", input, api, "Poisson.Bias", 4, biases, &sweep, &error));
  write_case(sweep, 3, text, "poisson.bias=2");
  write_case(sweep, 0, text, "poisson.bias=-1");
  assert_ok(arkbolt_sweep_write(sweep, 1, NULL, 0, NULL, 0, &error));
  assert_refused(arkbolt_sweep_write(sweep, 4, NULL, 0, NULL, 0, &error), "no case 4");
  assert_int_equal(read_values("s.nc", "case_status"), 4);
  assert_true(values[0] == 1 && values[1] == 2 && values[2] == 0 && values[3] == 1);
  assert_ok(arkbolt_file_check("s.nc", &error));
  assert_ok(arkbolt_sweep_close(sweep, ARKBOLT_OUTCOME_FAILED, &error));

  assert_int_equal(read_values("s.nc", "parameter"), 4);
  assert_memory_equal(values, biases, sizeof biases);
  assert_int_equal(read_values("s.nc", "field"), 4 * 8); /* no charge: the field is -bias */
  assert_near(values[0], 1, 1e-12);
  assert_near(values[3 * 8 + 7], -2, 1e-12);
  assert_true(isnan(values[8]) && isnan(values[16]));
  assert_true(read_values("s.nc", "current") == 4 && isfinite(values[0]) && isnan(values[1]));
  assert_true(read_values("s.nc", "x") == 8 && values[0] == 1. / 16);
  assert_string_equal(read_attribute("s.nc", NULL, "parameter_key"), "poisson.bias");
  assert_string_equal(read_attribute("s.nc", NULL, "method"), "bpr353");
  assert_string_equal(read_attribute("s.nc", NULL, "status"), "failed");

  run made = run_create(text, NULL);
  arkbolt_restart *restart = NULL;
  double t = 0;
  assert_refused(
      arkbolt_restart_read("s.nc", made.input, api, made.model, made.state, &t, &restart, &error),
      "not the result of a single run");
  run_destroy(&made);
  arkbolt_input_destroy(input);
}

static void a_sweep_may_vary_the_grid(void **state) {
  (void)state;
  const char *const text = BASE "[constants]\nn = 1\n[grid]\ncells = 8*n\n";
  arkbolt_input *const input = parse(text);
  arkbolt_sweep *sweep = NULL;
  assert_ok(arkbolt_sweep_create("s.nc", input, api, "constants.n", 3, (const double[]){1, 2, 1e9},
                                 &sweep, &error));
  write_case(sweep, 0, text, "constants.n=1");
  write_case(sweep, 1, text, "constants.n=2");
  assert_ok(arkbolt_sweep_close(sweep, ARKBOLT_OUTCOME_INTERRUPTED, &error));
  assert_int_equal(read_values("s.nc", "x"), 3 * 16);
  assert_true(values[7] == 15. / 16 && isnan(values[8]) && values[31] == 31. / 32);
  assert_int_equal(read_values("s.nc", "density"), 3 * 16);
  assert_near(values[7], 1, 1e-13);
  assert_true(isnan(values[8]) && isnan(values[32]));
  assert_int_equal(read_values("s.nc", "current"), -1);
  arkbolt_input_destroy(input);
}

/* A host that chooses each case's grid tells the file of none beforehand. */
static void a_sweep_makes_room_for_grids_as_they_come(void **state) {
  (void)state;
  const char *const text = BASE "[initial]\ndensity = 1 + x\n";
  static const char *const grids[] = {"grid.cells=8", "grid.cells=8", "grid.cells=16",
                                      "grid.cells=10"};
  static const int cells[] = {8, 8, 16, 10};
  arkbolt_input *const input = parse(text);
  arkbolt_sweep *sweep = NULL;
  assert_ok(arkbolt_sweep_create("s.nc", input, api, "model.epsilon", 5,
                                 (const double[]){1, 2, 3, 4, 5}, &sweep, &error));
  assert_ok(arkbolt_sweep_write(sweep, 4, NULL, 0, NULL, 0, &error));
  for (int i = 0; i < COUNT(grids); i++) {
    write_case(sweep, i, text, grids[i]);
    assert_int_equal(read_values("s.nc", "x"), i < 2 ? 8 : 5 * 16);
  }
  assert_ok(arkbolt_sweep_close(sweep, ARKBOLT_OUTCOME_COMPLETE, &error));
  assert_true(read_values("s.nc", "case_status") == 5 && values[0] == 1 && values[4] == 2);
  assert_int_equal(read_values("s.nc", "density"), 5 * 16);
  for (int i = 0; i < COUNT(cells); i++)
    for (int k = 0; k < 16; k++)
      if (k < cells[i])
        assert_near(values[16 * i + k], 1 + (k + 0.5) / cells[i], 1e-13);
      else
        assert_true(isnan(values[16 * i + k]));
  assert_no_draft();
  arkbolt_input_destroy(input);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_result_is_readable_after_each_record),
      cmocka_unit_test(warnings_are_kept_once),
      cmocka_unit_test(a_state_that_is_not_finite_fails),
      cmocka_unit_test(a_verdict_takes_the_place_of_the_warnings),
      cmocka_unit_test(a_record_may_follow_the_end_of_arkode),
      cmocka_unit_test(a_sweep_makes_room_for_grids_as_they_come),
      cmocka_unit_test(bad_paths_lose_nothing),
      cmocka_unit_test(any_name_is_a_plain_file),
      cmocka_unit_test(links_and_modes_survive),
      cmocka_unit_test(a_full_disk_is_an_error),
      cmocka_unit_test(a_sweep_marks_its_cases),
      cmocka_unit_test(a_sweep_may_vary_the_grid),
  };
  return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
