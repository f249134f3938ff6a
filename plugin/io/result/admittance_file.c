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

/* Such as "capacitance_gate_drain"; a contact that is -1 is left out. */
typedef struct variable_name {
  char text[3 * ARKBOLT_ELECTRODE_NAME_BYTES];
} variable_name;

static variable_name name_of(const char *quantity, const arkbolt_problem *problem, int a, int b) {
  variable_name name = {""};
  text_append(name.text, sizeof name.text, "%s", quantity);
  for (int k = 0; k < 2 && problem->electrode_count; k++)
    if ((k ? b : a) >= 0)
      text_append(name.text, sizeof name.text, "_%s", problem->electrodes[k ? b : a].name);
  return name;
}

static bool is_gate(const arkbolt_electrode *electrode) {
  return electrode->kind == ARKBOLT_ELECTRODE_SCHOTTKY || electrode->kind == ARKBOLT_ELECTRODE_GATE;
}

static bool is_transistor(const arkbolt_problem *problem) {
  int gates = 0;
  for (int k = 0; k < problem->electrode_count; k++)
    gates += is_gate(&problem->electrodes[k]);
  return gates > 0 && problem->electrode_count - gates > 1;
}

/* |Y_dg| / (2 pi C_gg), with the gates tied. The drain is the ohmic contact that takes most
 * current.
 */
static double cutoff(const arkbolt_simulation *solved, size_t at, double frequency,
                     const double *currents) {
  const arkbolt_electrode *electrodes = solved->problem->electrodes;
  const int count = solved->problem->electrode_count;
  const double *conductance = solved->solution->conductance + at * (size_t)count * (size_t)count;
  const double *capacitance = solved->solution->capacitance + at * (size_t)count * (size_t)count;
  int drain = -1;
  for (int k = 0; k < count; k++)
    drain = !is_gate(&electrodes[k]) && (drain < 0 || currents[k] >= currents[drain]) ? k : drain;
  double real = 0, imaginary = 0, input = 0;
  for (int b = 0; b < count; b++) {
    if (!is_gate(&electrodes[b]))
      continue;
    real += conductance[drain * count + b];
    imaginary += 2 * M_PI * frequency * capacitance[drain * count + b];
    for (int a = 0; a < count; a++)
      input += is_gate(&electrodes[a]) ? capacitance[a * count + b] : 0;
  }
  return hypot(real, imaginary) / (2 * M_PI * fabs(input));
}

static void define_answers(dataset *file, int along, const arkbolt_simulation *like) {
  const arkbolt_problem *problem = like->problem;
  const int count = like->solution->terminals;
  const bool is_device = like->units->is_device, is_plane = problem->electrode_count > 0;
  for (int i = 0; i < count * count; i++)
    define(file, along, name_of("conductance", problem, i / count, i % count).text,
           "real part of the admittance",
           is_plane    ? "S m-1"
           : is_device ? "S cm-2"
                       : "1");
  for (int i = 0; i < count * count; i++)
    define(file, along, name_of("capacitance", problem, i / count, i % count).text,
           "imaginary part of the admittance, over 2 pi frequency",
           is_plane    ? "F m-1"
           : is_device ? "F cm-2"
                       : "1");
  if (is_transistor(problem))
    define(file, along, "cutoff_frequency", "at which the current gain would fall to 1", "Hz");
  for (int k = 0; k < count; k++)
    define(file, along, name_of("current", problem, k, -1).text, "steady current",
           like->units->current.text);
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
  define_answers(file, along, like);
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

static void write_answers(admittance_file *self, size_t position, const arkbolt_simulation *solved,
                          size_t at, const double *currents) {
  dataset *file = &self->file;
  const arkbolt_solution *found = solved->solution;
  const arkbolt_problem *problem = solved->problem;
  const arkbolt_units *units = solved->units;
  const int count = found->terminals;
  const double siemens = units->current.scale / units->potential.scale, seconds = seconds_of(units);
  for (int i = 0; i < count * count; i++) {
    const size_t entry = at * (size_t)count * (size_t)count + (size_t)i;
    put(file, name_of("conductance", problem, i / count, i % count).text, position,
        siemens * found->conductance[entry]);
    put(file, name_of("capacitance", problem, i / count, i % count).text, position,
        siemens * seconds * found->capacitance[entry]);
  }
  if (is_transistor(problem))
    put(file, "cutoff_frequency", position,
        cutoff(solved, at, self->plan->frequencies[at] * seconds, currents) / seconds);
  for (int k = 0; k < count; k++)
    put(file, name_of("current", problem, k, -1).text, position,
        units->current.scale * currents[k]);
  put(file, "error_admittance", position, found->error_admittance);
  put(file, "error_flux", position, found->error_flux);
}

static void write_state(admittance_file *self, size_t first, const arkbolt_simulation *solved,
                        const double *currents, const char *subject) {
  dataset *file = &self->file;
  const warning_names names = note_warnings(file, &solved->verdict, subject);
  for (size_t i = 0; i < (size_t)self->plan->frequency_count; i++) {
    write_answers(self, first + i, solved, i, currents);
    dataset_ok(file,
               nc_put_vara_text(file->id, find(file, "warning_names"), (size_t[]){first + i, 0},
                                (size_t[]){1, sizeof names.text}, names.text));
  }
}

arkbolt_status admittance_file_write(admittance_file *self, int state,
                                     const arkbolt_simulation *solved, const double *currents,
                                     const char *subject, arkbolt_error *error) {
  const size_t count = (size_t)self->plan->frequency_count, first = (size_t)state * count;
  if (solved)
    write_state(self, first, solved, currents, subject);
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
