/* Checks a pair's coefficients and keeps them as ARKODE's tables. */
#include "tables/method.h"

#include "base/report.h"

#include <math.h>
#include <stdlib.h>

#define REFUSE_PAIR(error, ...) REFUSE(error, "time.method", __VA_ARGS__)

/* One table of the pair, as the caller gave it. */
typedef struct half {
  const char *name;
  int stages, is_implicit;
  const double *a, *b, *embedding;
} half;

static arkbolt_status check_matrix(const half *table, arkbolt_error *error) {
  int implicit_stages = 0;
  for (int i = 0; i < table->stages; i++) {
    for (int j = 0; j < table->stages; j++) {
      const double entry = table->a[i * table->stages + j];
      if (!isfinite(entry))
        return REFUSE_PAIR(error, "row %d, column %d of the %s matrix is not finite", i + 1, j + 1,
                           table->name);
      if (entry != 0 && j >= i + table->is_implicit)
        return REFUSE_PAIR(error,
                           "the %s matrix must be %slower triangular, but row %d, column %d is %g",
                           table->name, table->is_implicit ? "" : "strictly ", i + 1, j + 1, entry);
      implicit_stages += i == j && fabs(entry) > METHOD_TOLERANCE;
    }
  }
  if (table->is_implicit && !implicit_stages)
    return REFUSE_PAIR(error, "the implicit matrix has no implicit stage: its diagonal is zero");
  return ARKBOLT_OK;
}

static arkbolt_status check_weights(const half *table, const double *weights, const char *kind,
                                    arkbolt_error *error) {
  double sum = 0;
  for (int j = 0; j < table->stages; j++) {
    if (!isfinite(weights[j]))
      return REFUSE_PAIR(error, "entry %d of the %s %s is not finite", j + 1, table->name, kind);
    sum += weights[j];
  }
  if (fabs(sum - 1) > METHOD_TOLERANCE)
    return REFUSE_PAIR(error,
                       "the %s %s sum to %.12g, not 1, which gives order 0; check them, and write "
                       "fractions or at least 10 digits",
                       table->name, kind, sum);
  return ARKBOLT_OK;
}

static arkbolt_status check_half(const half *table, arkbolt_error *error) {
  if (!table->a || !table->b)
    return REFUSE_PAIR(error, "the %s table needs a matrix and weights", table->name);
  arkbolt_status status = check_matrix(table, error);
  if (status == ARKBOLT_OK)
    status = check_weights(table, table->b, "weights", error);
  if (status != ARKBOLT_OK || !table->embedding)
    return status;
  status = check_weights(table, table->embedding, "embedded weights", error);
  if (status == ARKBOLT_OK && method_rows_agree(table->b, table->embedding, table->stages))
    return REFUSE_PAIR(error,
                       "the %s embedding equals the weights, so its error estimate is always zero; "
                       "change it, or leave out both embeddings",
                       table->name);
  return status;
}

static ARKodeButcherTable table_create(const half *given) {
  const int stages = given->stages;
  ARKodeButcherTable table = ARKodeButcherTable_Alloc(stages, given->embedding != NULL);
  if (!table)
    return NULL;
  for (int i = 0; i < stages; i++) {
    table->c[i] = 0;
    for (int j = 0; j < stages; j++) {
      table->A[i][j] = given->a[i * stages + j];
      table->c[i] += table->A[i][j];
    }
    table->b[i] = given->b[i];
    if (given->embedding)
      table->d[i] = given->embedding[i];
  }
  /* Stiff accuracy must be exact: terms in 1/eps^2 would magnify a difference in the last digit. */
  if (method_rows_agree(table->b, table->A[stages - 1], stages))
    memcpy(table->b, table->A[stages - 1], (size_t)stages * sizeof *table->b);
  return table;
}

