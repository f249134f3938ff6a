/* The distance between two meshes, and the estimate that hosts ask for. */
#include "base/fixtures.h"
#include "core/trace.h"

FUNCTION(barrier, X, -exp(-pow((x - 0.5) / 0.1, 2)));

static const TraceLayout PLANE = {
    .dimensions = 2,
    .field_count = 2,
    .fields = {{"density", ARKBOLT_DENSITY, NORM_INTEGRAL, CELL_MEANS, 0},
               {"flux", ARKBOLT_FACE_FLUX, NORM_LARGEST, FACE_VALUES, 1}}};

static double mean_of_exp(const double *face) {
  return (exp(face[1]) - exp(face[0])) / (face[1] - face[0]);
}

/* Both fields are exp(x + y) + shift, on faces that bend away from equal ones. */
static Trace plane_of(int columns, int rows, double bend, double shift) {
  Trace trace = {.layout = &PLANE,
                 .cells = {columns, rows},
                 .sizes = {(size_t)(columns * rows), (size_t)(columns * (rows + 1))}};
  assert_true(trace_reserve_mesh(&trace));
  for (int axis = 0; axis < 2; axis++)
    for (int i = 0; i <= trace.cells[axis]; i++) {
      const double even = (double)i / trace.cells[axis];
      trace.faces[axis][i] = even + bend * even * (1 - even);
    }
  const Snapshot *now = trace_append(&trace, 0);
  for (int j = 0; j <= rows; j++)
    for (int i = 0; i < columns; i++) {
      const double along_x = mean_of_exp(trace.faces[0] + i);
      now->values[1][i + columns * j] = along_x * exp(trace.faces[1][j]) + shift;
      if (j < rows)
        now->values[0][i + columns * j] = along_x * mean_of_exp(trace.faces[1] + j) + shift;
    }
  return trace;
}

static void test_meshes_that_share_no_face_agree_on_one_function(void **unused) {
  (void)unused;
  Trace a = plane_of(41, 23, 0.4, 0.25), b = plane_of(29, 37, 0, 0), difference;
  assert_near(trace_integral(&b, 0, 0), pow(M_E - 1, 2), 1e-12);
  assert_true(trace_subtract(&a, &b, 2, &difference));
  assert_int_equal(difference.cells[0], 29);
  assert_int_equal(difference.cells[1], 23);
  assert_int_equal(difference.sizes[1], 29 * 24);
  for (int field = 0; field < 2; field++)
    for (size_t i = 0; i < difference.sizes[field]; i++)
      assert_near(difference.snapshots[0].values[field][i], 0.5, 1e-7);
  trace_clear(&difference);
  trace_clear(&a);
  trace_clear(&b);
}

/* The flux over this barrier is 0.0035599, by two independent solvers. */
static void check_barrier(arkbolt_rule rule, int cells, int velocities, const char *culprit) {
  arkbolt_problem problem = problem_at(1, cells);
  problem.potential = barrier;
  problem.right_inflow.constant = 0.9;
  problem.rule = rule;
  problem.velocities = velocities;
  Run run = solved(&problem, settings_of(ARKBOLT_SPLITTING_TRANSPORT, INFINITY, 0), NULL);
  double before = 0, after = 0;
  arkbolt_accuracy accuracy = {.size = sizeof accuracy};
  assert_int_equal(arkbolt_get(run.model, ARKBOLT_FLUX_RIGHT, 0, run.state, &before, NULL), 0);
  assert_int_equal(arkbolt_steady_error(run.model, 0, run.state, &accuracy, NULL), ARKBOLT_OK);
  assert_int_equal(arkbolt_get(run.model, ARKBOLT_FLUX_RIGHT, 0, run.state, &after, NULL), 0);
  assert_near(after, before, 0);
  assert_near(log2(accuracy.flux / fabs(before / 0.0035599 - 1)), 0, 1);
  assert_string_equal(accuracy.key, culprit);
  accuracy.size = 0;
  assert_int_equal(arkbolt_steady_error(run.model, 0, run.state, &accuracy, NULL),
                   ARKBOLT_BAD_INPUT);
  run_destroy(&run);
}

static void test_a_host_learns_the_error_and_its_cause(void **unused) {
  (void)unused;
  check_barrier(ARKBOLT_RULE_HALF_RANGE, 100, 16, "grid.velocities");
  check_barrier(ARKBOLT_RULE_PIECEWISE, 30, 96, "grid.cells");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_meshes_that_share_no_face_agree_on_one_function),
      cmocka_unit_test(test_a_host_learns_the_error_and_its_cause),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
