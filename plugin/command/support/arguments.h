/* The command line. */
#ifndef ARKBOLT_COMMAND_SUPPORT_ARGUMENTS_H
#define ARKBOLT_COMMAND_SUPPORT_ARGUMENTS_H

#include "command/support/support.h"

/* An option is spelt alike in all commands that take it; arguments.c has the spellings. */
typedef enum option {
  OPTION_OUTPUT,
  OPTION_SET,
  OPTION_RESTART,
  OPTION_STEP_LOG,
  OPTION_METHODS,
  OPTION_IMPLICIT,
  OPTION_CONTROLLERS,
  OPTION_RTOL,
  OPTION_STEP,
  OPTION_REFERENCE,
  OPTION_IN,
  OPTION_EPS,
  OPTION_LEVELS,
  OPTION_FREQUENCY,
  OPTION_VARY,
  OPTION_LOG,
  OPTION_CSV,
  OPTION_HISTORY,
  OPTION_SHOW,
  OPTION_SIZE,
  OPTION_TITLE,
  OPTION_LABELS,
  OPTION_QUIET,
  OPTION_HELP,
  OPTION_COUNT
} option;

const char *option_name(option which);
const char *option_letter(option which); /* such as "-o", or NULL */

/* An option as one command takes it. A command's list ends with {0}. */
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): in the order of --help
typedef struct option_use {
  option which;
  const char *value; /* what --help calls its value, or NULL for a switch */
  const char *help;  /* one line, which --help wraps */
  bool repeats;      /* it may be given more than once */
} option_use;

#define SET_OPTION                                                                                 \
  { OPTION_SET, "KEY=VALUE", "override a key of FILE; an empty value unsets it", true }
#define QUIET_OPTION                                                                               \
  { OPTION_QUIET, NULL, "print only warnings and errors", false }

enum { MOST_ITEMS = 100 }; /* of a comma-separated list */

/* Strings that the list owns. Zero is the empty list. */
typedef struct list {
  int count;
  char **items;
} list;

/* Takes over `item`. */
void list_add(list *items, char *item);
void list_clear(list *items);

/* Adds the comma-separated items of an option; a comma within parentheses does not separate. */
arkbolt_status list_split(list *items, const char *flag, const char *text, arkbolt_error *error);

typedef struct arguments {
  const char *value[OPTION_COUNT]; /* NULL if not given; "" for a switch */
  list values[OPTION_COUNT];       /* all values of an option that repeats */
  list operands;
} arguments;

/* Reads the words after the command's name. Clear the arguments afterwards, whatever the status. */
arkbolt_status arguments_parse(int count, char *const *words, const option_use *allowed,
                               arguments *parsed, arkbolt_error *error);
void arguments_clear(arguments *parsed);

arkbolt_status parse_count(const char *what, const char *text, int least, int most, int *count,
                           arkbolt_error *error);

#endif
