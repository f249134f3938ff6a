#include "io/result/attributes.h"

#include "io/problem/physics.h"

#include <stdlib.h>
#include <sys/stat.h>

arkbolt_status dataset_of_problem(dataset *file, const char *path, const char *content,
                                  arkbolt_input *input, const arkbolt_api *api,
                                  const arkbolt_model *model, arkbolt_error *error) {
  char *problem = NULL;
  struct stat facts;
  arkbolt_status status = arkbolt_input_text(input, api, model, &problem, error);
  if (status == ARKBOLT_OK && stat(path, &facts) == 0 &&
      input_reads(input, (file_identity){facts.st_dev, facts.st_ino}))
    status =
        REFUSE(error, "", "%s: the result would overwrite this input; choose another name", path);
  if (status == ARKBOLT_OK) {
    *file = dataset_create(path, content, problem);
    dataset_label(file, NC_GLOBAL, "arkbolt_version", api->version);
    dataset_label(file, NC_GLOBAL, "sundials_version", api->sundials_version);
    dataset_set_running(file);
    status = dataset_status(file, error);
  }
  free(problem);
  return status;
}

arkbolt_status dataset_of_results(dataset *file, const char *path, const char *content,
                                  arkbolt_input *input, const arkbolt_api *api,
                                  const arkbolt_model *model, arkbolt_error *error) {
  TRY(dataset_of_problem(file, path, content, input, api, model, error));
  const char *const end = input_value(input, key_find("time.end"));
  dataset_label(file, NC_GLOBAL, "Conventions", "CF-1.8");
  dataset_label(file, NC_GLOBAL, "steady", end && text_spells(end, "steady") ? "yes" : "no");
  if (input_is_device(input)) {
    const key *const scattering = key_at(key_find("device.scattering"));
    dataset_label(file, NC_GLOBAL, "scattering", scattering->words[physics_scattering(input)]);
    dataset_label(file, NC_GLOBAL, "scattering_reason", physics_reason(input));
  }
  double area = 0;
  if (input_value(input, key_find("device.area")) &&
      arkbolt_input_number(input, "device.area", &area, NULL) == ARKBOLT_OK)
    dataset_number(file, NC_GLOBAL, "area", area);
  warnings_write(file, &(warning_lines){""});
  return dataset_status(file, error);
}

warning_lines warnings_read(const dataset *file) {
  warning_lines lines = {""};
  char *const text = dataset_read_label(file, NC_GLOBAL, "warnings");
  text_append(lines.text, sizeof lines.text, "%s", text ? text : "");
  free(text);
  return lines;
}

void warnings_write(dataset *file, const warning_lines *lines) {
  dataset_padded_label(file, "warnings", lines->text, sizeof lines->text);
}

static int has_line_starting(const char *text, const char *start) {
  for (const char *at = strstr(text, start); at; at = strstr(at + 1, start))
    if (at == text || at[-1] == '\n')
      return 1;
  return 0;
}

void warnings_add(dataset *file, const arkbolt_warning *warning, const char *prefix) {
  const snippet name = text_excerpt(warning->name);
  char start[sizeof name.text + 2];
  snprintf(start, sizeof start, "%s: ", name.text);
  warning_lines lines = warnings_read(file);
  if (has_line_starting(lines.text, start))
    return;
  text_append(lines.text, sizeof lines.text, "%s%s%s%s", *lines.text ? "\n" : "", start, prefix,
              warning->message);
  warnings_write(file, &lines);
}
