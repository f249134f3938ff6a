/* What the coefficients of a pair say about it: order, type and stability. */
#include "tables/method.h"

#include <math.h>
#include <stdlib.h>

/* The rooted trees up to order 8 whose other vertices are each explicit or implicit number
 * 1 + 2 + 7 + 26 + 107 + 458 + 2058 + 9498. */
enum { MAX_ORDER = 8, MAX_TREES = 12157 };

/* A tree's order condition is b . weight = 1 / density, for the b of either half. */
typedef struct tree {
  double weight[METHOD_MAX_STAGES];
  double density;
  int last_branch; /* 2 * subtree + colour; branches ascend, so that no tree comes twice */
} tree;

typedef struct forest {
  tree *trees;
  int first[MAX_ORDER + 2]; /* the index of the first tree of each order */
} forest;

/* The trunk with one more branch at its root: the subtree, reached through the table. */
static void graft(const tree *trunk, const tree *subtree, ARKodeButcherTable table, tree *grown) {
  for (int i = 0; i < table->stages; i++) {
    double sum = 0;
    for (int j = 0; j <= i; j++)
      sum += table->A[i][j] * subtree->weight[j];
    grown->weight[i] = trunk->weight[i] * sum;
  }
}

static void grow_trees(const arkbolt_method *method, int order, forest *wood) {
  tree *grown = wood->trees + wood->first[order];
  for (int trunk_order = 1; trunk_order < order; trunk_order++) {
    const int branch_order = order - trunk_order;
    for (int t = wood->first[trunk_order]; t < wood->first[trunk_order + 1]; t++) {
      const tree *trunk = wood->trees + t;
      for (int branch = 2 * wood->first[branch_order]; branch < 2 * wood->first[branch_order + 1];
           branch++) {
        if (branch < trunk->last_branch)
          continue;
        const tree *subtree = wood->trees + branch / 2;
        graft(trunk, subtree, branch % 2 ? method->implicit_table : method->explicit_table, grown);
        grown->density = trunk->density / trunk_order * subtree->density * order;
        grown->last_branch = branch;
        grown++;
      }
    }
  }
  wood->first[order + 1] = (int)(grown - wood->trees);
}

static int conditions_hold(const forest *wood, int order, const sunrealtype *b, int stages) {
  for (int t = wood->first[order]; t < wood->first[order + 1]; t++) {
    double sum = 0;
    for (int i = 0; i < stages; i++)
      sum += b[i] * wood->trees[t].weight[i];
    if (!(fabs(sum - 1 / wood->trees[t].density) <= METHOD_TOLERANCE))
      return 0;
  }
  return 1;
}

static int pair_order(const arkbolt_method *method, const sunrealtype *explicit_b,
                      const sunrealtype *implicit_b, tree *trees) {
  const int stages = method->implicit_table->stages;
  forest wood = {.trees = trees, .first = {0, 0, 1}};
  trees[0] = (tree){.density = 1};
  for (int i = 0; i < stages; i++)
    trees[0].weight[i] = 1;
  for (int order = 1; order <= MAX_ORDER; order++) {
    if (order > 1)
      grow_trees(method, order, &wood);
    if (!conditions_hold(&wood, order, explicit_b, stages) ||
        !conditions_hold(&wood, order, implicit_b, stages))
      return order - 1;
  }
  return MAX_ORDER;
}

int method_rows_agree(const sunrealtype *first, const sunrealtype *second, int stages) {
  for (int j = 0; j < stages; j++)
    if (fabs(first[j] - second[j]) > METHOD_TOLERANCE)
      return 0;
  return 1;
}

static int stiffly_accurate(ARKodeButcherTable table) {
  return method_rows_agree(table->b, table->A[table->stages - 1], table->stages);
}

/* A: invertible. CK: invertible after an explicit first stage. ARS: CK, and that stage unused. */
typedef enum pair_type { TYPE_A, TYPE_CK, TYPE_ARS, TYPE_OTHER } pair_type;
static const char *const type_names[] = {"A", "CK", "ARS", "other"};

static pair_type classify(ARKodeButcherTable table) {
  int uses_first_stage = table->b[0] != 0;
  for (int i = 1; i < table->stages; i++) {
    if (table->A[i][i] == 0)
      return TYPE_OTHER;
    uses_first_stage |= table->A[i][0] != 0;
  }
  if (table->A[0][0] != 0)
    return TYPE_A;
  return uses_first_stage ? TYPE_CK : TYPE_ARS;
}

/* A Laurent series in w = 1/z: entry ORIGIN + k multiplies w^k. */
enum { ORIGIN = METHOD_MAX_STAGES + 1, TERMS = 2 * ORIGIN + 1 };

