#include "io_fixtures.h"

#include <arkbolt/sundials_compat.h>
#include <ftw.h>
#include <netcdf.h>
#include <unistd.h>

const arkbolt_api *api;
SUNContext context;
arkbolt_error error;

static char scratch[1024];

int enter_scratch(void **state) {
  (void)state;
  const arkbolt_host host = arkbolt_this_host();
  const char *const folder = getenv("TMPDIR");
  api = arkbolt_plugin(&host, &error);
  snprintf(scratch, sizeof scratch, "%s/arkbolt-io-XXXXXX", folder ? folder : "/tmp");
  return !api || arkbolt_context_create(&context) || !mkdtemp(scratch) || chdir(scratch);
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *where) {
  (void)facts, (void)kind, (void)where;
  return remove(path);
}

int leave_scratch(void **state) {
  (void)state;
  SUNContext_Free(&context);
  return nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

void check_status(arkbolt_status found, arkbolt_status expected, const char *const *parts,
                  const char *file, int line) {
  for (; *parts; parts++) {
    if (found == expected && strstr(error.message, *parts))
      continue;
    print_error("expected status %d with \"%s\", but got %d with \"%s\"\n", expected, *parts, found,
                error.message);
    _fail(file, line);
  }
  error = (arkbolt_error){0};
}

void check_near(double value, double expected, double bound, const char *file, int line) {
  if (fabs(value - expected) <= bound)
    return;
  print_error("%.17g is not within %g of %.17g\n", value, bound, expected);
  _fail(file, line);
}

void write_bytes(const char *path, const void *bytes, size_t size) {
  FILE *const out = fopen(path, "wb");
  assert_non_null(out);
  assert_int_equal(fwrite(bytes, 1, size, out), size);
  assert_int_equal(fclose(out), 0);
}

void write_file(const char *path, const char *text) {
  write_bytes(path, text, strlen(text));
}

char *read_file(const char *path, size_t *size) {
  FILE *const in = fopen(path, "rb");
  assert_non_null(in);
  assert_int_equal(fseek(in, 0, SEEK_END), 0);
  *size = (size_t)ftell(in);
  rewind(in);
  char *const bytes = calloc(*size + 1, 1);
  assert_int_equal(fread(bytes, 1, *size, in), *size);
  fclose(in);
  return bytes;
}

char *repeated(const char *head, const char *middle, int count, const char *tail) {
  char *const text = malloc(strlen(head) + (size_t)count * strlen(middle) + strlen(tail) + 1);
  char *end = stpcpy(text, head);
  for (int i = 0; i < count; i++)
    end = stpcpy(end, middle);
  stpcpy(end, tail);
  return text;
}

char *stored_text(arkbolt_input *input, const arkbolt_model *model) {
  char *text = NULL;
  assert_ok(arkbolt_input_text(input, api, model, &text, &error));
  return text;
}

arkbolt_input *parse(const char *text) {
  arkbolt_input *input = NULL;
  assert_ok(arkbolt_input_parse(text, "p.ini", &input, &error));
  return input;
}

arkbolt_status set(arkbolt_input *input, const char *const *assignments) {
  int count = 0;
  while (assignments && assignments[count])
    count++;
  return arkbolt_input_set(input, "--set", count, assignments, &error);
}

double number(const arkbolt_input *input, const char *key) {
  double value = NAN;
  assert_ok(arkbolt_input_number(input, key, &value, &error));
  return value;
}

arkbolt_status fill(arkbolt_input *input, arkbolt_problem *problem, arkbolt_settings *settings) {
  arkbolt_settings filled = arkbolt_default_settings();
  arkbolt_method *method = NULL;
  *problem = arkbolt_default_problem();
  const arkbolt_status status =
      arkbolt_input_problem(input, api, problem, &filled, &method, &error);
  api->method_destroy(method);
  filled.method = NULL;
  if (settings)
    *settings = filled;
  return status;
}

arkbolt_status build_text(const char *text) {
  arkbolt_input *input = NULL;
  arkbolt_model *model = NULL;
  arkbolt_status status = arkbolt_input_parse(text, "p.ini", &input, &error);
  if (status == ARKBOLT_OK)
    status = arkbolt_input_build(input, api, context, &model, &error);
  api->model_destroy(model);
  arkbolt_input_destroy(input);
  return status;
}

double evaluate(const arkbolt_function *function, arkbolt_point at) {
  return function->evaluate ? function->evaluate(&at, function->data) : function->constant;
}

run run_create(const char *text, const char *const *assignments) {
  run made = {parse(text), NULL, NULL};
  assert_ok(set(made.input, assignments));
  assert_ok(arkbolt_input_build(made.input, api, context, &made.model, &error));
  made.state = api->state_create(made.model);
  assert_non_null(made.state);
  return made;
}

void run_destroy(run *made) {
  N_VDestroy(made->state);
  api->model_destroy(made->model);
  arkbolt_input_destroy(made->input);
}

int read_variable(const char *path, const char *name, double *values, size_t room) {
  int file = 0, variable = 0, rank = 0, dimensions[NC_MAX_VAR_DIMS], count = -1;
  assert_int_equal(nc_open(path, NC_NOWRITE, &file), NC_NOERR);
  if (nc_inq_varid(file, name, &variable) == NC_NOERR) {
    assert_int_equal(nc_inq_var(file, variable, NULL, NULL, &rank, dimensions, NULL), NC_NOERR);
    count = 1;
    for (int i = 0; i < rank; i++) {
      size_t length = 0;
      assert_int_equal(nc_inq_dimlen(file, dimensions[i], &length), NC_NOERR);
      count *= (int)length;
    }
    assert_true((size_t)count <= room);
    assert_int_equal(nc_get_var_double(file, variable, values), NC_NOERR);
  }
  nc_close(file);
  return count;
}

const char *read_attribute(const char *path, const char *variable, const char *name) {
  static char text[16384];
  int file = 0, owner = NC_GLOBAL;
  size_t length = 0;
  assert_int_equal(nc_open(path, NC_NOWRITE, &file), NC_NOERR);
  if (variable)
    assert_int_equal(nc_inq_varid(file, variable, &owner), NC_NOERR);
  assert_int_equal(nc_inq_attlen(file, owner, name, &length), NC_NOERR);
  assert_true(length < sizeof text);
  assert_int_equal(nc_get_att_text(file, owner, name, text), NC_NOERR);
  text[length] = '\0';
  nc_close(file);
  return text;
}
