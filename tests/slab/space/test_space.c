/* The orders of the reconstructions, the stencils and Poisson's equation. */
#define LANES 1
#include "base/fixtures.h"

#include "slab/space/reconstruct.h"

enum { MOST_CELLS = 320, GHOSTS = 3 };

typedef enum Formula { FROM_LEFT, FROM_RIGHT, LINEAR, GRADIENT } Formula;

/* The largest error at the faces, on 2 + sin(2 pi x + 1), which has extrema. */
static double face_error(Formula formula, int order, int cells) {
  double padded_means[MOST_CELLS + 2 * GHOSTS], *u = padded_means + GHOSTS, worst = 0;
  const double angle = 2 * M_PI / cells, quiet = 1. / cells / cells;
  for (int i = -GHOSTS; i < cells + GHOSTS; i++)
    u[i] = 2 + (cos(angle * i + 1) - cos(angle * (i + 1) + 1)) / angle;
  const Stencil *stencil = stencil_of_order(order);
  for (int i = 0; i < cells; i++) {
    const double exact = 2 + sin(angle * i + 1);
    const double errors[] = {
        reconstruct(order, u + i - 1, 1, quiet) - exact,
        reconstruct(order, u + i, -1, quiet) - exact,
        face_sum(stencil->mean, u + i, 1) - face_difference(stencil->jump, u + i, 1) / 2 - exact,
        face_difference(stencil->gradient, u + i, 1) / angle - cos(angle * i + 1)};
    worst = fmax(worst, fabs(errors[formula]));
  }
  return worst;
}

static void each_reconstruction_has_its_order(void **unused) {
  (void)unused;
  for (int order = 1; order <= 5; order += 2) {
    for (Formula formula = FROM_LEFT; formula <= GRADIENT; formula++) {
      const int cells = formula == GRADIENT ? 40 : 160;
      const double observed =
          log2(face_error(formula, order, cells) / face_error(formula, order, 2 * cells));
      assert_near(observed, order + (formula == GRADIENT), 0.15);
    }
  }
}

static void weno_does_not_overshoot_at_a_jump(void **unused) {
  (void)unused;
  const double scales[] = {1e-100, 1, 1e100};
  for (int order = 3; order <= 5; order += 2) {
    for (int s = 0; s < COUNT(scales); s++) {
      double u[12];
      for (int i = 0; i < COUNT(u); i++)
        u[i] = i < 6 ? scales[s] : 0;
      for (int i = 2; i < 10; i++)
        assert_near(reconstruct(order, u + i, 1, 1e-4) / scales[s], i < 6, 1e-6);
    }
  }
}

/* The potential exp(x) sin(3x) + x on [0, 2] has the derivative below. */
static double potential(double x) {
  return exp(x) * sin(3 * x) + x;
}

static double slope(double x) {
  return exp(x) * (sin(3 * x) + 3 * cos(3 * x)) + 1;
}

static double poisson_error(int cells) {
  arkbolt_problem problem = problem_at(1, cells);
  problem.x_max = 2;
  const Mesh mesh = mesh_of(&problem);
  double density[MOST_CELLS], doping[MOST_CELLS], worst = 0;
  for (int i = 0; i < cells; i++) {
    doping[i] = 1 + i % 3;
    density[i] = doping[i] + 0.3 * (slope((i + 1) * mesh.dx) - slope(i * mesh.dx)) / mesh.dx;
  }
  Pool pool = {0};
  Field field = field_create(cells, &pool);
  field_solve(&field, &mesh, 0.3, density, 1, doping, potential(2));
  for (int i = 0; i <= cells; i++) {
    worst = fmax(worst, fabs(field.potential[i] - potential(i * mesh.dx)));
    worst = fmax(worst, fabs(field.at_face[i] + slope(i * mesh.dx)));
  }
  pool_free(&pool);
  return worst;
}

static void poisson_has_order_four(void **unused) {
  (void)unused;
  assert_near(log2(poisson_error(160) / poisson_error(320)), 4, 0.15);
}

FUNCTION(stair, X, x < 0.4321 ? 3 : 1);

static void a_jump_inside_a_cell_keeps_its_mass(void **unused) {
  (void)unused;
  arkbolt_problem problem = problem_at(1, 10);
  problem.initial = stair;
  Run run = run_create(&problem, arkbolt_default_settings(), NULL);
  assert_near(density_of(&run, 4), 1 + 2 * 0.321, 1e-6);
  run_destroy(&run);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_reconstruction_has_its_order),
      cmocka_unit_test(weno_does_not_overshoot_at_a_jump),
      cmocka_unit_test(poisson_has_order_four),
      cmocka_unit_test(a_jump_inside_a_cell_keeps_its_mass),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
