/* Strong fields, graded meshes and varying rates, against formulas. */
#include "base/fixtures.h"
#include "base/lapack.h"
#include <complex.h>

static arkbolt_problem piecewise_at(double epsilon, int cells, int velocities) {
  arkbolt_problem problem = problem_at(epsilon, cells);
  problem.rule = ARKBOLT_RULE_PIECEWISE;
  problem.velocities = velocities;
  return problem;
}

static double scalar_of(const Run *run, arkbolt_quantity quantity, double t) {
  double value = NAN;
  assert_int_equal(arkbolt_get(run->model, quantity, t, run->state, &value, NULL), ARKBOLT_OK);
  return value;
}

static double tilted(const arkbolt_point *at, void *slope) {
  return *(const double *)slope * at->x;
}

FUNCTION(swell, X, 1 + 0.5 * cos(2 * M_PI * x));

static arkbolt_problem ring(double *field, int cells, int velocities) {
  arkbolt_problem problem = piecewise_at(1, cells, velocities);
  problem.left = problem.right = ARKBOLT_BOUNDARY_PERIODIC;
  problem.potential = (arkbolt_function){tilted, field, 0, ~(unsigned)X};
  problem.initial = swell;
  return problem;
}

static double fastest_growth(const Run *run) {
  SUNMatrix jacobian = dense_jacobian(run);
  const int size = (int)run->size, one = 1, room = 40 * size;
  double *real = calloc(42 * (size_t)size, sizeof *real), *imaginary = real + size;
  int info = 0;
  dgeev_("N", "N", &size, SUNDenseMatrix_Data(jacobian), &size, real, imaginary, NULL, &one, NULL,
         &one, imaginary + size, &room, &info, 1, 1);
  assert_int_equal(info, 0);
  double growth = -INFINITY;
  for (int i = 0; i < size; i++)
    growth = fmax(growth, real[i]);
  free(real);
  SUNMatDestroy(jacobian);
  return growth;
}

/* The mass is a mode that stays, so the largest real part is 0. */
static void no_mode_grows_in_a_uniform_field(void **unused) {
  (void)unused;
  double fields[] = {0.05, -0.3, 1, 3, -10, 30, 100};
  for (int i = 0; i < COUNT(fields); i++) {
    const arkbolt_problem problem = ring(&fields[i], 8, 32);
    Run run = run_create(&problem, settings_of(ARKBOLT_SPLITTING_TRANSPORT, 20, 0), NULL);
    assert_near(fastest_growth(&run), 0, 1e-9);
    assert_int_equal(run_finish(&run), ARKBOLT_OK);
    assert_near(scalar_of(&run, ARKBOLT_MASS, 20), 1, 1e-10);
    run_destroy(&run);
  }
}

/* f/M = density + eps v drift solves the equation at every eps, if
 *   drift = -(density' + 2 E density) / rate  and  G = v^2 drift' + E drift (2 v^2 - 1). */
static double complex made_density(double complex x) {
  return 1 + 0.3 * csin(2 * M_PI * x + 1);
}

static double complex made_field(double complex x) {
  return -0.2 * M_PI * ccos(2 * M_PI * x);
}

static double complex made_rate(double complex x, double complex field) {
  return (1.5 + 0.5 * csin(2 * M_PI * x + 2)) * csqrt(1 + field * field);
}

static double complex made_drift(double complex x) {
  return -(0.6 * M_PI * ccos(2 * M_PI * x + 1) + 2 * made_field(x) * made_density(x)) /
         made_rate(x, made_field(x));
}

/* An imaginary step gives the derivative with no cancellation. */
FUNCTION(made_source, X | V,
         v *v *cimag(made_drift(x + 1e-30 * I)) / 1e-30 +
             creal(made_field(x) * made_drift(x)) * (2 * v * v - 1));
FUNCTION(made_potential, X, 0.1 * sin(2 * M_PI * x));
FUNCTION(made_collisions, X | FIELD, creal(made_rate(x, field)));
FUNCTION(uneven, X, 1.5 + 0.7 * sin(2 * M_PI * x + 0.5));

static double made_inflow(const arkbolt_point *at, void *signed_epsilon) {
  return creal(made_density(0) + *(const double *)signed_epsilon * at->v * made_drift(0));
}

static double manufactured_error(double epsilon, int cells) {
  double inward[] = {epsilon, -epsilon}, faces[200], error = 0;
  arkbolt_problem problem = piecewise_at(epsilon, cells, epsilon < 1 ? 48 : 256);
  problem.v_max = 5.5;
  problem.spacing = uneven;
  problem.potential = made_potential;
  problem.rate = made_collisions;
  problem.source = made_source;
  problem.left_inflow = (arkbolt_function){made_inflow, &inward[0], 0, ~(unsigned)V};
  problem.right_inflow = (arkbolt_function){made_inflow, &inward[1], 0, ~(unsigned)V};
  Run run = solved(&problem, settings_of(ARKBOLT_SPLITTING_AUTO, INFINITY, 0), NULL);
  assert_int_equal(arkbolt_get(run.model, ARKBOLT_X_FACES, 0, NULL, faces, NULL), ARKBOLT_OK);
  for (int i = 0; i < cells; i++) {
    const double swing = cos(2 * M_PI * faces[i] + 1) - cos(2 * M_PI * faces[i + 1] + 1);
    error += fabs((density_of(&run, i) - 1) * (faces[i + 1] - faces[i]) - 0.15 / M_PI * swing);
  }
  run_destroy(&run);
  return error;
}

