#include "stability/krylov.h"

#include "base/machine.h"
#include <math.h>
#include <stdint.h>

/* LAPACK's real Schur form, its eigenvectors and its reordering. The trailing arguments are the
 * lengths of the strings. */
void dgees_(const char *job, const char *sort, int (*select)(const double *, const double *),
            const int *n, double *a, const int *a_height, int *selected, double *real,
            double *imaginary, double *vectors, const int *vectors_height, double *work,
            const int *work_size, int *flags, int *info, size_t job_length, size_t sort_length);
void dtrevc_(const char *side, const char *which, int *select, const int *n, const double *t,
             const int *t_height, double *left, const int *left_height, double *right,
             const int *right_height, const int *room, int *found, double *work, int *info,
             size_t side_length, size_t which_length);
void dtrsen_(const char *job, const char *update, const int *select, const int *n, double *t,
             const int *t_height, double *vectors, const int *vectors_height, double *real,
             double *imaginary, int *selected, double *condition, double *separation, double *work,
             const int *work_size, int *integers, const int *integers_size, int *info,
             size_t job_length, size_t update_length);

enum { MOST = KRYLOV_MOST_VECTORS, HEIGHT = MOST + 1, WORK = 8 * MOST };

/* The first products remove what a step damps at once, which need not be small in the norm. */
enum { SETTLING_PRODUCTS = 3 };

/* The start is followed for at most one product in this many, and not past this rise. */
enum { FOLLOWED_SHARE = 8 };
static const double BOUNDLESS = 1e12;

/* A basis that has been filled this often gives way to one of a higher power of the matrix, which
 * spreads a cluster of eigenvalues and spends less of the time on orthogonalising. */
enum { FILLS_PER_POWER = 3, POWER_FACTOR = 4, HIGHEST_POWER = 64 };

/* What is left of a product below this share is round-off: the basis spans an invariant space. */
static const double BREAKDOWN = 1e-13;

/* An eigenvalue that has not settled may yet pass the largest one by no more than this share. */
static const double RIVAL_MARGIN = 1e-4;

/* With A the matrix over `unit`, to the `power`: A basis[j] = sum of projected[j][i] basis[i]. */
typedef struct Krylov {
  const KrylovTask *task;
  int vectors, filled, power, products;
  double unit;
  double *basis;
  double projected[MOST][HEIGHT];
  double schur[MOST][HEIGHT], rotation[MOST][HEIGHT], eigenvectors[MOST][HEIGHT];
  double real[MOST], imaginary[MOST], modulus[MOST], residual[MOST];
  double work[WORK];
} Krylov;

static double *basis_vector(const Krylov *krylov, int index) {
  return krylov->basis + index * padded(krylov->task->size);
}

static void add_multiple(double *restrict to, double factor, const double *restrict from,
                         ptrdiff_t size) {
#pragma omp simd
  for (ptrdiff_t i = 0; i < size; i++)
    to[i] += factor * from[i];
}

/* Returns the norm that it had. */
static double normalise(double *vector, ptrdiff_t size) {
  const double norm = sqrt(array_dot(vector, vector, size));
  const double factor = norm > 0 ? 1 / norm : 0;
#pragma omp simd
  for (ptrdiff_t i = 0; i < size; i++)
    vector[i] *= factor;
  return norm;
}

/* Multiplies a unit vector, normalises it, and gives its gain. */
static bool multiply_once(Krylov *krylov, double *vector, double *gain) {
  krylov->products++;
  if (!krylov->task->multiply(krylov->task->context, vector))
    return false;
  *gain = normalise(vector, krylov->task->size);
  return true;
}

static void fill_pseudo_randomly(double *vector, ptrdiff_t size) {
  uint64_t seed = 1;
  for (ptrdiff_t i = 0; i < size; i++) {
    seed = seed * 6364136223846793005U + 1442695040888963407U; /* Knuth's */
    vector[i] = ldexp((double)(seed >> 11), -52) - 1;
  }
  normalise(vector, size);
}

/* One Arnoldi step, with Gram-Schmidt done twice. *left is the share of the product that is new. */
static bool extend_basis(Krylov *krylov, double *left) {
  const ptrdiff_t size = krylov->task->size;
  const int last = krylov->filled++;
  double *next = basis_vector(krylov, last + 1), *column = krylov->projected[last];
  double length = 1;
  array_copy(next, basis_vector(krylov, last), size);
  for (int count = 0; count < krylov->power && length > 0; count++) {
    double gain = 0;
    if (!multiply_once(krylov, next, &gain))
      return false;
    length *= gain / krylov->unit;
  }
  array_zero(column, HEIGHT);
  for (int pass = 0; pass < 2; pass++) {
    for (int i = 0; i <= last; i++) {
      const double part = array_dot(basis_vector(krylov, i), next, size);
      add_multiple(next, -part, basis_vector(krylov, i), size);
      column[i] += length * part;
    }
  }
  *left = normalise(next, size);
  column[last + 1] = length * *left;
  return true;
}

