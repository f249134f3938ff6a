/* Silicon's rates, against the quadrature of validation/monte-carlo/, which shares no code. */
#include "base/fixtures.h"
#include "materials/impurities.h"

static Scattering silicon_at(double temperature, double time) {
  return scattering_by_phonons(material_silicon(), temperature, time, true);
}

static double mobility_of(const Scattering *scattering, double doping) {
  const Impurities impurities = impurities_at(scattering, doping);
  return impurities_mobility(scattering, &impurities);
}

static void phonons_give_the_mobility_in_any_unit_of_time(void **unused) {
  (void)unused;
  const double cases[][2] = {{77, 18431.3}, {300, 1476.26}, {350, 1065.01}, {400, 804.754}};
  for (int i = 0; i < COUNT(cases); i++) {
    const Scattering scattering = silicon_at(cases[i][0], pow(10, -11 - i));
    assert_near(mobility_of(&scattering, 0) / cases[i][1], 1, 5e-5);
  }
}

static void impurities_are_calibrated(void **unused) {
  (void)unused;
  const double cases[][3] = {{1e15, 0.7184, 1442.7}, {1e17, 1.4965, 801.3}, {1e18, 2.7372, 263.3}};
  const Scattering scattering = silicon_at(300, 1e-13);
  for (int i = 0; i < COUNT(cases); i++) {
    assert_near(impurities_at(&scattering, cases[i][0]).factor, cases[i][1], 3e-4);
    assert_near(mobility_of(&scattering, cases[i][0]), cases[i][2], 0.06);
  }
}

/* Heavy doping gives the measured mobility, and no doping raises it. */
static void the_mobility_falls_to_the_measured_one(void **unused) {
  (void)unused;
  for (int kelvin = 250; kelvin <= 500; kelvin += 50) {
    const Scattering scattering = silicon_at(kelvin, 1e-13);
    double before = mobility_of(&scattering, 0);
    for (int decade = 0; decade <= 22; decade++) {
      const double mobility = mobility_of(&scattering, pow(10, decade));
      assert_true(mobility <= before * (1 + 1e-12));
      before = mobility;
    }
    assert_near(before / material_measured_mobility(material_silicon(), 1e22, kelvin), 1, 1e-6);
  }
}

static void the_factor_is_kept_beyond_the_measurements(void **unused) {
  (void)unused;
  const Scattering cold = silicon_at(77, 1e-13), coldest = silicon_at(250, 1e-13);
  assert_near(impurities_at(&cold, 1e17).factor, impurities_at(&coldest, 1e17).factor, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(phonons_give_the_mobility_in_any_unit_of_time),
      cmocka_unit_test(impurities_are_calibrated),
      cmocka_unit_test(the_mobility_falls_to_the_measured_one),
      cmocka_unit_test(the_factor_is_kept_beyond_the_measurements),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
