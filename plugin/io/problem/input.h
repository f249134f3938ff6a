/* What an input holds: each key's text, and where it came from. */
#ifndef ARKBOLT_IO_PROBLEM_INPUT_H
#define ARKBOLT_IO_PROBLEM_INPUT_H

#include "io/problem/arena.h"
#include "io/problem/attachment.h"
#include "io/problem/keys.h"
#include "io/text/units.h"

#include <arkbolt/io.h>

#define CONTACT_PREFIX "contact."
#define CONSTANT_PREFIX "constants."

enum { MAX_CONSTANTS = 256, MAX_ASSIGNMENTS = KEY_COUNT + MAX_CONSTANTS, MAX_WARNINGS = 8 };

typedef struct assignment {
  char key[sizeof CONSTANT_PREFIX + NAME_MAX_BYTES];
  char *value;          /* NULL: not set */
  char *origin;         /* the layer; NULL: the file */
  int line;             /* in the file, or 0 */
  int is_new;           /* a constant that the file lacks */
  attachment *attached; /* if the value names a file */
  /* What input_settle() found: the value of a constant, or of a number that carries a unit. */
  int is_settled;
  double number;
  const char *unit; /* that a constant's number was converted to, or NULL */
  int has_offset;   /* that conversion moved the zero, as from degC */
} assignment;

typedef struct warning_list {
  int count;
  arkbolt_warning items[MAX_WARNINGS];
  char messages[MAX_WARNINGS][sizeof((arkbolt_error *)0)->message];
} warning_list;

/* What follows from a key of a device. */
typedef struct remark {
  const char *key;
  char text[160];
} remark;

enum { REMARK_COUNT = 4 };

typedef struct doping_range {
  double most, least, lightest_x;
} doping_range;

struct arkbolt_input {
  char *name;
  file_identity file;
  int count;
  assignment assignments[MAX_ASSIGNMENTS]; /* the keys in their order, then the constants */
  /* From arkbolt_input_problem(). */
  arena *memory; /* the data behind the functions that it handed out */
  warning_list warnings;
  remark remarks[REMARK_COUNT];
  arkbolt_units units; /* zero once a layer has outdated them */
  doping_range doping; /* known as long as they are, which spares a curve its search */
};

/* An input with nothing set; NULL if memory runs out. */
arkbolt_input *input_create(const char *name);

/* The index of a key or constant in any case, or -1. */
int input_find(const arkbolt_input *input, const char *name);

/* The same, but it refuses an unknown name. With `add`, a new constant gets a place instead. */
arkbolt_status input_require(const arkbolt_input *input, const char *name, int *index,
                             arkbolt_error *error);
arkbolt_status input_find_or_add(arkbolt_input *input, const char *name, int *index,
                                 arkbolt_error *error);

/* That of one of the table's contacts; "NAME" while it has none. */
snippet input_contact_name(const arkbolt_input *input, int contact);

/* Stores a value, which it may change in place. An empty one unsets the key. */
arkbolt_status input_assign(arkbolt_input *input, int index, char *value, const char *origin,
                            int line, arkbolt_error *error);

void input_unset(assignment *slot);

/* Names the key that was most likely meant. */
arkbolt_status input_refuse_unknown(const arkbolt_input *input, const char *name,
                                    arkbolt_error *error);

/* The other one of time.step, time.cfl and time.rtol that is set, or -1. */
int input_rival(const arkbolt_input *input, int index);

int input_has_poisson(const arkbolt_input *input);
int input_is_device(const arkbolt_input *input);

/* Refuses a key that is missing, or that cannot stand beside another. */
arkbolt_status input_check_presence(const arkbolt_input *input, arkbolt_error *error);

/* The value or its default; NULL if the key is not in use. */
const char *input_value(const arkbolt_input *input, int index);

/* Replaces `auto` for the rule, and for a Gauss rule's velocities, by the first choice. */
void input_choose_velocities(const arkbolt_input *input, arkbolt_problem *problem);

/* The name after "file:" or "inline:"; NULL for any other value. */
const char *value_file_name(const char *value);

/* Whether a value that is no expression may be a file's name without "file:". */
int value_looks_like_path(const char *value);

/* Reads the file that a key names, unless it has been read. */
arkbolt_status input_load(const arkbolt_input *input, int index, arkbolt_error *error);

/* That file's text; NULL if there is none yet. */
const char *input_contents(const arkbolt_input *input, int index);

/* Whether the file is the problem file or one that it has loaded. */
int input_reads(const arkbolt_input *input, file_identity file);

/* Puts the file, line, key and value before the error's message, and returns `status`. */
arkbolt_status input_locate_key(const arkbolt_input *input, int index, arkbolt_status status,
                                arkbolt_error *error);

#define REFUSE_VALUE(input, index, error, ...)                                                     \
  (input_locate_key(input, index, REFUSE(error, "", __VA_ARGS__), error), ARKBOLT_BAD_INPUT)

/* The names of the model's pair and splitting. */
const char *method_name(const arkbolt_api *api, const arkbolt_model *model);
const char *splitting_name(const arkbolt_api *api, const arkbolt_model *model);

/* The constants of an input, each evaluated when it is first needed. */
typedef struct scope {
  const arkbolt_input *input;
  constant_source constants;
  int located; /* the error already names the constant at fault */
  enum { UNSEEN, IN_PROGRESS, KNOWN } states[MAX_ASSIGNMENTS];
  double values[MAX_ASSIGNMENTS];
  unit_reader *units; /* NULL: each conversion loads its own */
} scope;

void scope_init(scope *names, const arkbolt_input *input);

/* input_locate_key(), unless a constant is at fault. */
arkbolt_status scope_locate_key(const scope *names, int index, arkbolt_status status,
                                arkbolt_error *error);

/* The checked value of a constant, a number, a switch or a choice. */
arkbolt_status scope_value(scope *names, int index, double *value, arkbolt_error *error);

/* Whether a value is a plain number and a unit, and that number in the unit of its key. */
int input_has_unit(const arkbolt_input *input, int index);
arkbolt_status scope_quantity(const scope *names, int index, double *value, arkbolt_error *error);

/* Evaluates the constants and converts the units once, for all later uses. What fails is left for
 * its use to report. Call it when the assignments have changed. */
void input_settle(arkbolt_input *input);

/* Marks the constants that a value names, and those that they name in turn. */
void input_mark_constants(const arkbolt_input *input, int index, char *is_used);

/* Whether a key depends on the constant. */
int input_uses_constant(const arkbolt_input *input, int index);

#endif
