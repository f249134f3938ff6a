/* The rates, against the quadrature of validation/monte-carlo/, which shares no code. */
#include "base/fixtures.h"
#include "materials/impurities.h"

static Scattering silicon_at(double temperature, double time) {
  return scattering_by_phonons(arkbolt_silicon(), temperature, time, true);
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

static void gaas_has_its_mobilities(void **unused) {
  (void)unused;
  const double cases[][3] = {
      {0, 0, 8810}, {1e15, 3.727, 7894}, {1e17, 1.392, 4504}, {1e18, 1.311, 2709}};
  const Scattering scattering = scattering_by_phonons(arkbolt_gaas(), 300, 1e-13, true);
  for (int i = 0; i < COUNT(cases); i++) {
    assert_near(impurities_at(&scattering, cases[i][0]).factor, cases[i][1], 1e-3 * cases[i][1]);
    assert_near(mobility_of(&scattering, cases[i][0]), cases[i][2], 1);
  }
}

/* By the midpoint rule in the logarithm of z - cosine, which is evenly distributed. */
static double mean_legendre(double z, int degree) {
  enum { POINTS = 20000 };
  double sum = 0;
  for (int k = 0; k < POINTS; k++) {
    const double x = z - (z + 1) * pow((z - 1) / (z + 1), (k + 0.5) / POINTS);
    double value = 1, before = 0;
    for (int l = 1; l <= degree; l++) {
      const double next = ((2 * l - 1) * x * value - (l - 1) * before) / l;
      before = value;
      value = next;
    }
    sum += value / POINTS;
  }
  return sum;
}

static void the_polar_phonon_scatters_forwards(void **unused) {
  (void)unused;
  const Scattering gaas = scattering_by_phonons(arkbolt_gaas(), 300, 1e-13, true);
  const Transition *polar = &gaas.transition[0];
  assert_true(polar->polar);
  for (int decade = -6; decade <= 2; decade++) {
    const double energy = pow(10, decade);
    const double ratio =
        band_wavenumber(gaas.band, energy) / band_wavenumber(gaas.band, energy + polar->rise);
    for (int degree = 1; degree <= 12; degree += 1 + degree / 2)
      assert_near(transition_persistence(&gaas, polar, energy, degree),
                  mean_legendre((ratio + 1 / ratio) / 2, degree), 2e-6);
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
    assert_near(before / arkbolt_silicon_mobility(1e22, kelvin, NULL), 1, 1e-6);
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
      cmocka_unit_test(gaas_has_its_mobilities),
      cmocka_unit_test(the_polar_phonon_scatters_forwards),
      cmocka_unit_test(the_mobility_falls_to_the_measured_one),
      cmocka_unit_test(the_factor_is_kept_beyond_the_measurements),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
