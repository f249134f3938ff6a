/* Problem files. Part of libarkbolt-io: see <arkbolt/io.h>. */
#ifndef ARKBOLT_INPUT_H
#define ARKBOLT_INPUT_H

#include <arkbolt/plugin.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The keys of a problem file, with any overrides. */
typedef struct arkbolt_input arkbolt_input;

/* Checks the file's syntax and keys; values are checked when they are used. The caller destroys
 * the input. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_read(const char *path, arkbolt_input **input,
                                                 arkbolt_error *error);

/* The same for text, such as a result's `problem`, as if it were the file at `name`. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_parse(const char *text, const char *name,
                                                  arkbolt_input **input, arkbolt_error *error);

/* A copy that changes on its own. It is cheap: a file that a value names is read once, for all
 * copies. Several threads may copy one input at once, and each may use its own copy. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_copy(const arkbolt_input *input, arkbolt_input **copy,
                                                 arkbolt_error *error);

/* Destroy the models built from it first. NULL is allowed. */
ARKBOLT_EXPORT void arkbolt_input_destroy(arkbolt_input *input);

/* Applies assignments "section.key=value" as one layer over all earlier ones, or none of them.
 * Messages call the layer `origin`, such as "--set". The last assignment to a key wins, and an
 * empty value unsets it. One of time.step, time.cfl and time.rtol unsets the others of earlier
 * layers; two in one layer are refused. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_set(arkbolt_input *input, const char *origin, int count,
                                                const char *const *assignments,
                                                arkbolt_error *error);

/* Sets a function of x, such as "grid.spacing", to the table that is linear between `count` points,
 * as a layer named `origin`. x is in the model's units, and the values in the key's. The stored
 * problem holds every digit. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_set_table(arkbolt_input *input, const char *origin,
                                                      const char *key, size_t count,
                                                      const double *x, const double *values,
                                                      arkbolt_error *error);

/* Sets a key to a table, as if it named a file with this text, as a layer named `origin`. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_attach(arkbolt_input *input, const char *origin,
                                                   const char *key, const char *text,
                                                   arkbolt_error *error);

/* Whether the input leaves a lower-case key, such as "grid.cells", for the host to choose: it is
 * `auto`, or it is a resolution that is neither set nor settled by the keys that are. */
ARKBOLT_EXPORT int arkbolt_input_is_open(const arkbolt_input *input, const char *key);

/* The value of a numeric key or constant, such as "output.snapshots", or its default. It is in the
 * file's units. `auto`, `off` and no value give 0, `steady` INFINITY, `yes` and `no` 1 and 0. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_number(const arkbolt_input *input, const char *key,
                                                   double *value, arkbolt_error *error);

/* The finite value of an expression in the input's constants. `input` may be NULL. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_evaluate(const arkbolt_input *input,
                                                     const char *expression, double *value,
                                                     arkbolt_error *error);

/* Refuses a key that a sweep cannot vary. *whole tells whether it takes only whole numbers. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_can_vary(const arkbolt_input *input, const char *key,
                                                     int *whole, arkbolt_error *error);

/* Checks every value and creates the model, which the caller destroys. The model evaluates the
 * input's expressions, so the input must outlive it; later layers do not change it. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_build(arkbolt_input *input, const arkbolt_api *api,
                                                  SUNContext context, arkbolt_model **model,
                                                  arkbolt_error *error);

/* The first half of arkbolt_input_build(), for a host that changes the structs before it creates
 * the model. Pass their defaults. The functions' data belong to the input; the caller destroys
 * *method, at which settings->method points; it is NULL for `auto`. Both structs are in scaled
 * units, and hold a first choice for what is open. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_problem(arkbolt_input *input, const arkbolt_api *api,
                                                    arkbolt_problem *problem,
                                                    arkbolt_settings *settings,
                                                    arkbolt_method **method, arkbolt_error *error);

/* The second half: creates the model, and locates a refusal in the input. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_model(const arkbolt_input *input,
                                                  const arkbolt_api *api, SUNContext context,
                                                  const arkbolt_problem *problem,
                                                  const arkbolt_settings *settings,
                                                  arkbolt_model **model, arkbolt_error *error);

/* The warnings that the last arkbolt_input_problem() or arkbolt_input_build() had about the input,
 * such as "contact-density", in order; NULL past the last. They last until the next such call. */
