#include "ordinates/solve/gmres.h"

#include <math.h>

/* Past this gain, one pass of Gram and Schmidt's process no longer keeps the basis orthogonal. */
static const double ONE_PASS = 1e-4;

/* Iterations for each digit. */
static const double SLOW_DIGIT = 8;

enum { VECTORS = GMRES_ITERATIONS + 1 };

/* Arnoldi's matrix, which Givens' rotations make a triangle. The basis is not normalised. */
typedef struct Krylov {
  int count;
  double norm[VECTORS], side[VECTORS], cosine[VECTORS], sine[VECTORS];
  double triangle[GMRES_ITERATIONS][VECTORS]; /* by columns */
} Krylov;

bool gmres_create(Gmres *gmres, arkbolt_simd simd) {
  gmres->arrays = KERNEL_SELECT(array_kernels, simd);
  gmres->kernels = KERNEL_SELECT(gmres_kernels, simd);
  gmres->weights = array_reserve(gmres->size);
  gmres->basis[0] = array_reserve(gmres->size);
  return gmres->weights && gmres->basis[0];
}

void gmres_destroy(Gmres *gmres) {
  free(gmres->weights);
  for (int j = 0; j < VECTORS; j++)
    free(gmres->basis[j]);
}

static double norm_of(const Gmres *gmres, int j) {
  return sqrt(gmres->arrays->weighted_squares(gmres->basis[j], gmres->weights, 0, gmres->size));
}

/* Of the first vectors. The result may be the last of them. */
static void combine(const Gmres *gmres, int count, const double *factors, double *result) {
  Sum sum = {0};
  for (int j = count - 1; j >= 0; j--) {
    sum.factor[sum.count] = factors[j];
    sum.array[sum.count++] = gmres->basis[j];
    if (j == 0 || sum.count == MAX_SUMMANDS) {
      gmres->arrays->combine(&sum, result, 0, gmres->size);
      sum = (Sum){1, {1}, {result}};
    }
  }
}

/* Scales the new vector, and adds to the column what it then takes from it. */
static void orthogonalise(const Gmres *gmres, const Krylov *krylov, double scale, double *column) {
  const int next = krylov->count + 1;
  double factors[VECTORS];
  gmres->kernels->overlaps(gmres->basis[next], gmres->weights, gmres->basis, next, gmres->size,
                           factors);
  for (int j = 0; j < next; j++) {
    const double overlap = scale * factors[j] / krylov->norm[j];
    column[j] += overlap;
    factors[j] = -overlap / krylov->norm[j];
  }
  factors[next] = scale;
  combine(gmres, next + 1, factors, gmres->basis[next]);
}

static void rotate(double cosine, double sine, double pair[2]) {
  const double first = cosine * pair[0] + sine * pair[1];
  pair[1] = cosine * pair[1] - sine * pair[0];
  pair[0] = first;
}

static bool extend(Gmres *gmres, Krylov *krylov) {
  const int k = krylov->count;
  double *column = krylov->triangle[k];
  gmres->basis[k + 1] = gmres->basis[k + 1] ? gmres->basis[k + 1] : array_reserve(gmres->size);
  if (!gmres->basis[k + 1])
    return false;
  gmres->multiply(gmres->data, gmres->basis[k], gmres->basis[k + 1]);
  array_zero(column, k + 1);
  orthogonalise(gmres, krylov, 1 / krylov->norm[k], column);
  if (fabs(krylov->side[k]) < ONE_PASS)
    orthogonalise(gmres, krylov, 1, column);
  column[k + 1] = krylov->norm[k + 1] = norm_of(gmres, k + 1);
  for (int j = 0; j < k; j++)
    rotate(krylov->cosine[j], krylov->sine[j], column + j);
  const double length = hypot(column[k], column[k + 1]);
  if (!(length > 0 && isfinite(length)))
    return false;
  krylov->cosine[k] = column[k] / length;
  krylov->sine[k] = column[k + 1] / length;
  column[k] = length;
  krylov->side[k + 1] = 0;
  rotate(krylov->cosine[k], krylov->sine[k], krylov->side + k);
  krylov->count++;
  return true;
}

/* The solution's parts along the basis, as shares of the right side's norm. Near the identity a
 * small residual is nearly the error, so adding it gains an iteration for nothing. */
static void find_parts(const Krylov *krylov, bool adds_residual, double *part) {
  const int count = krylov->count;
  double residual[VECTORS] = {0};
  residual[count] = adds_residual ? krylov->side[count] : 0;
  part[count] = 0;
  for (int k = count - 1; k >= 0; k--) {
    rotate(krylov->cosine[k], -krylov->sine[k], residual + k);
    part[k] = krylov->side[k];
    for (int j = k + 1; j < count; j++)
      part[k] -= krylov->triangle[j][k] * part[j];
    part[k] /= krylov->triangle[k][k];
  }
  for (int k = 0; k <= count; k++)
    part[k] += residual[k];
}

static double length_of(const double *part, int count) {
  return sqrt(array_dot(part, part, count));
}

/* A right side may be mostly error, so a smaller solution sets the scale. */
static bool is_solved(const Krylov *krylov, double error) {
  double part[VECTORS];
  find_parts(krylov, false, part);
  return fabs(krylov->side[krylov->count]) <= error * fmin(length_of(part, krylov->count), 1);
}

/* And at that pace, what remains would cost more than new factors. */
static bool is_slow(const Krylov *krylov, double error) {
  const double digits = -log10(fabs(krylov->side[krylov->count]));
  return krylov->count > SLOW_DIGIT * fmax(digits, 1) &&
         krylov->count * (-log10(error) - digits) > SLOW_DIGIT * digits;
}

GmresReport gmres_solve(Gmres *gmres, double error, bool is_patient, double *solution) {
  Krylov krylov = {.norm = {norm_of(gmres, 0)}, .side = {1}};
  bool goes_on = krylov.norm[0] > 0 && isfinite(krylov.norm[0]);
  while (goes_on && krylov.count < GMRES_ITERATIONS && !is_solved(&krylov, error)) {
    if (!is_patient && is_slow(&krylov, error))
      return (GmresReport){.iterations = krylov.count, .gave_up = true};
    goes_on = extend(gmres, &krylov);
  }
  if (!(fabs(krylov.side[krylov.count]) < 1)) {
    array_copy(solution, gmres->basis[0], gmres->size);
    return (GmresReport){0};
  }
  double part[VECTORS], moved = 0;
  find_parts(&krylov, is_solved(&krylov, error), part);
  for (int k = 0; k <= krylov.count; k++) {
    moved = hypot(moved, part[k] - (k == 0));
    part[k] *= krylov.norm[k] > 0 ? krylov.norm[0] / krylov.norm[k] : 0;
  }
  combine(gmres, krylov.count + 1, part, solution);
  return (GmresReport){.iterations = krylov.count, .moved = moved};
}
