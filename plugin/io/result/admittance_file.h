/* The file of admittances: a table with a case for each frequency of each steady state. */
#ifndef ARKBOLT_IO_RESULT_ADMITTANCE_FILE_H
#define ARKBOLT_IO_RESULT_ADMITTANCE_FILE_H

#include "io/result/attributes.h"

#include <arkbolt/run.h>

/* All zeros is none. */
typedef struct admittance_file {
  dataset file;
  const arkbolt_admittance_options *plan;
  bool has_case; /* a complete one */
} admittance_file;

/* Lists every case as not run. `like` is any of them, and need not be solved. The plan must outlive
 * the file. Close it whatever the status. */
arkbolt_status admittance_file_create(admittance_file *self, const arkbolt_admittance_options *plan,
                                      const arkbolt_simulation *like, arkbolt_error *error);

/* Stores and syncs the cases of one state, with its steady currents; `solved` is NULL if it failed.
 */
arkbolt_status admittance_file_write(admittance_file *self, int state,
                                     const arkbolt_simulation *solved, const double *currents,
                                     const char *subject, arkbolt_error *error);

arkbolt_status admittance_file_close(admittance_file *self, arkbolt_outcome outcome,
                                     arkbolt_error *error);

static inline int admittance_states(const arkbolt_admittance_options *plan) {
  return (plan->key_count > 0 ? plan->varied[0].count : 1) *
         (plan->key_count > 1 ? plan->varied[1].count : 1);
}

static inline double admittance_value(const arkbolt_admittance_options *plan, int state,
                                      int which) {
  return plan->varied[which]
      .values[(which ? state / plan->varied[0].count : state) % plan->varied[which].count];
}

/* The model's unit of time, in those of the frequencies' inverse. */
static inline double seconds_of(const arkbolt_units *units) {
  return units->is_device ? units->time.scale * 1e-12 : 1;
}

#endif
