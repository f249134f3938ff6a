"""usage: bind.py OUT.c
Writes the source of arkbolt._binding. Only what the package uses is named here: the compiler takes
each layout and constant from the headers, and checks each declaration against them."""
import sys

import cffi

DECLARATIONS = """
typedef enum { ARKBOLT_OK, ARKBOLT_BAD_INPUT, ... } arkbolt_status;
typedef struct { char key[...], message[...]; ...; } arkbolt_error;
typedef struct { const char *name, *message; ...; } arkbolt_warning;
typedef struct { ...; } arkbolt_host;
typedef ... arkbolt_api, arkbolt_input, arkbolt_model, arkbolt_case;
typedef ... *N_Vector;
enum { ARKBOLT_SWEEP_KEYS, ... };

arkbolt_host arkbolt_this_host(void);
const arkbolt_api *arkbolt_plugin(const arkbolt_host *, arkbolt_error *);
const char *version(void);
void free(void *);

typedef struct { size_t size; const char *key, *origin; ...; } arkbolt_entry;
arkbolt_status arkbolt_input_read(const char *, arkbolt_input **, arkbolt_error *);
arkbolt_status arkbolt_input_parse(const char *, const char *, arkbolt_input **, arkbolt_error *);
arkbolt_status arkbolt_input_set(arkbolt_input *, const char *, int, const char *const *,
                                 arkbolt_error *);
arkbolt_status arkbolt_input_attach(arkbolt_input *, const char *, const char *, const char *,
                                    arkbolt_error *);
arkbolt_status arkbolt_input_can_vary(const arkbolt_input *, const char *, int *, arkbolt_error *);
int arkbolt_input_entry(const arkbolt_input *, const arkbolt_api *, const arkbolt_model *, int,
                        arkbolt_entry *);
void arkbolt_input_destroy(arkbolt_input *);
arkbolt_status arkbolt_file_check(const char *, arkbolt_error *);

typedef struct {
  int (*progress)(double, void *);
  void (*warn)(const arkbolt_warning *, const char *, void *);
  void *data;
  ...;
} arkbolt_callbacks;
typedef struct { double done; int stops; void *listener; ...; } Watch;
int watch_progress(double, void *);
extern "Python" void hear_warning(const arkbolt_warning *, const char *, void *);
extern "Python" void hear_case(int, const char *, const arkbolt_case *, const arkbolt_error *,
                               void *);

typedef struct {
  size_t size;
  const char *output, *restart;
  arkbolt_callbacks callbacks;
  int is_plain;
  ...;
} arkbolt_run_options;
typedef struct { double scale; ...; } arkbolt_unit;
typedef struct { arkbolt_unit time; ...; } arkbolt_units;
typedef struct { double end; ...; } arkbolt_settings;
typedef struct { arkbolt_model *model; N_Vector state; ...; } arkbolt_solution;
typedef struct { const arkbolt_warning *warnings; int warning_count; ...; } arkbolt_verdict;
typedef struct {
  arkbolt_input *input;
  const arkbolt_solution *solution;
  arkbolt_verdict verdict;
  const arkbolt_settings *settings;
  const arkbolt_units *units;
  ...;
} arkbolt_simulation;
arkbolt_status arkbolt_run(const arkbolt_input *, const arkbolt_api *, const arkbolt_run_options *,
                           arkbolt_simulation **, arkbolt_error *);
arkbolt_status arkbolt_simulation_create(const arkbolt_input *, const arkbolt_api *,
                                         const arkbolt_run_options *, arkbolt_simulation **,
                                         arkbolt_error *);
void arkbolt_simulation_destroy(arkbolt_simulation *);

typedef struct { const char *key; int count; const double *values; ...; } arkbolt_range;
typedef struct {
  size_t size;
  int key_count;
  arkbolt_range varied[...];
  const char *output, *restart;
  arkbolt_callbacks callbacks;
  void (*report)(int, const char *, const arkbolt_case *, const arkbolt_error *, void *);
  ...;
} arkbolt_sweep_options;
arkbolt_status arkbolt_run_sweep(const arkbolt_input *, const arkbolt_api *,
                                 const arkbolt_sweep_options *, arkbolt_error *);
typedef struct {
  size_t size;
  int frequency_count, key_count;
  const double *frequencies;
  arkbolt_range varied[...];
  const char *output;
  arkbolt_callbacks callbacks;
  ...;
} arkbolt_admittance_options;
arkbolt_status arkbolt_run_admittance(const arkbolt_input *, const arkbolt_api *,
                                      const arkbolt_admittance_options *, arkbolt_error *);

typedef int... sunindextype;
N_Vector N_VClone(N_Vector);
void N_VDestroy(N_Vector);
sunindextype N_VGetLength(N_Vector);
double *N_VGetArrayPointer(N_Vector);
int arkbolt_explicit_rhs(double, N_Vector, N_Vector, void *);
int arkbolt_implicit_rhs(double, N_Vector, N_Vector, void *);
int arkbolt_stable_step(N_Vector, double, double *, void *);
const arkbolt_error *arkbolt_model_fault(const arkbolt_model *);
arkbolt_status arkbolt_solve_stage(arkbolt_model *, double, double, N_Vector, N_Vector,
                                   arkbolt_error *);
arkbolt_status arkbolt_diagnose(arkbolt_model *, double, N_Vector, arkbolt_error *);
const arkbolt_warning *arkbolt_model_warning(const arkbolt_model *, int);
typedef struct { size_t size; int rank; size_t shape[...]; double *values; ...; } arkbolt_variable;
arkbolt_status arkbolt_variable_get(const arkbolt_input *, const arkbolt_api *, arkbolt_model *,
                                    const char *, double, N_Vector, arkbolt_variable *,
                                    arkbolt_error *);
"""

SOURCE = """
#include <arkbolt/io.h>

static const char *version(void) {
  return ARKBOLT_VERSION;
}

/* Progress is reported at every step, and must not wait there for the interpreter's lock. */
typedef struct Watch {
  double done;
  int stops;
  void *listener;
} Watch;

static int watch_progress(double done, void *data) {
  Watch *watch = data;
  __atomic_store(&watch->done, &done, __ATOMIC_RELAXED);
  return __atomic_load_n(&watch->stops, __ATOMIC_RELAXED);
}
"""

if __name__ == "__main__":
    builder = cffi.FFI()
    builder.cdef(DECLARATIONS)
    builder.set_source("arkbolt._binding", SOURCE)
    builder.emit_c_code(sys.argv[1])
