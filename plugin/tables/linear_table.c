#include "tables/linear_table.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

/* In 6000ths. The embedding leaves out a multiple of the stages' third difference. */
enum { UNIT = 6000, DIAGONAL = 1000, LEFT_OUT = 7 };
static const double WEIGHTS[LINEAR_TABLE_STAGES] = {1985, 1877, 1517, 87, -658, 192, DIAGONAL};
static const double THIRD_DIFFERENCE[LINEAR_TABLE_STAGES] = {-1, 3, -3, 1};

static const double GAMMA = (double)DIAGONAL / UNIT;

static void fill(ARKodeButcherTable table) {
  for (int i = 0; i < LINEAR_TABLE_STAGES; i++) {
    const bool is_last = i == LINEAR_TABLE_STAGES - 1;
    for (int j = 0; j < i; j++)
      table->A[i][j] = is_last ? WEIGHTS[j] / UNIT : 2 * GAMMA;
    table->A[i][i] = GAMMA;
    table->c[i] = is_last ? 1 : (2 * i + 1) * GAMMA;
    table->b[i] = WEIGHTS[i] / UNIT;
    table->d[i] = (WEIGHTS[i] - LEFT_OUT * THIRD_DIFFERENCE[i]) / UNIT;
  }
}

arkbolt_method *linear_table_create(void) {
  arkbolt_method *method = calloc(1, sizeof *method);
  if (!method)
    return NULL;
  method->info.stages = LINEAR_TABLE_STAGES;
  method->explicit_table = ARKodeButcherTable_Alloc(LINEAR_TABLE_STAGES, SUNTRUE);
  method->implicit_table = ARKodeButcherTable_Alloc(LINEAR_TABLE_STAGES, SUNTRUE);
  if (!method->explicit_table || !method->implicit_table) {
    arkbolt_method_destroy(method);
    return NULL;
  }
  fill(method->implicit_table);
  return method;
}

static double complex one_solve(double complex z) {
  const double complex pivot = 1 - GAMMA * z;
  return conj(pivot) / (creal(pivot) * creal(pivot) + cimag(pivot) * cimag(pivot));
}

double complex linear_table_factor(double complex z) {
  const double complex solve = one_solve(z), midpoint = 2 * solve - 1;
  double complex sum = 0;
  for (int j = LINEAR_TABLE_STAGES - 2; j >= 0; j--)
    sum = sum * midpoint + WEIGHTS[j] / UNIT;
  return solve * (1 + z * solve * sum);
}

double linear_table_estimate(double complex z) {
  const double complex t = 1 - one_solve(z);
  const double square = creal(t) * creal(t) + cimag(t) * cimag(t);
  return 8.0 * LEFT_OUT / DIAGONAL * square * square;
}