static void a_graded_mesh_keeps_the_order(void **unused) {
  (void)unused;
  const double epsilons[] = {1, 1e-6};
  for (int i = 0; i < COUNT(epsilons); i++) {
    const double coarse = manufactured_error(epsilons[i], 32);
    const double fine = manufactured_error(epsilons[i], 128), order = log2(coarse / fine) / 2;
    print_message("eps %g: errors %.1e and %.1e, order %.2f\n", epsilons[i], coarse, fine, order);
    assert_true(order >= 3.5);
  }
}

static double step_doping(const arkbolt_point *at, void *side) {
  return *(const double *)side * (at->x - 0.5) < -0.2 ? 1 : 0.1;
}

static double swinging_bias(const arkbolt_point *at, void *side) {
  return *(const double *)side * (3 * sin(40 * at->t) + log(0.1) / 2);
}

/* The current is read at the right contact, and a mirror image has the left one there. */
static void both_contacts_carry_one_current(void **unused) {
  (void)unused;
  double sides[] = {1, -1};
  Run runs[2];
  for (int i = 0; i < 2; i++) {
    arkbolt_problem problem = piecewise_at(0.05, 40, 24);
    problem.v_max = 6;
    problem.gamma = 0.01;
    problem.doping = (arkbolt_function){step_doping, &sides[i], 0, ~(unsigned)X};
    problem.initial = problem.doping;
    problem.bias = (arkbolt_function){swinging_bias, &sides[i], 0, ~(unsigned)T};
    (i ? &problem.left_inflow : &problem.right_inflow)->constant = 0.1;
    runs[i] = run_create(&problem, settings_of(ARKBOLT_SPLITTING_TRANSPORT, 0.2, 2e-3), NULL);
    run_attach(&runs[i]);
  }
  double largest = 0, gap = 0, displaced = 0;
  for (int record = 1; record <= 10; record++) {
    double t = 0;
    for (int i = 0; i < 2; i++)
      assert_int_equal(arkbolt_advance(runs[i].model, 0.02 * record, runs[i].state, &t, NULL), 0);
    const double current = scalar_of(&runs[0], ARKBOLT_CURRENT, t);
    largest = fmax(largest, fabs(current));
    gap = fmax(gap, fabs(current + scalar_of(&runs[1], ARKBOLT_CURRENT, t)));
    displaced = fmax(displaced, fabs(current - scalar_of(&runs[0], ARKBOLT_FLUX_RIGHT, t)));
  }
  print_message("the contacts differ by %.1e\n", gap / largest);
  assert_true(displaced > 0.1 * largest);
  assert_near(gap, 0, 1e-6 * largest);
  run_destroy(&runs[0]);
  run_destroy(&runs[1]);
}

FUNCTION(two_layers, X, x < 0.337 ? 1 : 20);

/* Resistances in series, with D = 1 / (2 rate). The jump lies inside a cell. */
static void a_jump_of_the_rate_adds_resistances(void **unused) {
  (void)unused;
  arkbolt_problem problem = piecewise_at(1e-8, 50, 32);
  problem.rate = two_layers;
  problem.right_inflow.constant = 0;
  Run run = solved(&problem, settings_of(ARKBOLT_SPLITTING_AUTO, INFINITY, 0), NULL);
  assert_near(scalar_of(&run, ARKBOLT_FLUX_RIGHT, 0) * 2 * (0.337 + 20 * 0.663), 1, 1e-3);
  run_destroy(&run);
}

FUNCTION(barrier, X, -10 * pow(sin(M_PI * x), 2));

/* In the limit the flux is D (left - right) over the integral of exp(-2 potential), which is
 * exp(10) I0(10). */
static void a_high_barrier_passes_its_current_and_none_at_rest(void **unused) {
  (void)unused;
  const double resistance = 2 * exp(10) * 2815.716628466254;
  for (int driven = 0; driven < 2; driven++) {
    arkbolt_problem problem = piecewise_at(1e-8, 160, 32);
    problem.potential = barrier;
    problem.right_inflow.constant = 1 - 0.5 * driven;
    Run run = solved(&problem, settings_of(ARKBOLT_SPLITTING_AUTO, INFINITY, 0), NULL);
    double flux[161];
    assert_int_equal(arkbolt_get(run.model, ARKBOLT_FACE_FLUX, 0, run.state, flux, NULL), 0);
    assert_near(flux[80] * resistance, 0.5 * driven, driven ? 1e-3 : 1e-7);
    run_destroy(&run);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(no_mode_grows_in_a_uniform_field),
      cmocka_unit_test(a_graded_mesh_keeps_the_order),
      cmocka_unit_test(both_contacts_carry_one_current),
      cmocka_unit_test(a_jump_of_the_rate_adds_resistances),
      cmocka_unit_test(a_high_barrier_passes_its_current_and_none_at_rest),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
