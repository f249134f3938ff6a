/* A [device] section gives the scaled problem that it stands for. */
#include "io/io_fixtures.h"

#define STEADY "[time]\nend = steady\n"
#define BAR "[time]\nend = 1\n[device]\nlength = 1\ndoping = 1e16\nscattering = relaxation\n"
#define DIODE                                                                                      \
  "[device]\nlength = 0.6\ndoping = x < 0.1 || x > 0.5 ? 5e17 : 2e15\nvoltage = 1.5\nscattering "  \
  "= relaxation\n"

#define assert_close(value, expected, bound) assert_near((value) / (expected), 1, bound)

static arkbolt_units units_of(const arkbolt_input *input) {
  arkbolt_units units = {.size = sizeof units};
  assert_ok(arkbolt_input_units(input, &units, &error));
  return units;
}

/* The independent solver's scaled forms, and its currents over its fluxes. */
static void scales_match_the_reference(void **state) {
  (void)state;
  static const struct {
    const char *text;
    double epsilon, gamma, bias, right, current;
  } cases[] = {
      {DIODE STEADY, 0.061385024, 0.00018572734, 29.011295, 1, 23934.6 / 0.260254},
      {"[device]\nlength = 0.8\ndoping = x < 0.2 || x > 0.6 ? 1e18 : 2e15\nmass = 0.065\n"
       "permittivity = 13.2\nmobility = 7500\nvoltage = 1\n" STEADY,
       0.12959234, 5.8932713e-05, 19.340864, 1, 114257 / 0.147122},
      {"[device]\nlength = 1\ndoping = 1e16\nright_barrier = 0.7\nvoltage = 0.2\nscattering = "
       "relaxation\n" STEADY,
       0.03450233, 0.0033430921, -5.7017444, 4.8716446e-09, 0.0720827 / 6.97246e-05},
  };
  for (int i = 0; i < COUNT(cases); i++) {
    arkbolt_input *const input = parse(cases[i].text);
    assert_close(units_of(input).current.scale, cases[i].current, 1e-5);
    arkbolt_problem problem;
    arkbolt_settings settings;
    assert_ok(fill(input, &problem, &settings));
    assert_close(problem.epsilon, cases[i].epsilon, 1e-7);
    assert_close(problem.gamma, cases[i].gamma, 1e-7);
    assert_close(problem.bias.constant, cases[i].bias, 1e-7);
    assert_close(problem.right_inflow.constant, cases[i].right, 1e-7);
    assert_true(problem.left_inflow.constant == 1 && problem.x_max == 1);
    assert_true(problem.rule == ARKBOLT_RULE_PIECEWISE && !problem.cells && !problem.velocities);
    assert_true(problem.graded && settings.cheapest_method && !arkbolt_input_warning(input, 0));
    arkbolt_input_destroy(input);
  }
}

static double caughey_thomas(double doping, double field) {
  const double low = 92 + 1268 / (1 + pow(doping / 1.3e17, 0.91));
  return low / sqrt(1 + pow(low * field / 1.1e7, 2));
}

static void mobility_becomes_the_rate(void **state) {
  (void)state;
  arkbolt_input *const input = parse(DIODE STEADY);
  arkbolt_problem problem;
  assert_ok(fill(input, &problem, NULL));
  const double field = 2 * 0.025852 / 0.6e-4; /* 2kT/(qL) in V/cm */
  assert_close(evaluate(&problem.rate, (arkbolt_point){.x = 0.1, .field = 20}),
               caughey_thomas(2e15, 0) / caughey_thomas(5e17, 20 * field), 1e-6);
  assert_int_equal(problem.rate.ignores & (ARKBOLT_ARG_X | ARKBOLT_ARG_FIELD), 0);
  assert_true(problem.rate.ignores & ARKBOLT_ARG_T);
  /* Rounds of points that repeat, change and turn back must not confuse what is remembered. */
  for (int i = 0; i < 3000; i++) {
    const int round = i / 500, point = round == 3 ? 499 - i % 500 : i % 500;
    const double x = (point + (round == 2 ? 0.9 : 0.5)) / (round == 4 ? 700 : 500);
    const double doping = x < 1. / 6 || x > 5. / 6 ? 5e17 : 2e15;
    assert_close(evaluate(&problem.rate, (arkbolt_point){.x = x, .field = round}),
                 caughey_thomas(2e15, 0) / caughey_thomas(doping, round * field), 1e-6);
  }

  assert_ok(set(input, LIST("device.mobility=1e18/doping + 1000*x")));
  assert_ok(fill(input, &problem, NULL));
  assert_close(evaluate(&problem.rate, (arkbolt_point){.x = 1}), 600. / 602, 1e-3);
  assert_true(problem.rate.ignores & ARKBOLT_ARG_FIELD);

  assert_ok(set(input, LIST("device.mobility=1e18/doping", "device.doping=1e15")));
  assert_ok(fill(input, &problem, NULL));
  assert_true(!problem.rate.evaluate && problem.rate.constant == 1);
  arkbolt_input_destroy(input);
}

