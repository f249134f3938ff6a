#include "integrate/inquire.h"

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef int Reporter(void *arkode, FILE *file);

/* The start of a report, as a string; empty if memory runs out. */
typedef struct Report {
  char text[4096];
} Report;

/* With so small a buffer, the lines past `length` fail before their numbers are formatted. */
static void capture_start(Report *report, size_t length, Reporter *write, void *arkode) {
  char buffer[4];
  report->text[0] = report->text[length] = '\0';
  FILE *file = fmemopen(report->text, length, "w");
  if (!file)
    return;
  (void)setvbuf(file, buffer, _IOFBF, sizeof buffer);
  (void)write(arkode, file);
  (void)fclose(file);
}

static void capture(Report *report, Reporter *write, void *arkode) {
  capture_start(report, sizeof report->text - 1, write, arkode);
}

/* 0 if the label is missing. */
static double number_after(const Report *report, const char *label) {
  const char *found = strstr(report->text, label);
  return found ? strtod(found + strlen(label), NULL) : 0;
}

bool inquire_step_options(void *arkode, StepOptions *options) {
  enum { FIRST_PARAGRAPH = 400 }; /* at its longest */
  Report report;
  capture_start(&report, FIRST_PARAGRAPH, ARKStepWriteParameters, arkode);
  *options = (StepOptions){strstr(report.text, "Fixed time-stepping") != NULL,
                           number_after(&report, "Initial step size = ")};
  return report.text[0] != '\0';
}

static int write_statistics(void *arkode, FILE *file) {
  return ARKStepPrintAllStats(arkode, file, SUN_OUTPUTFORMAT_TABLE);
}

bool inquire_roots(void *arkode) {
  enum { COMMON_LINES = 800 }; /* at their longest; the stepper's own follow */
  Report report;
  capture_start(&report, COMMON_LINES, write_statistics, arkode);
  return strstr(report.text, "Root fn evals") != NULL;
}

static int write_memory(void *arkode, FILE *file) {
  ARKStepPrintMem(arkode, file);
  return 0;
}

bool inquire_unstarted(void *arkode) {
  enum { FIRST_LINES = 400 };
  Report report;
  capture_start(&report, FIRST_LINES, write_memory, arkode);
  return number_after(&report, "initsetup = ") != 0;
}

bool inquire_arkstep(void *arkode) {
  Report report;
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 701
  capture(&report, ARKStepWriteParameters, arkode);
  return strstr(report.text, "ARKStep time step module") != NULL;
#else
  /* ERKStep's memory is the smaller, so its getters stay inside both. Where it has its order and
   * its table, ARKStep's has two flags. */
  ARKodeButcherTable table = NULL;
  capture(&report, ERKStepWriteParameters, arkode);
  return ERKStepGetCurrentButcherTable(arkode, &table) == ARK_SUCCESS && (uintptr_t)table <= 1 &&
         number_after(&report, "Method order ") <= 1;
#endif
}
