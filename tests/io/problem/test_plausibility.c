/* A valid input that is probably a slip gets a warning, and a sound one gets none. */
#include "io/io_fixtures.h"

#define POISSON BASE "[poisson]\ngamma = 0.01\n"
#define DEVICE "[time]\nend = 1\n[device]\n"
#define BAR DEVICE "length = 1\ndoping = 1e16\n"

/* The input, its first warning's name or NULL, and a part of the message. */
static void check_cases(const char *const (*cases)[3], int count) {
  for (int i = 0; i < count; i++) {
    arkbolt_input *const input = parse(cases[i][0]);
    arkbolt_problem problem;
    assert_ok(fill(input, &problem, NULL));
    const arkbolt_warning *const found = arkbolt_input_warning(input, 0);
    if (!found != !cases[i][1] ||
        (found && (strcmp(found->name, cases[i][1]) != 0 || !strstr(found->message, cases[i][2]))))
      fail_msg("%s\ngives: %s", cases[i][0], found ? found->message : "no warning");
    arkbolt_input_destroy(input);
  }
}

static void contacts(void **state) {
  (void)state;
  static const char *const cases[][3] = {
      {POISSON "doping = 0.01\nbias = 1\n", "contact-density", "set boundary.left = 0.01"},
      {POISSON "doping = 1 + x\n", "contact-density", "set boundary.right = 2"},
      {POISSON "doping = 1 - 0.9*x\n[boundary]\nright = 0.1\n", "built-in-potential", "= -1.15129"},
      {POISSON "doping = 1 - 0.9*x\nbias = 0\n[boundary]\nright = 0.1\n", "built-in-potential",
       "poisson.bias includes the built-in potential"},
      {POISSON "doping = 1 - 0.9*x\nbias = log(0.1)/2\n[boundary]\nright = 0.1\n"},
      {POISSON "doping = 0.01\n[boundary]\nleft = 1\nright = 1\n"},
      {POISSON "doping = 0.01\n[boundary]\nleft = reflect\nright = reflect\n"},
      {POISSON "doping = x > 0 && x < 1\n"},
      {BASE "[boundary]\nright = 0.1\n"},
  };
  check_cases(cases, COUNT(cases));
}

static void absurd_values(void **state) {
  (void)state;
  static const char *const cases[][3] = {
      {DEVICE "length = 1\ndoping = 1\n", "suspect-unit", "p.ini:5: device.doping = 1: 1 cm-3"},
      {DEVICE "length = 1\ndoping = 5e23\n", "suspect-unit", "is it in m-3?"},
      {DEVICE "length = 1e-6\ndoping = 1e16\n", "suspect-unit", "is it in m or cm?"},
      {DEVICE "length = 1e-6 um\ndoping = 1e16\n", "suspect-unit", "is its unit right?"},
      {BAR "generation = 1e27 - density/tau\n[constants]\ntau = 1 ns\n", "suspect-unit", "in s"},
      {BAR "voltage = u\n[constants]\nu = f*l\nf = 1 V/cm\nl = 1 um\n", "suspect-unit", "in cm"},
      {BAR "generation = 1e27*exp(-t/tau)\n[constants]\ntau = 1 ns\n"},
      {BAR "voltage = a/b\n[constants]\na = 1 um\nb = 500 nm\n"},
      {BAR "temperature = room + rise\n[constants]\nroom = 27 degC\nrise = 50 K\n"},
      {BAR "temperature = 77 + rise\n[constants]\nrise = 10 degC\n", "suspect-unit", "difference"},
      {BAR "mobility = x < 2 ? 1000 : 500\n", "suspect-unit", "no condition changes"},
      {BAR "mobility = x < 1e-7 ? 1000 : 500\n", "suspect-unit", "in m or cm?"},
      {BAR "voltage = t > 1e-13 && t < 5e-13\n", "suspect-unit", "in s?"},
      {BAR "voltage = sin(2*pi*1e9*t)\n", "suspect-unit", "in s?"},
      {BAR "voltage = 1 - exp(-t/1e-12)\n", "suspect-unit", "in s?"},
      {BAR "voltage = t/1e-9\n", "suspect-unit", "unusually large"},
      {BAR "mobility = 500 + 500*erfc(x/5e-8)\n", "suspect-unit", "in m or cm?"},
      {BAR "mobility = 500 + 500*exp(-((x - 300)/50)^2)\n", "suspect-unit", "in nm"},
      {BAR "voltage = sin(2*pi*t/1e-2)\n"},
      {BAR "mobility = max(100, 1000*exp(-x/20))\n"},
      {BAR "mobility = x < 20 ? 1000 - x : 980\n"},
      {BAR "mobility = x <= 1 ? 1000 : 500\n"},
      {BAR "mobility = 0.14\n", "suspect-unit", "m2/(V s)"},
      {BAR "mass = 2.4e-31\n", "suspect-unit", "kg"},
      {BAR "permittivity = 1e-10\n", "suspect-unit", "F/m"},
      {BAR "mobility = 1000\ntemperature = 27\n", "suspect-unit", "degC"},
      {BAR "voltage = 1500\n", "suspect-unit", "mV"},
      {"[time]\nend = 1e-9\n[device]\nlength = 1\ndoping = 1e16\n", "suspect-unit", "is it in s?"},
      {BAR "mobility = 1000\ntemperature = 27 K\n"},
      {BAR "mass = 1e-8\nvoltage = -50\nleft_barrier = 1.2\n"},
      {DEVICE "length = 0.01\ndoping = abs(x - 0.005) < 0.002 ? 0 : 1e20\n"},
      {DEVICE "length = 1\ndoping = 0\nleft_barrier = 0.3\nright_barrier = 0.4\n"},
  };
  check_cases(cases, COUNT(cases));
}

static void tables_in_another_unit(void **state) {
  (void)state;
  write_file("bare.csv", "x,n\n0,1e16\n1000,1e16\n");
  write_file("stated.csv", "x (um),n\n0,1e16\n1000,1e16\n");
  write_file("longer.csv", "x,n\n-1,1e16\n2,1e16\n");
  static const char *const cases[][3] = {
      {BASE "[field]\npotential = file:bare.csv\n", "table-range", "from x = 0 to 1000"},
      {BASE "[field]\npotential = file:stated.csv\n", "table-range", "reads no units"},
      {DEVICE "length = 1\ndoping = file:bare.csv\n", "table-range", "x (nm)"},
      {DEVICE "length = 1\ndoping = file:stated.csv\n"},
      {BASE "[field]\npotential = file:longer.csv\n"},
  };
  check_cases(cases, COUNT(cases));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(contacts),
      cmocka_unit_test(absurd_values),
      cmocka_unit_test(tables_in_another_unit),
  };
  return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
