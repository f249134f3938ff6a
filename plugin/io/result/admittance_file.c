#include "io/result/admittance_file.h"

#include "io/result/sweep_layout.h"

static const char *const PARAMETERS[ARKBOLT_SWEEP_KEYS][2] = {{"parameter", "parameter_key"},
                                                              {"parameter2", "parameter2_key"}};

static void define(dataset *file, int along, const char *name, const char *meaning,
                   const char *unit) {
  const int variable = dataset_define(file, name, meaning, NC_DOUBLE, 1, &along);
  dataset_label(file, variable, "units", unit);
  dataset_number(file, variable, "_FillValue", NAN);
}

static int find(dataset *file, const char *name) {
  int variable = -1;
  dataset_ok(file, nc_inq_varid(file->id, name, &variable));
  return variable;
}

static void put(dataset *file, const char *name, size_t position, double value) {
  dataset_ok(file, nc_put_var1_double(file->id, find(file, name), &position, &value));
}

static void define_outcome(dataset *file, int along) {
  const int flags[] = {CASE_NOT_RUN, CASE_COMPLETE, CASE_FAILED};
  const int status = dataset_define(file, "case_status", "how the case ended", NC_INT, 1, &along);
  dataset_ok(file, nc_put_att_int(file->id, status, "flag_values", NC_INT, COUNT(flags), flags));
  dataset_label(file, status, "flag_meanings", "not_run complete failed");
  const int letters[] = {along, dataset_dimension(file, "letter", ARKBOLT_NAMES_BYTES)};
  const int names = dataset_define(file, "warning_names", "names of the case's warnings", NC_CHAR,
                                   COUNT(letters), letters);
  dataset_label(file, names, "_Encoding", "utf-8");
}

static void define_cases(admittance_file *self, const arkbolt_simulation *like) {
  dataset *file = &self->file;
  const arkbolt_admittance_options *plan = self->plan;
  const bool is_device = like->units->is_device;
  const int along = dataset_dimension(
      file, "case", (size_t)admittance_states(plan) * (size_t)plan->frequency_count);
  for (int k = 0; k < plan->key_count && k < ARKBOLT_SWEEP_KEYS; k++) {
    const char *name = plan->varied[k].key;
    define(file, along, PARAMETERS[k][0], name, arkbolt_input_key_unit(like->input, name));
    dataset_label(file, NC_GLOBAL, PARAMETERS[k][1], name);
  }
  define(file, along, "frequency", "frequency", is_device ? "Hz" : "1");
  define(file, along, "conductance", "real part of the admittance", is_device ? "S cm-2" : "1");
  define(file, along, "capacitance", "imaginary part of the admittance, over 2 pi frequency",
         is_device ? "F cm-2" : "1");
  define(file, along, "current", "steady current density", like->units->current.text);
  define(file, along, "error_admittance", "estimated relative error of the admittance", "1");
  define(file, along, "error_flux", "estimated relative error of the steady flux", "1");
  define_outcome(file, along);
}

arkbolt_status admittance_file_create(admittance_file *self, const arkbolt_admittance_options *plan,
                                      const arkbolt_simulation *like, arkbolt_error *error) {
  dataset *file = &self->file;
  self->plan = plan;
  TRY(dataset_of_results(file, plan->output, "admittance", like->input, like->api, NULL, error));
  define_cases(self, like);
  dataset_ok(file, nc_enddef(file->id));
  size_t position = 0;
  for (int state = 0; state < admittance_states(plan); state++)
    for (int i = 0; i < plan->frequency_count; i++, position++) {
      for (int k = 0; k < plan->key_count && k < ARKBOLT_SWEEP_KEYS; k++)
        put(file, PARAMETERS[k][0], position, admittance_value(plan, state, k));
      put(file, "frequency", position, plan->frequencies[i]);
      put(file, "case_status", position, CASE_NOT_RUN);
    }
  return dataset_sync(file, false, error);
}

static warning_names note_warnings(dataset *file, const arkbolt_verdict *verdict,
                                   const char *subject) {
  char prefix[8 * sizeof(snippet)] = "";
  if (subject)
    text_append(prefix, sizeof prefix, "at %s, ", subject);
  warning_names names = {""};
  for (int i = 0; i < verdict->warning_count; i++) {
    warnings_add(file, &verdict->warnings[i], prefix);
    text_append(names.text, sizeof names.text, "%s%s", i ? " " : "", verdict->warnings[i].name);
  }
  return names;
}

static arkbolt_status write_state(admittance_file *self, size_t first,
                                  const arkbolt_simulation *solved, const char *subject,
                                  arkbolt_error *error) {
  dataset *file = &self->file;
  const arkbolt_solution *found = solved->solution;
  const arkbolt_units *units = solved->units;
  const double siemens = units->current.scale / units->potential.scale;
  double current = NAN;
  TRY(solved->api->get(found->model, ARKBOLT_CURRENT, found->t, found->state, &current, error));
  const warning_names names = note_warnings(file, &solved->verdict, subject);
  for (size_t i = 0, at = first; i < (size_t)self->plan->frequency_count; i++, at++) {
    put(file, "conductance", at, siemens * found->conductance[i]);
    put(file, "capacitance", at, siemens * seconds_of(units) * found->capacitance[i]);
    put(file, "current", at, units->current.scale * current);
    put(file, "error_admittance", at, found->error_admittance);
    put(file, "error_flux", at, found->error_flux);
    dataset_ok(file, nc_put_vara_text(file->id, find(file, "warning_names"), (size_t[]){at, 0},
                                      (size_t[]){1, sizeof names.text}, names.text));
  }
  return ARKBOLT_OK;
}

arkbolt_status admittance_file_write(admittance_file *self, int state,
                                     const arkbolt_simulation *solved, const char *subject,
                                     arkbolt_error *error) {
  const size_t count = (size_t)self->plan->frequency_count, first = (size_t)state * count;
  if (solved)
    TRY(write_state(self, first, solved, subject, error));
  for (size_t i = 0; i < count; i++)
    put(&self->file, "case_status", first + i, solved ? CASE_COMPLETE : CASE_FAILED);
  self->has_case |= solved != NULL;
  return dataset_sync(&self->file, self->has_case, error);
}

arkbolt_status admittance_file_close(admittance_file *self, arkbolt_outcome outcome,
                                     arkbolt_error *error) {
  dataset_set_outcome(&self->file, outcome);
  return dataset_discard(&self->file, error);
}
