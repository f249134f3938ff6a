#include "stability/krylov.h"

#include <math.h>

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
  N_Vector basis[HEIGHT], rotated[MOST];
  double projected[MOST][HEIGHT];
  double schur[MOST][HEIGHT], rotation[MOST][HEIGHT], eigenvectors[MOST][HEIGHT];
  double real[MOST], imaginary[MOST], modulus[MOST], residual[MOST];
  double work[WORK];
} Krylov;

/* Returns the norm that it had. */
static double normalise(N_Vector vector) {
  const double norm = sqrt(N_VDotProd(vector, vector));
  N_VScale(norm > 0 ? 1 / norm : 0, vector, vector);
  return norm;
}

/* Multiplies a unit vector, normalises it, and gives its gain. */
static bool multiply_once(Krylov *krylov, N_Vector vector, double *gain) {
  krylov->products++;
  if (!krylov->task->multiply(krylov->task->context, vector))
    return false;
  *gain = normalise(vector);
  return true;
}

/* One Arnoldi step, with Gram-Schmidt done twice. *left is the share of the product that is new. */
static bool extend_basis(Krylov *krylov, double *left) {
  const int last = krylov->filled++;
  N_Vector next = krylov->basis[last + 1];
  double *column = krylov->projected[last], length = 1;
  vector_copy(next, krylov->basis[last]);
  for (int count = 0; count < krylov->power && length > 0; count++) {
    double gain = 0;
    if (!multiply_once(krylov, next, &gain))
      return false;
    length *= gain / krylov->unit;
  }
  array_zero(column, HEIGHT);
  for (int pass = 0; pass < 2; pass++) {
    for (int i = 0; i <= last; i++) {
      const double part = N_VDotProd(krylov->basis[i], next);
      N_VLinearSum(1, next, -part, krylov->basis[i], next);
      column[i] += length * part;
    }
  }
  *left = normalise(next);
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
  for (int j = 0; j < kept; j++)
    vector_sum(krylov->filled, krylov->rotation[j], krylov->basis, krylov->rotated[j]);
  for (int j = 0; j < kept; j++)
    vector_copy(krylov->basis[j], krylov->rotated[j]);
}

/* Of a full basis: a third, and the other half of a complex pair. */
static int most_kept(int vectors) {
  return vectors / 3 + 1;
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
  if (info || kept >= n || kept > most_kept(n))
    return false;
  rotate_basis(krylov, kept);
  vector_copy(krylov->basis[kept], krylov->basis[n]);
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
    N_VLinearSum(1, krylov->basis[0], 1, krylov->basis[j], krylov->basis[0]);
  normalise(krylov->basis[0]);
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
  vector_copy(krylov->basis[0], krylov->task->start);
  normalise(krylov->basis[0]);
  spectrum->transient = 1;
  while (gain > 0 && rise < BOUNDLESS && krylov->products < (gain > 1 ? most : least)) {
    if (!multiply_once(krylov, krylov->basis[0], &gain))
      return false;
    rise = krylov->products > SETTLING_PRODUCTS ? fmax(1, rise * gain) : 1;
    spectrum->transient = fmax(spectrum->transient, fmin(rise, BOUNDLESS));
  }
  return true;
}

bool krylov_radius(const KrylovTask *task, Spectrum *spectrum, arkbolt_error *error) {
  const int vectors = (int)fmin(task->vectors, (double)N_VGetLength(task->start));
  Krylov krylov = {.task = task, .vectors = vectors, .power = 1, .unit = 1};
  *spectrum = (Spectrum){0};
  const bool has_room = vectors_clone(task->start, vectors + 1, krylov.basis) &&
                        vectors_clone(task->start, most_kept(vectors), krylov.rotated);
  const bool found =
      has_room ? follow_start(&krylov, spectrum) && search(&krylov, spectrum) : !NO_MEMORY(error);
  vectors_destroy(HEIGHT, krylov.basis);
  vectors_destroy(MOST, krylov.rotated);
  return found;
}

bool krylov_gain(const KrylovTask *task, double *gain) {
  const int counted = task->most_products / 2;
  double growth = 0;
  normalise(task->start);
  for (int left = task->most_products; left > 0; left--) {
    if (!task->multiply(task->context, task->start))
      return false;
    const double norm = normalise(task->start);
    growth += left <= counted ? log(norm) : 0;
  }
  *gain = exp(growth / counted);
  return true;
}