/* The eigenvalues of the projection, and the residual of each. False if LAPACK finds none. */
static bool find_ritz_values(Krylov *krylov) {
  const int n = krylov->filled, height = HEIGHT, work_size = WORK;
  int count = 0, info = 0;
  memcpy(krylov->schur, krylov->projected, sizeof krylov->schur);
  dgees_("V", "N", NULL, &n, krylov->schur[0], &height, &count, krylov->real, krylov->imaginary,
         krylov->rotation[0], &height, krylov->work, &work_size, NULL, &info, 1, 1);
  if (info)
    return false;
  memcpy(krylov->eigenvectors, krylov->rotation, sizeof krylov->rotation);
  dtrevc_("R", "B", NULL, &n, krylov->schur[0], &height, NULL, &height, krylov->eigenvectors[0],
          &height, &n, &count, krylov->work, &info, 1, 1);
  for (int j = 0; j < n; j++) {
    const int first = j - (krylov->imaginary[j] < 0), end = j + 1 + (krylov->imaginary[j] > 0);
    double whole = 0, last = 0;
    for (int part = first; part < end; part++) {
      for (int i = 0; i < n; i++)
        whole += krylov->eigenvectors[part][i] * krylov->eigenvectors[part][i];
      last = hypot(last, krylov->eigenvectors[part][n - 1]);
    }
    krylov->modulus[j] = hypot(krylov->real[j], krylov->imaginary[j]);
    krylov->residual[j] = krylov->projected[n - 1][n] * last / sqrt(whole);
  }
  return true;
}

/* How many Ritz values are larger. */
static int rank_of(const Krylov *krylov, int index) {
  int rank = 0;
  for (int j = 0; j < krylov->filled; j++)
    rank += krylov->modulus[j] > krylov->modulus[index];
  return rank;
}

/* Reads off the radius. True once it has settled, and no close rival can pass it. */
static bool judge_ritz_values(const Krylov *krylov, Spectrum *spectrum) {
  int top = 0;
  double rival = 0;
  for (int j = 0; j < krylov->filled; j++) {
    top = krylov->modulus[j] > krylov->modulus[top] ? j : top;
    if (rank_of(krylov, j) < krylov->vectors / 4)
      rival = fmax(rival, krylov->modulus[j] + krylov->residual[j]);
  }
  const double largest = krylov->modulus[top], root = 1. / krylov->power;
  spectrum->radius = krylov->unit * pow(largest, root);
  spectrum->residual = krylov->unit * pow(largest + krylov->residual[top], root) - spectrum->radius;
  return spectrum->residual <= krylov->task->tolerance * spectrum->radius &&
         pow(rival / largest, root) <= 1 + fmax(RIVAL_MARGIN, krylov->task->tolerance);
}

/* The first `kept` vectors of the basis become those of the basis times the rotation. */
static void rotate_basis(Krylov *krylov, int kept) {
  enum { CHUNK = 64 };
  double rotated[MOST][CHUNK];
  for (ptrdiff_t from = 0; from < krylov->task->size; from += CHUNK) {
    const ptrdiff_t count = from + CHUNK < krylov->task->size ? CHUNK : krylov->task->size - from;
    for (int j = 0; j < kept; j++) {
      array_zero(rotated[j], count);
      for (int i = 0; i < krylov->filled; i++)
        add_multiple(rotated[j], krylov->rotation[j][i], basis_vector(krylov, i) + from, count);
    }
    for (int j = 0; j < kept; j++)
      array_copy(basis_vector(krylov, j) + from, rotated[j], count);
  }
}

