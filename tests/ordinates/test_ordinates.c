/* The ordinates as a host sees them: their equations, their solver and their kernels. */
#include "base/fixtures.h"
#include "ordinates/table/ordinate_entries.h"
#include <arkbolt/sundials_compat.h>

FUNCTION(notch, X, 1 - 0.9 * pow(sin(M_PI * x), 2));

typedef struct Device {
  SUNContext context;
  arkbolt_model *model;
  Discretisation *on;
  N_Vector state;
} Device;

static Device device_at(double bias, arkbolt_settings settings) {
  arkbolt_problem problem = arkbolt_default_problem();
  problem.scattering = ARKBOLT_SCATTERING_PHONONS;
  problem.temperature = 300;
  problem.collision_time = 2e-13;
  problem.density_unit = 1e17;
  problem.epsilon = 0.1;
  problem.gamma = 0.01;
  problem.doping = problem.initial = notch;
  problem.bias.constant = bias;
  problem.contacts[0] = problem.contacts[1] = ARKBOLT_CONTACT_NEUTRAL;
  problem.cells = 10;
  problem.directions = 4;
  problem.energy_level = 1;
  problem.energy_max = 24;
  Device made = {0};
  assert_false(arkbolt_context_create(&made.context));
  assert_false(arkbolt_model_create(&problem, &settings, made.context, &made.model, NULL));
  made.on = made.model->on;
  made.state = arkbolt_state_create(made.model);
  return made;
}

static Device settled_at(double bias, arkbolt_simd simd) {
  arkbolt_settings settings = arkbolt_default_settings();
  settings.end = INFINITY;
  settings.simd = simd;
  const Device made = device_at(bias, settings);
  assert_false(arkbolt_steady(made.model, 0, made.state, NULL));
  return made;
}

static void device_destroy(Device *device) {
  N_VDestroy(device->state);
  arkbolt_model_destroy(device->model);
  (void)SUNContext_Free(&device->context);
}

static double read_one(const Device *device, arkbolt_quantity quantity, double t, N_Vector state) {
  double value = NAN;
  assert_false(arkbolt_get(device->model, quantity, t, state, &value, NULL));
  return value;
}

static N_Vector disturbance_of(const Device *device, double size) {
  N_Vector noise = N_VClone(device->state);
  device->on->ops->stability->noise(device->on, noise);
  N_VScale(size, noise, noise);
  return noise;
}

static void the_mass_changes_by_the_fluxes_through_the_ends(void **unused) {
  (void)unused;
  arkbolt_settings settings = arkbolt_default_settings();
  settings.end = 1;
  Device device = device_at(5, settings);
  N_Vector rate = disturbance_of(&device, 0.05);
  N_VLinearSum(1, device.state, 1, rate, device.state);
  assert_true(evaluate_side(device.on, IMPLICIT, 0, device.state, rate));
  const double net = read_one(&device, ARKBOLT_FLUX_LEFT, 0, device.state) -
                     read_one(&device, ARKBOLT_FLUX_RIGHT, 0, device.state);
  assert_true(fabs(net) > 1e-3);
  assert_near(read_one(&device, ARKBOLT_MASS, 0, rate), net, 1e-11);
  N_VDestroy(rate);
  device_destroy(&device);
}

static void at_rest_f_is_the_maxwellian(void **unused) {
  (void)unused;
  Device device = settled_at(0, ARKBOLT_SIMD_AUTO);
  const Fields state = fields_in(device.on, device.state);
  for (ptrdiff_t k = 0; k < phase_size(space_of(device.on)); k++)
    assert_near(state.deviation[k], 0, 1e-11);
  assert_near(read_one(&device, ARKBOLT_CURRENT, 0, device.state), 0, 1e-11);
  device_destroy(&device);
}

/* The Jacobian's product is a central difference of the rates. */
static void the_solver_inverts_the_jacobian(void **unused) {
  (void)unused;
  static const double SMALL = 1e-6, STEP = 0.02;
  Device steady = settled_at(5, ARKBOLT_SIMD_AUTO);
  arkbolt_settings settings = arkbolt_default_settings();
  settings.end = 1;
  Device device = device_at(5, settings);
  Discretisation *on = device.on;
  N_Vector change = disturbance_of(&device, SMALL), side = N_VClone(change);
  N_Vector rate = N_VClone(change);
  N_VScale(1, change, side);
  for (int sign = -1; sign <= 1; sign += 2) {
    N_VLinearSum(1, steady.state, sign, change, device.state);
    assert_true(evaluate_side(on, IMPLICIT, 0, device.state, rate));
    N_VLinearSum(1, side, -sign * STEP / 2, rate, side);
  }
  Preconditioner *solver = on->ops->preconditioner(on, false, 0);
  assert_true(preconditioner_setup(solver, (Pencil){1, STEP}, 0, steady.state));
  solver->ops->solve(solver, 0, side);
  N_VLinearSum(1, side, -1, change, side);
  assert_near(on->ops->steady->size(on, side), 0, 1e-5 * SMALL);
  preconditioner_destroy(solver);
  N_VDestroy(change);
  N_VDestroy(side);
  N_VDestroy(rate);
  device_destroy(&device);
  device_destroy(&steady);
}

static void every_width_gives_one_current(void **unused) {
  (void)unused;
  Device scalar = settled_at(5, ARKBOLT_SIMD_SCALAR);
  const double current = read_one(&scalar, ARKBOLT_CURRENT, 0, scalar.state);
  for (arkbolt_simd simd = ARKBOLT_SIMD_PORTABLE; simd_available(simd); simd++) {
    Device wide = settled_at(5, simd);
    assert_near(read_one(&wide, ARKBOLT_CURRENT, 0, wide.state) / current, 1, 1e-8);
    device_destroy(&wide);
  }
  device_destroy(&scalar);
}

static double current_of_host(arkbolt_splitting splitting, double end) {
  arkbolt_settings settings = arkbolt_default_settings();
  settings.end = end;
  settings.splitting = splitting;
  Device device = device_at(5, settings);
  void *arkode =
      ARKStepCreate(arkbolt_explicit_rhs, arkbolt_implicit_rhs, 0, device.state, device.context);
  assert_false(arkbolt_attach(device.model, arkode, device.state, NULL));
  double t = 0;
  while (t < end)
    assert_false(arkbolt_step(device.model, end, device.state, &t, NULL));
  const double current = read_one(&device, ARKBOLT_CURRENT, t, device.state);
  ARKBOLT_ARK(Free)(&arkode);
  device_destroy(&device);
  return current;
}

static void both_splittings_follow_one_course_to_the_steady_state(void **unused) {
  (void)unused;
  Device steady = settled_at(5, ARKBOLT_SIMD_AUTO);
  const double current = read_one(&steady, ARKBOLT_CURRENT, 0, steady.state);
  assert_near(current_of_host(ARKBOLT_SPLITTING_RELAXATION, 0.02),
              current_of_host(ARKBOLT_SPLITTING_TRANSPORT, 0.02), 1e-3 * current);
  assert_near(current_of_host(ARKBOLT_SPLITTING_TRANSPORT, 10), current, 1e-4 * current);
  device_destroy(&steady);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_mass_changes_by_the_fluxes_through_the_ends),
      cmocka_unit_test(at_rest_f_is_the_maxwellian),
      cmocka_unit_test(the_solver_inverts_the_jacobian),
      cmocka_unit_test(every_width_gives_one_current),
      cmocka_unit_test(both_splittings_follow_one_course_to_the_steady_state),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
