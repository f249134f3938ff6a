/* The search for a spectral radius, on matrices whose eigenvalues are known. */
#include "base/fixtures.h"
#include "stability/krylov.h"

enum { SIZE = 600 };

typedef struct Rotations {
  double modulus[SIZE / 2], angle[SIZE / 2];
} Rotations;

/* Blocks of two, with the eigenvalues modulus exp(+-i angle). */
static bool rotate(void *context, N_Vector values) {
  double *vector = vector_data(values);
  const Rotations *blocks = context;
  for (ptrdiff_t i = 0; i < SIZE / 2; i++) {
    const double a = vector[2 * i], b = vector[2 * i + 1], angle = blocks->angle[i];
    vector[2 * i] = blocks->modulus[i] * (cos(angle) * a - sin(angle) * b);
    vector[2 * i + 1] = blocks->modulus[i] * (sin(angle) * a + cos(angle) * b);
  }
  return true;
}

static bool search(bool (*multiply)(void *, N_Vector), void *matrix, Spectrum *found) {
  SUNContext context = NULL;
  assert_int_equal(arkbolt_context_create(&context), 0);
  N_Vector like = vector_create_empty(&(Arrays){&array_kernels_2, SIZE, 1}, context);
  const KrylovTask task = {N_VClone(like), multiply, matrix, 40, 3000, 1e-8};
  fill_randomly(vector_data(task.start), SIZE, 1);
  const bool status = krylov_radius(&task, found, NULL);
  N_VDestroy(task.start);
  N_VDestroy(like);
  SUNContext_Free(&context);
  return status;
}

static Spectrum spectrum_of(bool (*multiply)(void *, N_Vector), void *matrix) {
  Spectrum found;
  assert_true(search(multiply, matrix, &found));
  return found;
}

static void finds_the_largest_of_a_cluster(void **unused) {
  (void)unused;
  const double scales[] = {1e-3, 1, 1.002, 1e6};
  for (int k = 0; k < COUNT(scales); k++) {
    Rotations blocks;
    fill_randomly(blocks.angle, SIZE / 2, 5 + k);
    for (int i = 0; i < SIZE / 2; i++)
      blocks.modulus[i] = scales[k] * (1 - 1e-3 * i);
    assert_near(spectrum_of(rotate, &blocks).radius / scales[k], 1, 1e-7);
  }
}

/* Each entry moves on by one place, grows by a fifth, and leaves after 50. */
static bool shift(void *unused, N_Vector values) {
  (void)unused;
  double *vector = vector_data(values);
  for (int i = SIZE - 1; i >= 0; i--)
    vector[i] = i % 50 ? 1.2 * vector[i - 1] : 0;
  return true;
}

static void reports_growth_that_passes(void **unused) {
  (void)unused;
  const Spectrum found = spectrum_of(shift, NULL);
  assert_true(found.radius < 1);
  assert_true(found.transient > 100 && found.transient < pow(1.2, 49));
}

static bool give_up(void *unused, N_Vector vector) {
  (void)unused;
  N_VConst(NAN, vector);
  return false;
}

static void stops_when_a_product_fails(void **unused) {
  (void)unused;
  Spectrum found;
  assert_false(search(give_up, NULL, &found));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(finds_the_largest_of_a_cluster),
      cmocka_unit_test(reports_growth_that_passes),
      cmocka_unit_test(stops_when_a_product_fails),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
