#include "command/support/commands.h"

#include <stdlib.h>
#include <string.h>

enum { TERM_WIDTH = 23 }; /* a term's column, with its indent */

/* Takes over `term`. */
static void print_definition(FILE *stream, char *term, const char *text) {
  if (strlen(term) + 2 < TERM_WIDTH)
    emit(stream, "  %-*s", TERM_WIDTH - 2, term);
  else
    emit(stream, "  %s\n%*s", term, TERM_WIDTH, "");
  emit_wrapped(stream, TERM_WIDTH, TERM_WIDTH, text);
  free(term);
}

static char *option_term(const option_use *use) {
  const char *letter = option_letter(use->which);
  return text_format("%s%s%s%s%s", letter ? letter : "", letter ? ", " : "",
                     option_name(use->which), use->value ? " " : "", use->value ? use->value : "");
}

void help_overview(FILE *stream, const command *const *commands, int count) {
  emit(stream, "Usage: arkbolt COMMAND [ARGUMENTS]\n\n"
               "Solves the semiconductor Boltzmann-Poisson equation at any mean free path.\n\n"
               "Commands:\n");
  for (int i = 0; i < count; i++) {
    const command *one = commands[i];
    const int shown = one->operands == METHOD_NAMES ? 0 : (int)strcspn(one->usage, " ");
    print_definition(stream, text_format("%s %.*s", one->name, shown, one->usage), one->summary);
  }
  emit(stream, "\nOptions:\n"
               "  -h, --help           this text; after a command, that command's options\n"
               "  help keys            the keys of a problem file\n"
               "  --version            the versions of arkbolt and SUNDIALS\n\n"
               "Exit status: 0 done, 1 the run failed, 2 bad input.\n\n"
               "Example:\n"
               "  arkbolt run problems/silicon-diode.ini\n"
               "  arkbolt plot silicon-diode.nc\n");
}

void help_command(const command *chosen) {
  emit(stdout, "Usage: arkbolt %s %s\n\n", chosen->name, chosen->usage);
  emit_wrapped(stdout, 0, 0, chosen->description);
  if (chosen->options)
    emit(stdout, "\nOptions:\n");
  for (const option_use *use = chosen->options; use && use->help; use++)
    print_definition(stdout, option_term(use), use->help);
  emit(stdout, "\nExample:\n");
  for (const char *line = chosen->example; *line;) {
    const int length = (int)strcspn(line, "\n");
    emit(stdout, "  %.*s\n", length, line);
    line += length + (line[length] == '\n');
  }
}

void help_man_page(const command *const *commands, int count) {
  emit(stdout, ".TH ARKBOLT 1\n.SH NAME\narkbolt \\- solve the semiconductor Boltzmann-Poisson "
               "equation at any mean free path\n.SH COMMANDS\n");
  for (int i = 0; i < count; i++) {
    const command *one = commands[i];
    emit(stdout, ".SS arkbolt %s %s\n%s\n", one->name, one->usage, one->description);
    for (const option_use *use = one->options; use && use->help; use++) {
      char *term = option_term(use);
      emit(stdout, ".TP\n.B %s\n%s\n", term, use->help);
      free(term);
    }
    emit(stdout, ".PP\n.EX\n%s\n.EE\n", one->example);
  }
  emit(stdout, ".SH EXIT STATUS\n0 done, 1 the run failed or was interrupted, 2 bad input.\n"
               ".SH ENVIRONMENT\nARKBOLT_MODULE names another module, ARKBOLT_PYTHON the Python "
               "that draws, and OMP_NUM_THREADS the most threads.\n"
               ".SH SEE ALSO\nUnder the installation's prefix, share/doc/arkbolt holds the manual "
               "and share/arkbolt/problems the examples.\n");
}