/* eps = sqrt(2kT m) mobility/(q L) */
static double mobility_of(const char *const *keys) {
  arkbolt_input *const input = parse(BAR);
  assert_ok(set(input, keys));
  arkbolt_problem problem;
  assert_ok(fill(input, &problem, NULL));
  const double momentum = sqrt(2 * 1.380649e-23 * number(input, "device.temperature") *
                               number(input, "device.mass") * 9.1093837e-31);
  arkbolt_input_destroy(input);
  return problem.epsilon * 1.602176634e-19 * 1e-6 / momentum * 1e4;
}

static void materials_and_temperatures(void **state) {
  (void)state;
  assert_close(mobility_of(LIST("device.material=GaAs", "device.doping=6e16")), 4950, 1e-6);
  assert_close(mobility_of(LIST("device.material=Si", "device.doping=1.3e17")), 726, 1e-6);
  /* Measured in pure silicon: 1,400 (T/300)^-2.4, which the law's authors meet to 13%. */
  assert_close(mobility_of(LIST("device.doping=1e13", "device.temperature=400")), 702, 0.13);
  /* Arora's form: 92 (5/3)^-0.57 + 1268 (5/3)^-2.33 */
  assert_close(mobility_of(LIST("device.doping=1e10", "device.temperature=500")), 454.4, 1e-3);
  assert_close(mobility_of(LIST("device.mobility=5000", "device.temperature=77")), 5000, 1e-6);
  assert_refused(build_text(BAR "temperature = 77\n"), "p.ini:7", "give device.mobility");
}

static void times_sources_and_contacts(void **state) {
  (void)state;
  arkbolt_input *const input =
      parse("[device]\nlength = 2\ndoping = x < 1 ? 1e17 : 1e16\nmobility = 1000\n"
            "voltage = 0.1*t\ngeneration = x*(1e16 - density)/1e-9\nstart = equilibrium\n"
            "[grid]\nspacing = 1 + x\n[time]\nend = 2 ns\nmax_step = 5\n");
  arkbolt_problem problem;
  arkbolt_settings settings;
  assert_ok(fill(input, &problem, &settings));
  const double volt = 2 * 0.025852, time = 2e-4 * 2e-4 / (1000 * volt) * 1e12; /* L^2/(mu V) */
  assert_close(settings.end, 2000 / time, 1e-6);
  assert_close(settings.max_step, 5 / time, 1e-6);
  assert_close(evaluate(&problem.bias, (arkbolt_point){.t = 3 / time}), 0.3 / volt + log(0.1) / 2,
               1e-6);
  assert_close(evaluate(&problem.source, (arkbolt_point){.x = 0.25, .density = 0.3}),
               0.5 * (0.1 - 0.3) * time / 1000, 1e-6);
  assert_near(evaluate(&problem.spacing, (arkbolt_point){.x = 0.5}), 2, 0);
  assert_close(evaluate(&problem.initial, (arkbolt_point){.x = 0.75}), 0.1, 1e-15);
  assert_true(problem.start == ARKBOLT_START_EQUILIBRIUM && !problem.graded);
  assert_string_equal(arkbolt_input_key_unit(input, "time.end"), "ps");

  arkbolt_error raised = {.key = "collision.rate", .message = "bad at x = 0.25 um"};
  arkbolt_input_locate(input, &raised);
  assert_string_equal(raised.message, "p.ini:4: device.mobility = 1000: bad at x = 0.25 um");
  assert_string_equal(raised.key, "device.mobility");
  assert_int_equal(raised.line, 4);
  arkbolt_input_destroy(input);
}

/* Canali et al.: (T/300 K)^-0.87 */
static void the_saturation_velocity_falls_with_temperature(void **state) {
  (void)state;
  arkbolt_input *const input = parse(BAR "temperature = 450\n");
  arkbolt_problem problem;
  assert_ok(fill(input, &problem, NULL));
  const double field = 1e9; /* V/cm */
  const double rate =
      evaluate(&problem.rate, (arkbolt_point){.field = field / units_of(input).field.scale});
  assert_close(mobility_of(LIST("device.temperature=450")) / rate * field, 1.1e7 * pow(1.5, -0.87),
               1e-6);
  assert_true(problem.heating_field);
  assert_ok(set(input, LIST("device.mobility=1000/(1 + field/1e4)")));
  assert_ok(fill(input, &problem, NULL));
  assert_false(problem.heating_field);
  arkbolt_input_destroy(input);
}

