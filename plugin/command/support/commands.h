/* The commands. Each leaves its error for main() to print. */
#ifndef ARKBOLT_COMMAND_SUPPORT_COMMANDS_H
#define ARKBOLT_COMMAND_SUPPORT_COMMANDS_H

#include "command/support/arguments.h"

#include <arkbolt/io.h>

/* What main() has prepared, as far as the command needs it. */
typedef struct job {
  const arguments *arguments;
  const char *path; /* the command's FILE */
  bool quiet;
  const arkbolt_api *api;
  arkbolt_input *input;     /* FILE with --set applied */
  const arkbolt_team *team; /* under mpirun; else NULL */
} job;

typedef enum operands {
  PROBLEM_FILE, /* one, which main() reads */
  RESULT_FILE,
  RESULT_FILES, /* one or more */
  METHOD_NAMES  /* any number */
} operands;

/* A command declares all of itself in its own file; main.c lists the commands. */
typedef struct command {
  const char *name;
  operands operands;
  const char *usage;   /* what follows the name; its first word stands in the overview */
  const char *summary; /* its line in the overview */
  const char *description;
  const option_use *options; /* or NULL */
  const char *example;       /* lines that a test runs */
  arkbolt_status (*perform)(const job *task, arkbolt_error *error);
  bool takes_ranks; /* of mpirun */
} command;

extern const command command_run, command_check, command_methods, command_compare, command_converge,
    command_stability, command_sweep, command_admittance, command_plot, command_export;

/* The text of --help and of the man page, from what the commands declare. */
void help_overview(FILE *stream, const command *const *commands, int count);
void help_command(const command *chosen);
void help_man_page(const command *const *commands, int count);

/* A method as the command line names it, NAME, file:PATH or PATH, as a value of time.method. The
 * caller frees it. */
char *method_value(const arkbolt_api *api, const char *word);

#endif
