/* The energy grids, with their force and collisions. */
#include "base/fixtures.h"
#include "base/machine.h"
#include "ordinates/energy/energy_grid.h"

enum { MOST_NODES = 512, GRIDS = 144 };

/* Silicon and GaAs; relaxation, elastic and inelastic phonons; cold to hot, low to high, coarse to
 * fine. */
static EnergyGrid grid_number(int index) {
  const double temperatures[] = {20, 77, 300, 600}, tops[] = {16, 400};
  const Scattering scattering =
      index % 3 == 0 ? scattering_by_relaxation()
                     : scattering_by_phonons(index < GRIDS / 2 ? arkbolt_silicon() : arkbolt_gaas(),
                                             temperatures[index / 3 % 4], 1e-13, index % 3 == 1);
  EnergyGrid grid;
  const double top = tops[index / 12 % 2];
  const EnergyPlan plan = {top, index / 24 % 3, INFINITY};
  assert_true(energy_grid_create(&grid, &scattering, plan));
  assert_int_equal(grid.size, energy_grid_size(&scattering, plan));
  assert_true(grid.element[grid.start[1] / ENERGY_NODES - 1].to >= top);
  return grid;
}

/* The density of |Q f|, over that of the loss. */
static double imbalance(const EnergyGrid *grid, const double *f) {
  double net = 0, lost = 0;
  for (int i = 0; i < grid->size; i++) {
    const double gain = array_dot(grid->gain + i * grid->size, f, grid->size);
    net += grid->weight[i] * fabs(gain - grid->loss[i] * f[i]);
    lost += grid->weight[i] * grid->loss[i] * fabs(f[i]);
  }
  return net / lost;
}

static void collisions_keep_the_density_and_the_maxwellian(void **unused) {
  (void)unused;
  for (int index = 0; index < GRIDS; index++) {
    EnergyGrid grid = grid_number(index);
    assert_near(array_dot(grid.weight, grid.maxwellian, grid.size), 1, 1e-14);
    assert_near(array_dot(grid.projection, grid.maxwellian, grid.size), 1, 1e-14);
    assert_near(imbalance(&grid, grid.maxwellian), 0, 1e-12);
    for (int l = 0; l < grid.size; l++) {
      double gained = 0;
      for (int i = 0; i < grid.size; i++)
        gained += grid.weight[i] * grid.gain[i * grid.size + l];
      assert_near(gained / (grid.weight[l] * grid.loss[l]), 1, 1e-9);
    }
    energy_grid_destroy(&grid);
  }
}

/* M times a function with the phonon's period is at rest, unless acoustic phonons take energy. */
static void only_acoustic_loss_mixes_the_ladders(void **unused) {
  (void)unused;
  for (int elastic = 0; elastic < 2; elastic++) {
    const Scattering scattering = scattering_by_phonons(arkbolt_silicon(), 300, 1e-13, elastic);
    EnergyGrid grid;
    assert_true(energy_grid_create(&grid, &scattering, (EnergyPlan){20, 2, INFINITY}));
    double f[MOST_NODES] = {0};
    for (int i = 0; i < grid.size; i++)
      f[i] = grid.maxwellian[i] * (2 + cos(2 * M_PI * grid.energy[i] / scattering.phonon));
    assert_true(elastic ? imbalance(&grid, f) < 1e-13 : imbalance(&grid, f) > 1e-2);
    energy_grid_destroy(&grid);
  }
}

/* (1 / k^2) d(k^2)/dk = 2 / k, and the force only carries electrons across edges. */
static void the_force_is_exact_on_constants(void **unused) {
  (void)unused;
  for (int index = 0; index < GRIDS; index++) {
    EnergyGrid grid = grid_number(index);
    for (int i = 0; i < grid.size; i++) {
      const int first = i - i % ENERGY_NODES;
      double sum = grid.from_high[i] - grid.from_low[i], made = 0;
      for (int l = 0; l < ENERGY_NODES; l++) {
        sum += grid.volume[i * ENERGY_NODES + l];
        made += grid.weight[first + l] * grid.volume[(first + l) * ENERGY_NODES + i - first];
      }
      const double round_off = 1e-13 * fabs(grid.from_high[i]) / grid.bend[i]; /* in slivers */
      assert_near(sum / (2 * grid.bend[i]), 1, 1e-6 + round_off);
      assert_near(made / (grid.weight[i] * grid.bend[i]), 0, 1e-8 + round_off);
    }
    energy_grid_destroy(&grid);
  }
}

static void a_transfer_keeps_the_density_and_the_shape(void **unused) {
  (void)unused;
  const Scattering scattering = scattering_by_phonons(arkbolt_silicon(), 300, 1e-13, false);
  EnergyGrid from, to;
  assert_true(energy_grid_create(&from, &scattering, (EnergyPlan){70, 2, INFINITY}));
  assert_true(energy_grid_create(&to, &scattering, (EnergyPlan){90, 1, INFINITY}));
  double *matrix = array_create((ptrdiff_t)from.size * to.size), hot[MOST_NODES] = {0}, density = 0;
  energy_transfer(&from, &to, matrix);
  for (int l = 0; l < from.size; l++)
    hot[l] = exp(-from.energy[l] / 3);
  for (int i = 0; i < to.size; i++) {
    const double *row = matrix + i * from.size, f = array_dot(row, hot, from.size);
    assert_near(array_dot(row, from.maxwellian, from.size), to.maxwellian[i], 1e-14);
    assert_near(f, exp(-to.energy[i] / 3), 5e-3);
    density += to.weight[i] * f;
  }
  assert_near(density / array_dot(from.weight, hot, from.size), 1, 1e-14);
  free(matrix);
  energy_grid_destroy(&from);
  energy_grid_destroy(&to);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(collisions_keep_the_density_and_the_maxwellian),
      cmocka_unit_test(only_acoustic_loss_mixes_the_ladders),
      cmocka_unit_test(the_force_is_exact_on_constants),
      cmocka_unit_test(a_transfer_keeps_the_density_and_the_shape),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