/* Keeps the Schur vectors of the larger Ritz values. False if LAPACK cannot tell them apart. */
static bool shrink_basis(Krylov *krylov) {
  const int n = krylov->filled, height = HEIGHT, work_size = WORK, one = 1;
  int select[MOST], kept = 0, integer = 0, info = 0;
  for (int j = 0; j < n; j++)
    select[j] = rank_of(krylov, j) < n / 3;
  dtrsen_("N", "V", select, &n, krylov->schur[0], &height, krylov->rotation[0], &height,
          krylov->real, krylov->imaginary, &kept, NULL, NULL, krylov->work, &work_size, &integer,
          &one, &info, 1, 1);
  if (info || kept >= n)
    return false;
  rotate_basis(krylov, kept);
  array_copy(basis_vector(krylov, kept), basis_vector(krylov, n), krylov->task->size);
  const double outside = krylov->projected[n - 1][n];
  for (int j = 0; j < kept; j++) {
    array_zero(krylov->projected[j], HEIGHT);
    array_copy(krylov->projected[j], krylov->schur[j], kept);
    krylov->projected[j][kept] = outside * krylov->rotation[j][n - 1];
  }
  krylov->filled = kept;
  return true;
}

static bool can_raise_power(const Krylov *krylov) {
  const int fill = POWER_FACTOR * krylov->power * krylov->vectors;
  return krylov->power < HIGHEST_POWER && krylov->products + fill <= krylov->task->most_products;
}

/* Begins again at a higher power, from the sum of the vectors that were kept. */
static void raise_power(Krylov *krylov, double radius) {
  for (int j = 1; j <= krylov->filled; j++)
    add_multiple(krylov->basis, 1, basis_vector(krylov, j), krylov->task->size);
  normalise(krylov->basis, krylov->task->size);
  krylov->filled = 0;
  krylov->unit = radius;
  krylov->power *= can_raise_power(krylov) ? POWER_FACTOR : 1;
}

static bool search(Krylov *krylov, Spectrum *spectrum) {
  for (int fills = 1;; fills++) {
    double left = 1;
    while (krylov->filled < krylov->vectors && left > BREAKDOWN)
      if (!extend_basis(krylov, &left))
        return false;
    if (!isfinite(left) || !find_ritz_values(krylov)) {
      spectrum->radius = spectrum->residual = INFINITY;
      return true;
    }
    if (judge_ritz_values(krylov, spectrum) || left <= BREAKDOWN ||
        krylov->products >= krylov->task->most_products)
      return true;
    if (!shrink_basis(krylov) || (fills % FILLS_PER_POWER == 0 && can_raise_power(krylov)))
      raise_power(krylov, spectrum->radius);
  }
}

/* Follows the start for as long as it grows, which also favours the modes that do. */
static bool follow_start(Krylov *krylov, Spectrum *spectrum) {
  const int followed = krylov->task->most_products / FOLLOWED_SHARE;
  const int least = SETTLING_PRODUCTS + (followed < krylov->vectors ? followed : krylov->vectors);
  const int most = SETTLING_PRODUCTS + followed;
  double gain = 1, rise = 1;
  fill_pseudo_randomly(krylov->basis, krylov->task->size);
  spectrum->transient = 1;
  while (gain > 0 && rise < BOUNDLESS && krylov->products < (gain > 1 ? most : least)) {
    if (!multiply_once(krylov, krylov->basis, &gain))
      return false;
    rise = krylov->products > SETTLING_PRODUCTS ? fmax(1, rise * gain) : 1;
    spectrum->transient = fmax(spectrum->transient, fmin(rise, BOUNDLESS));
  }
  return true;
}

KrylovStatus krylov_radius(const KrylovTask *task, Spectrum *spectrum) {
  *spectrum = (Spectrum){0};
  Krylov *krylov = calloc(1, sizeof *krylov);
  double *basis = array_create((task->vectors + 1) * padded(task->size));
  KrylovStatus status = KRYLOV_NO_MEMORY;
  if (krylov && basis) {
    krylov->task = task;
    krylov->vectors = task->vectors < task->size ? task->vectors : (int)task->size;
    krylov->power = 1;
    krylov->unit = 1;
    krylov->basis = basis;
    status =
        follow_start(krylov, spectrum) && search(krylov, spectrum) ? KRYLOV_OK : KRYLOV_STOPPED;
    spectrum->products = krylov->products;
  }
  free(basis);
  free(krylov);
  return status;
}

KrylovStatus krylov_gain(const KrylovTask *task, double *gain) {
  double *vector = array_create(padded(task->size));
  if (!vector)
    return KRYLOV_NO_MEMORY;
  const int counted = task->most_products / 2;
  bool going = true;
  double growth = 0;
  fill_pseudo_randomly(vector, task->size);
  for (int left = task->most_products; left > 0 && going; left--) {
    going = task->multiply(task->context, vector);
    const double norm = normalise(vector, task->size);
    growth += left <= counted ? log(norm) : 0;
  }
  free(vector);
  *gain = exp(growth / counted);
  return going ? KRYLOV_OK : KRYLOV_STOPPED;
}