static void only_an_ohmic_contact_is_neutral(void **state) {
  (void)state;
  arkbolt_input *const input = parse(BAR "right_barrier = 0.7\ncontacts = neutral\n");
  arkbolt_problem problem;
  assert_ok(fill(input, &problem, NULL));
  assert_int_equal(problem.contacts[0], ARKBOLT_CONTACT_NEUTRAL);
  assert_int_equal(problem.contacts[1], ARKBOLT_CONTACT_RESERVOIR);
  assert_ok(set(input, LIST("device.contacts=reservoir")));
  assert_ok(fill(input, &problem, NULL));
  assert_int_equal(problem.contacts[0], ARKBOLT_CONTACT_RESERVOIR);
  arkbolt_input_destroy(input);
}

static void numbers_carry_units(void **state) {
  (void)state;
  static const struct {
    const char *key, *text;
    double value;
  } cases[] = {
      {"device.length", "600 nm", 0.6},
      {"device.length", "0.6\u00B5m", 0.6},
      {"device.length", "0.6 \u03BCm", 0.6},
      {"device.length", "0.6 microns", 0.6},
      {"device.length", "6000 \u00C5", 0.6},
      {"device.length", "6e-7 m", 0.6},
      {"device.doping", "1e16 cm-3", 1e16},
      {"device.doping", "1e22 m^-3", 1e16},
      {"device.doping", "1e16/cm3", 1e16},
      {"device.doping", "1e16 cm\u207B\u00B3", 1e16},
      {"device.doping", "1e16 atoms/cm3", 1e16},
      {"device.doping", "1e22 1/m\u00B3", 1e16},
      {"device.doping", "1e16 cm^(-3)", 1e16},
      {"device.doping", "1e16 /cc", 1e16},
      {"device.mobility", "0.1 m^2/(V s)", 1e3},
      {"device.mobility", "1000 cm2/Vs", 1e3},
      {"device.mobility", "1e3 cm^2/V-s", 1e3},
      {"device.mobility", "0.1 m2/V/s", 1e3},
      {"device.mobility", "0.1 m\u00B2/V\u00B7s", 1e3},
      {"device.voltage", "\u2212250 mV", -0.25},
      {"device.left_barrier", "700 meV", 0.7},
      {"device.temperature", "27 \u00B0C", 300.15},
      {"device.temperature", "300 degrees Kelvin", 300},
      {"device.temperature", "300 deg K", 300},
      {"device.temperature", "27 degrees Celsius", 300.15},
      {"device.temperature", "27 \u00B0 C", 300.15},
      {"device.temperature", "27 \u00BAC", 300.15},
      {"device.temperature", "27 degC", 300.15},
      {"device.temperature", "27 \u2103", 300.15},
      {"device.temperature", "80.6 \u00B0F", 300.15},
      {"device.temperature", "27 C", 300.15},
      {"device.temperature", "300 k", 300},
      {"device.right_barrier", "700 mV", 0.7},
      {"device.doping", "5\u00D710^17 cm^-3", 5e17},
      {"device.doping", "5\u00B710\u00B9\u2077 cm\u207B\u00B3", 5e17},
      {"device.doping", "10^23/m^3", 1e17},
      {"device.voltage", "-2 KV", -2e3},
      {"device.voltage", "2 MV", 2e6},
      {"device.mass", "0.2 m0", 0.2},
      {"device.mass", "9.1093837015e-32 kg", 0.1},
      {"device.generation", "1e26 m-3 s-1", 1e20},
      {"time.end", "2 ns", 2000},
      {"constants.a", "5 kV/cm", 5000},
      {"constants.a", "50 nm", 0.05},
  };
  for (int i = 0; i < COUNT(cases); i++) {
    arkbolt_input *const input = parse(BAR);
    char text[100];
    snprintf(text, sizeof text, "%s=%s", cases[i].key, cases[i].text);
    assert_ok(set(input, LIST(text)));
    if (number(input, cases[i].key) != cases[i].value)
      fail_msg("%s gives %.17g", text, number(input, cases[i].key));
    arkbolt_input_destroy(input);
  }
  arkbolt_input *const input = parse(BAR "voltage = 1/m\n[constants]\nm = 4\n");
  assert_near(number(input, "device.voltage"), 0.25, 0);
  arkbolt_input_destroy(input);
}