/* Solves (w - diagonal) Y = w + sum of row[j] Y_j for the stage after `known` others. */
static void stage_series(const sunrealtype *row, double diagonal, int known,
                         double series[][TERMS]) {
  double right[TERMS + 1] = {0};
  right[ORIGIN + 1] = 1;
  for (int j = 0; j < known; j++)
    for (int k = 0; k < TERMS; k++)
      right[k] += row[j] * series[j][k];
  double *stage = series[known];
  for (int k = 0; k < TERMS; k++)
    stage[k] = diagonal == 0 ? right[k + 1] : ((k ? stage[k - 1] : 0) - right[k]) / diagonal;
}

static double amplification_at_infinity(ARKodeButcherTable table) {
  double series[METHOD_MAX_STAGES + 1][TERMS] = {{0}};
  const int stages = table->stages;
  for (int i = 0; i < stages; i++)
    stage_series(table->A[i], table->A[i][i], i, series);
  stage_series(table->b, 0, stages, series);
  const double *result = series[stiffly_accurate(table) ? stages - 1 : stages];
  /* Dividing by the diagonal magnifies the rounding of the coefficients. */
  const double noise = 10 * METHOD_TOLERANCE;
  for (int power = ORIGIN; power > 0; power--) {
    const double coefficient = result[ORIGIN - power];
    if (fabs(coefficient) > noise)
      return copysign(HUGE_VAL, power % 2 ? -coefficient : coefficient);
  }
  return fabs(result[ORIGIN]) > noise ? result[ORIGIN] : 0;
}

int method_analyse(arkbolt_method *method) {
  tree *trees = malloc(MAX_TREES * sizeof *trees);
  if (!trees)
    return 0;
  ARKodeButcherTable explicit_table = method->explicit_table;
  ARKodeButcherTable implicit_table = method->implicit_table;
  arkbolt_method_info *info = &method->info;
  info->size = sizeof *info;
  info->stages = implicit_table->stages;
  info->order = pair_order(method, explicit_table->b, implicit_table->b, trees);
  info->embedded_order =
      implicit_table->d ? pair_order(method, explicit_table->d, implicit_table->d, trees) : 0;
  free(trees);
  const pair_type type = classify(implicit_table);
  info->type = type_names[type];
  info->explicit_stiffly_accurate = stiffly_accurate(explicit_table);
  info->implicit_stiffly_accurate = stiffly_accurate(implicit_table);
  info->amplification = amplification_at_infinity(implicit_table);
  info->diffusion_limit =
      type == TYPE_A ||
      (type != TYPE_OTHER && info->explicit_stiffly_accurate && info->implicit_stiffly_accurate);
  return 1;
}

static double complex combine(const sunrealtype *row, const double complex *stage, int count) {
  double complex sum = 0;
  for (int j = 0; j < count; j++)
    sum += row[j] * stage[j];
  return sum;
}

/* The sum of (b - last row) Y, which is exactly 0 for a stiffly accurate half. */
static double complex beyond_last_stage(ARKodeButcherTable table, const double complex *stage) {
  double complex sum = 0;
  for (int j = 0; j < table->stages; j++)
    sum += (table->b[j] - table->A[table->stages - 1][j]) * stage[j];
  return sum;
}

double complex method_amplification(const arkbolt_method *method, double complex z_explicit,
                                    double complex z_implicit) {
  ARKodeButcherTable explicit_table = method->explicit_table;
  ARKodeButcherTable implicit_table = method->implicit_table;
  double complex stage[METHOD_MAX_STAGES];
  double complex last = 1;
  for (int i = 0; i < implicit_table->stages; i++) {
    const double complex known = 1 + z_explicit * combine(explicit_table->A[i], stage, i) +
                                 z_implicit * combine(implicit_table->A[i], stage, i);
    const double complex pivot = 1 - z_implicit * implicit_table->A[i][i];
    last = known * (conj(pivot) / (creal(pivot) * creal(pivot) + cimag(pivot) * cimag(pivot)));
    stage[i] = last;
  }
  return last + z_explicit * beyond_last_stage(explicit_table, stage) +
         z_implicit * beyond_last_stage(implicit_table, stage);
}

/* With no pole on the left, the largest amplification there is on the imaginary axis. */
bool method_is_a_stable(const arkbolt_method *method) {
  enum { SAMPLES_PER_OCTAVE = 4, LOWEST_OCTAVE = -6, HIGHEST_OCTAVE = 20 };
  for (int i = 0; i < method->info.stages; i++)
    if (method->implicit_table->A[i][i] < 0)
      return false;
  for (int i = LOWEST_OCTAVE * SAMPLES_PER_OCTAVE; i <= HIGHEST_OCTAVE * SAMPLES_PER_OCTAVE; i++) {
    const double frequency = exp2((double)i / SAMPLES_PER_OCTAVE);
    if (cabs(method_amplification(method, 0, I * frequency)) > 1 + METHOD_TOLERANCE)
      return false;
  }
  return true;
}