ARKBOLT_EXPORT const arkbolt_warning *arkbolt_input_warning(const arkbolt_input *input, int index);

/* Models work in scaled units. For a scaled file, every unit is {1, "1"}. */
typedef struct arkbolt_units {
  size_t size;   /* set by the caller */
  int is_device; /* the input has a [device] section */
  arkbolt_unit x, time, velocity, density, potential, field, temperature;
  arkbolt_unit flux, current; /* of particles, and of charge */
  arkbolt_unit mass;          /* the density's integral over x */
  arkbolt_unit distribution;  /* f */
  arkbolt_unit energy, energy_distribution;
  arkbolt_unit
      terminal_current; /* the current through device.area or .width; its scale is 0 without one */
} arkbolt_units;

/* The units of the models that the input builds as it stands. They depend on a device's length,
 * doping, mobility, mass and temperature. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_units(const arkbolt_input *input, arkbolt_units *units,
                                                  arkbolt_error *error);

/* The unit of a key's plain numbers, as a static string: "V" for "device.voltage", "ps" for a
 * device's "time.end", and "1" where there is none. */
ARKBOLT_EXPORT const char *arkbolt_input_key_unit(const arkbolt_input *input, const char *key);

/* Puts the file, line, key and value before a message of the module that names a key. It leaves an
 * error alone whose `line` is set. */
ARKBOLT_EXPORT void arkbolt_input_locate(const arkbolt_input *input, arkbolt_error *error);

/* The strings last until the input changes or the model is destroyed. */
typedef struct arkbolt_entry {
  size_t size;        /* set by the caller */
  const char *key;    /* "time.implicit", "constants.depth" */
  const char *value;  /* as given, or the default; "" if the key is not in use */
  const char *origin; /* a file's name, a layer's origin, or "default" */
  int line;           /* in that file, or 0 */
  char resolved[64];  /* what `auto` or an expression came to; "" if that is `value` itself */
  const char *reason; /* why the model chose it, or what follows from it; or NULL */
} arkbolt_entry;

/* The constants and then every key of a scaled file, or of a device file, from index 0; returns 0
 * past the last. `api` and `model` may both be NULL. */
ARKBOLT_EXPORT int arkbolt_input_entry(const arkbolt_input *input, const arkbolt_api *api,
                                       const arkbolt_model *model, int index, arkbolt_entry *entry);

/* A problem file that repeats the run from any directory: it holds the tables that the input
 * names and the choices of `model`, which may be NULL. The caller frees *text with free(). */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_text(arkbolt_input *input, const arkbolt_api *api,
                                                 const arkbolt_model *model, char **text,
                                                 arkbolt_error *error);

/* Reads x and the "density" or the "flux" from a table's text, which messages call `name`. They are
 * in the units of the input's models; `input` may be NULL. x ascends. Without a column called flux,
 * *count is 0. The caller frees both arrays with free(). */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_table(const arkbolt_input *input, const char *text,
                                                  const char *name, const char *quantity,
                                                  size_t *count, double **x, double **values,
                                                  arkbolt_error *error);

/* Loads a method by its name, or from a table file as "file:PATH". The caller destroys it. */
ARKBOLT_EXPORT arkbolt_status arkbolt_method_read(const arkbolt_api *api, const char *name,
                                                  arkbolt_method **method, arkbolt_error *error);

/* Reads a text file in any encoding and within the limits of a problem file, as UTF-8 with "\n"
 * line ends. The caller frees *text with free(). */
ARKBOLT_EXPORT arkbolt_status arkbolt_text_read(const char *path, char **text,
                                                arkbolt_error *error);

#ifdef __cplusplus
}
#endif
#endif