static void bad_devices(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"device.length=5 V", "wrong dimension"},
      {"device.voltage=20 dBV", "dBV"},
      {"device.voltage=20 percent V", "wrong dimension"},
      {"device.temperature=300 degrees", "wrong dimension"},
      {"device.temperature=300 K rad", "wrong dimension"},
      {"time.end=1 Ps", "did you mean ps?"},
      {"device.length=1 Mm", "did you mean mm?"},
      {"device.doping=x < 100 || x > 500 ? 5e17 : 2e15", "no condition changes within the device"},
      {"device.length=5 /nm", "wrong dimension"},
      {"device.doping=1e12 cm-2", "wrong dimension"},
      {"device.doping=1e12 cm3", "wrong dimension"},
      {"device.length=5 smoots", "unknown unit \"smoots\""},
      {"device.voltage=1 V + 1", "only a plain number"},
      {"device.voltage=1 V - 1", "only a plain number"},
      {"device.doping=x < 100 nm ? 1e17 : 1e16", "only a plain number"},
      {"device.length=-5 nm", "must be positive"},
      {"device.doping=-1e16", "no holes"},
      {"device.doping=abs(x - 0.3) < 1e-4 ? -1e15 : 1e16", "no holes"},
      {"device.doping=1e16*x", "is 0 at the left contact"},
      {"device.doping=1e16/x", "not finite at x = 0 um"},
      {"device.mobility=1000*(0.5 - x)", "must be positive"},
      {"device.right_barrier=700", "is it in eV?"},
      {"device.material=diamond", "silicon, gaas"},
      {"device.length=1e-80", "check the units"},
      {"device.length=", "device.length: this key is missing"},
      {"model.epsilon=1", "cannot be given with [device]"},
      {"collision.kernel=epi", "cannot be given with [device]"},
      {"grid.x_max=2", "cannot be given with [device]"},
  };
  for (int i = 0; i < COUNT(cases); i++) {
    arkbolt_input *const input = parse(BAR);
    arkbolt_problem problem;
    assert_ok(set(input, LIST(cases[i][0])));
    assert_refused(fill(input, &problem, NULL), "p.ini", cases[i][1]);
    arkbolt_input_destroy(input);
  }
  assert_refused(build_text(BAR "acceptors = 1e15\n"), "no holes");
  assert_refused(build_text(BAR "temperature = 300 + rise\n[constants]\nrise = 10 \u00B0C\n"),
                 "283.15 K", "difference");
  assert_int_equal(build_text(BAR "lifetime = 1\n"), ARKBOLT_BAD_INPUT);
  assert_string_equal(error.message, "p.ini:7: device.lifetime = 1: unknown key");
  assert_refused(build_text(BAR "bias = 1\n"), "did you mean device.voltage?");
  assert_refused(build_text(BAR "lenght = 1\n"), "did you mean device.length?");
  assert_refused(build_text(DIODE STEADY "[device]\ngeneration = t\n"), "no steady state");
}

static void the_stored_device_stands_alone(void **state) {
  (void)state;
  write_file("n.csv", "depth (nm),N [m^-3]\n0,1e23\n150,1e22\n600,1e22\n");
  arkbolt_input *const input = parse("[device]\nlength = 600 nm\ndoping = file:n.csv\n" STEADY);
  assert_ok(arkbolt_input_set_table(input, "chosen", "grid.spacing", 2, (double[]){0, 1},
                                    (double[]){1, 3}, &error));
  char *const text = stored_text(input, NULL);
  assert_int_equal(remove("n.csv"), 0);
  arkbolt_input *const again = parse(text);
  arkbolt_problem problem;
  assert_ok(fill(again, &problem, NULL));
  assert_near(units_of(again).density.scale, 1e17, 0);
  assert_close(evaluate(&problem.doping, (arkbolt_point){.x = 0.125}), 0.55, 1e-15);
  assert_close(evaluate(&problem.spacing, (arkbolt_point){.x = 0.5}), 2, 1e-15);
  assert_true(problem.breakpoint_count == 1 && problem.breakpoints[0] == 0.25);
  free(text);
  arkbolt_input_destroy(input), arkbolt_input_destroy(again);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(scales_match_the_reference),
      cmocka_unit_test(mobility_becomes_the_rate),
      cmocka_unit_test(materials_and_temperatures),
      cmocka_unit_test(times_sources_and_contacts),
      cmocka_unit_test(the_saturation_velocity_falls_with_temperature),
      cmocka_unit_test(only_an_ohmic_contact_is_neutral),
      cmocka_unit_test(numbers_carry_units),
      cmocka_unit_test(bad_devices),
      cmocka_unit_test(the_stored_device_stands_alone),
  };
  return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
