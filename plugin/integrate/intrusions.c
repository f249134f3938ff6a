#include "integrate/intrusions.h"

#include "core/vector.h"
#include <arkbolt/arkode.h>
#include <arkode/arkode_erkstep.h>
#include <stdint.h>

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
  ARKodeButcherTable any = pair.implicit_table ? pair.implicit_table : pair.explicit_table;
  return any ? any->stages : 0;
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

static int set_pair(void *arkode, Halves halves, const TablePair *pair) {
  ARKodeButcherTable any = pair->implicit_table ? pair->implicit_table : pair->explicit_table;
  return ARKStepSetTables(arkode, any->q, any->p,
                          halves.implicit_half ? pair->implicit_table : NULL,
                          halves.explicit_half ? pair->explicit_table : NULL);
}

/* ARKODE's controller and interpolant keep the orders that it saw first: those of `like`. */
static int set_padded(void *arkode, Halves halves, const arkbolt_method *method, int stages,
                      ARKodeButcherTable like) {
  TablePair pair = {widened(method->explicit_table, stages, like->q, like->p),
                    widened(method->implicit_table, stages, like->q, like->p)};
  const int flag =
      pair.explicit_table && pair.implicit_table ? set_pair(arkode, halves, &pair) : ARK_MEM_FAIL;
  pair_free(&pair);
  return flag;
}

int tables_install(void *arkode, Halves halves, const arkbolt_method *method, int stages) {
  return set_padded(arkode, halves, method, stages, method->implicit_table);
}

int tables_stand_in(void *arkode, Halves halves, const char *name, TablePair *saved) {
  const TablePair own = current_pair(arkode);
  arkbolt_method *method = NULL;
  int flag = arkbolt_method_load(name, &method, NULL) ? ARK_MEM_FAIL : ARK_SUCCESS;
  if (method && own.implicit_table && own.implicit_table->stages >= method->info.stages) {
    *saved = (TablePair){own.explicit_table ? ARKodeButcherTable_Copy(own.explicit_table) : NULL,
                         ARKodeButcherTable_Copy(own.implicit_table)};
    if (saved->implicit_table && (saved->explicit_table || !own.explicit_table)) {
      flag = set_padded(arkode, halves, method, own.implicit_table->stages, saved->implicit_table);
    } else {
      pair_free(saved);
      flag = ARK_MEM_FAIL;
    }
  }
  arkbolt_method_destroy(method);
  return flag;
}

int tables_restore(void *arkode, Halves halves, TablePair *saved) {
  const int flag = saved->implicit_table ? set_pair(arkode, halves, saved) : ARK_SUCCESS;
  pair_free(saved);
  return flag;
}

typedef int Reporter(void *arkode, FILE *file);

typedef struct Report {
  char text[4096];
} Report;

/* The start of a report. With so small a buffer, the lines past `length` fail before their numbers
 * are formatted. */
static void capture(Report *report, size_t length, Reporter *write, void *arkode) {
  char buffer[4];
  report->text[0] = report->text[length] = '\0';
  FILE *file = fmemopen(report->text, length, "w");
  if (!file)
    return;
  (void)setvbuf(file, buffer, _IOFBF, sizeof buffer);
  (void)write(arkode, file);
  (void)fclose(file);
}

/* 0 where the report leaves that line out. */
static double number_after(const Report *report, const char *label) {
  const char *found = strstr(report->text, label);
  return found ? strtod(found + strlen(label), NULL) : 0;
}

StepOptions inquire_step_options(void *arkode) {
  enum { FIRST_PARAGRAPH = 400 }; /* at its longest */
  Report report;
  capture(&report, FIRST_PARAGRAPH, ARK(WriteParameters), arkode);
  return (StepOptions){strstr(report.text, "Fixed time-stepping") != NULL,
                       number_after(&report, "Initial step size = ")};
}

/* Before 7.1 the report of any memory is headed as ARKStep's. ERKStep's is the smaller, and has its
 * table where ARKStep's has a flag; MRIStep's has a pointer where ARKStep's has its order. */
StageOptions inquire_stage_options(void *arkode) {
  Report report;
#if !SUNDIALS_FROM(7, 1)
  ARKodeButcherTable table = NULL;
  capture(&report, sizeof report.text - 1, ERKStepWriteParameters, arkode);
  if (ERKStepGetCurrentButcherTable(arkode, &table) || (uintptr_t)table > 1 ||
      number_after(&report, "Method order ") > 1)
    return (StageOptions){0};
#endif
  capture(&report, sizeof report.text - 1, ARK(WriteParameters), arkode);
  const double order = number_after(&report, "Method order ");
  const bool both = strstr(report.text, "ImEx integrator");
  const Halves halves = {both || strstr(report.text, "Explicit integrator"),
                         both || strstr(report.text, "Implicit integrator")};
  return (StageOptions){strstr(report.text, "ARKStep time step module") && order >= 1 &&
                            order <= METHOD_MAX_STAGES &&
                            (halves.explicit_half || halves.implicit_half),
                        halves, (int)number_after(&report, "predictor method = ")};
}

static int write_statistics(void *arkode, FILE *file) {
  return ARK(PrintAllStats)(arkode, file, SUN_OUTPUTFORMAT_TABLE);
}

bool inquire_roots(void *arkode) {
  enum { COMMON_LINES = 800 }; /* at their longest; the stepper's own follow */
  Report report;
  capture(&report, COMMON_LINES, write_statistics, arkode);
  return strstr(report.text, "Root fn evals") != NULL;
}

static int write_memory(void *arkode, FILE *file) {
  ARK(PrintMem)(arkode, file);
  return 0;
}

bool inquire_unstarted(void *arkode) {
  enum { FIRST_LINES = 400 };
  Report report;
  capture(&report, FIRST_LINES, write_memory, arkode);
  return number_after(&report, "initsetup = ") != 0;
}

static int uncalled_roots(sunrealtype t, N_Vector state, sunrealtype *values, void *data) {
  (void)t, (void)state, (void)data;
  return (int)(values[0] = -1);
}

/* A missing line reads as a default, so each is looked for in a memory that must have it. */
bool reports_are_legible(SUNContext context) {
  N_Vector state = N_VMake_Serial(1, &(double){1}, context);
  void *arkode =
      state ? ARKStepCreate(arkbolt_explicit_rhs, arkbolt_implicit_rhs, 0, state, context) : NULL;
  const bool legible = arkode && !ARK(SetFixedStep)(arkode, 2) &&
                       !ARK(RootInit)(arkode, 1, uncalled_roots) &&
                       !ARK(SetPredictorMethod)(arkode, 2) && inquire_step_options(arkode).fixed &&
                       inquire_step_options(arkode).size == 2 && inquire_roots(arkode) &&
                       inquire_unstarted(arkode) && inquire_stage_options(arkode).predictor == 2;
  ARK(Free)(&arkode);
  N_VDestroy(state);
  return legible;
}