/* The error estimate has the lower of the two orders, whichever solution has it. */
static void set_orders(ARKodeButcherTable table, const arkbolt_method_info *info) {
  table->q = info->order;
  table->p = info->embedded_order < info->order ? info->embedded_order : info->order;
}

static arkbolt_method *pair_create(const char *name, const half *explicit_half,
                                   const half *implicit_half) {
  arkbolt_method *method = calloc(1, sizeof *method);
  if (!method)
    return NULL;
  (void)snprintf(method->name, sizeof method->name, "%s", name ? name : "custom");
  method->info.name = method->name;
  method->explicit_table = table_create(explicit_half);
  method->implicit_table = table_create(implicit_half);
  if (!method->explicit_table || !method->implicit_table || !method_analyse(method)) {
    arkbolt_method_destroy(method);
    return NULL;
  }
  set_orders(method->explicit_table, &method->info);
  set_orders(method->implicit_table, &method->info);
  return method;
}

arkbolt_status arkbolt_method_create(const arkbolt_coefficients *coefficients,
                                     arkbolt_method **method, arkbolt_error *error) {
  if (!method)
    return REFUSE_PAIR(error, "the place for the method is NULL");
  *method = NULL;
  const size_t first_size = offsetof(arkbolt_coefficients, implicit_embedding) + sizeof(double *);
  if (!coefficients || coefficients->size < first_size)
    return REFUSE_PAIR(error, "the coefficients are NULL, or their size is not set");
  if (coefficients->size > sizeof *coefficients)
    return REFUSE_PAIR(error, "the host was built for a later arkbolt than " ARKBOLT_VERSION);
  arkbolt_coefficients pair = {.size = sizeof pair};
  sized_copy(&pair, coefficients);
  if (pair.stages < 1 || pair.stages > METHOD_MAX_STAGES)
    return REFUSE_PAIR(error, "a pair has 1 to %d stages, not %d", METHOD_MAX_STAGES, pair.stages);
  if (!pair.explicit_embedding != !pair.implicit_embedding)
    return REFUSE_PAIR(error, "only the %s table has an embedding; give both or neither",
                       pair.explicit_embedding ? "explicit" : "implicit");
  const half halves[2] = {
      {"explicit", pair.stages, 0, pair.explicit_a, pair.explicit_b, pair.explicit_embedding},
      {"implicit", pair.stages, 1, pair.implicit_a, pair.implicit_b, pair.implicit_embedding}};
  for (int i = 0; i < 2; i++) {
    const arkbolt_status status = check_half(&halves[i], error);
    if (status != ARKBOLT_OK)
      return status;
  }
  *method = pair_create(pair.name, &halves[0], &halves[1]);
  return *method ? ARKBOLT_OK
                 : FAIL(error, ARKBOLT_CODE_MEMORY, "out of memory for a method's tables");
}

arkbolt_method *method_copy(const arkbolt_method *method) {
  arkbolt_method *copy = malloc(sizeof *copy);
  if (!copy)
    return NULL;
  *copy = *method;
  copy->info.name = copy->name;
  copy->explicit_table = ARKodeButcherTable_Copy(method->explicit_table);
  copy->implicit_table = ARKodeButcherTable_Copy(method->implicit_table);
  if (copy->explicit_table && copy->implicit_table)
    return copy;
  arkbolt_method_destroy(copy);
  return NULL;
}

void arkbolt_method_destroy(arkbolt_method *method) {
  if (!method)
    return;
  ARKodeButcherTable_Free(method->explicit_table);
  ARKodeButcherTable_Free(method->implicit_table);
  free(method);
}

void arkbolt_method_describe(const arkbolt_method *method, arkbolt_method_info *info) {
  sized_copy(info, &method->info);
}

void arkbolt_method_tables(const arkbolt_method *method, ARKodeButcherTable *explicit_table,
                           ARKodeButcherTable *implicit_table) {
  if (explicit_table)
    *explicit_table = method->explicit_table;
  if (implicit_table)
    *implicit_table = method->implicit_table;
}
