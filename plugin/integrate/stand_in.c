#include "integrate/stand_in.h"

static TablePair current_pair(void *arkode) {
  TablePair pair = {0};
  (void)ARKStepGetCurrentButcherTables(arkode, &pair.implicit_table, &pair.explicit_table);
  return pair;
}

static void pair_free(TablePair *pair) {
  ARKodeButcherTable_Free(pair->explicit_table);
  ARKodeButcherTable_Free(pair->implicit_table);
  *pair = (TablePair){0};
}

int tables_stages(void *arkode) {
  const TablePair pair = current_pair(arkode);
  if (pair.implicit_table)
    return pair.implicit_table->stages;
  return pair.explicit_table ? pair.explicit_table->stages : 0;
}

/* The idle stages come first: see ARKBOLT_SUN_IDLE_STAGES. */
static ARKodeButcherTable widened(ARKodeButcherTable table, int stages, int order, int embedded) {
  ARKodeButcherTable wide = ARKodeButcherTable_Alloc(stages, embedded > 0);
  if (!wide)
    return NULL;
  const int idle = stages - table->stages;
  for (int i = 0; i < table->stages; i++) {
    const int place = idle + i;
    array_copy(wide->A[place] + idle, table->A[i], i + 1);
    wide->b[place] = table->b[i];
    wide->c[place] = table->c[i];
    if (wide->d)
      wide->d[place] = table->d ? table->d[i] : table->b[i];
  }
  wide->q = order;
  wide->p = embedded;
  return wide;
}

/* A side with no terms is switched off, which saves its vectors. It keeps its table, since
 * ARKStepReInit switches it on again. */
static int set_pair(void *arkode, const Discretisation *on, const TablePair *pair) {
  const int flag = ARKStepSetTables(arkode, pair->implicit_table->q, pair->implicit_table->p,
                                    pair->implicit_table, pair->explicit_table);
  if (flag || (on->traits.has_side[EXPLICIT] && on->traits.has_side[IMPLICIT]))
    return flag;
  return on->traits.has_side[IMPLICIT] ? ARKStepSetImplicit(arkode) : ARKStepSetExplicit(arkode);
}

/* ARKODE's controller and interpolant keep the orders that it saw first: those of `like`. */
static int set_padded(void *arkode, const Discretisation *on, const arkbolt_method *method,
                      int stages, ARKodeButcherTable like) {
  TablePair pair = {widened(method->explicit_table, stages, like->q, like->p),
                    widened(method->implicit_table, stages, like->q, like->p)};
  const int flag =
      pair.explicit_table && pair.implicit_table ? set_pair(arkode, on, &pair) : ARK_MEM_FAIL;
  pair_free(&pair);
  return flag;
}

int tables_install(void *arkode, const Discretisation *on, const arkbolt_method *method,
                   int stages) {
  if (stages > method->info.stages)
    return set_padded(arkode, on, method, stages, method->implicit_table);
  return set_pair(arkode, on, &(TablePair){method->explicit_table, method->implicit_table});
}

int tables_stand_in(void *arkode, const Discretisation *on, arkbolt_method *method,
                    TablePair *saved) {
  const TablePair own = current_pair(arkode);
  int flag = method ? ARK_SUCCESS : ARK_MEM_FAIL;
  if (method && own.implicit_table && own.implicit_table->stages >= method->info.stages) {
    *saved = (TablePair){own.explicit_table ? ARKodeButcherTable_Copy(own.explicit_table) : NULL,
                         ARKodeButcherTable_Copy(own.implicit_table)};
    if (saved->implicit_table && (saved->explicit_table || !own.explicit_table)) {
      flag = set_padded(arkode, on, method, own.implicit_table->stages, saved->implicit_table);
    } else {
      pair_free(saved);
      flag = ARK_MEM_FAIL;
    }
  }
  arkbolt_method_destroy(method);
  return flag;
}

int tables_restore(void *arkode, const Discretisation *on, TablePair *saved) {
  const int flag = saved->implicit_table ? set_pair(arkode, on, saved) : ARK_SUCCESS;
  pair_free(saved);
  return flag;
}
