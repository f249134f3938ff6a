#include "command/support/help.h"

#include <stdlib.h>
#include <string.h>

enum { LINE_WIDTH = 80, TERM_WIDTH = 23 }; /* a term's column, with its indent */

/* Prints `text` in lines that begin at the column `indent`, where the cursor already stands. */
static void print_wrapped(FILE *stream, int indent, const char *text) {
  for (int column = indent; *text;) {
    const int length = (int)strcspn(text, " ");
    if (column > indent && column + 1 + length > LINE_WIDTH) {
      emit(stream, "\n%*s", indent, "");
      column = indent;
    }
    const bool spaced = column > indent;
    emit(stream, "%s%.*s", spaced ? " " : "", length, text);
    column += spaced + length;
    text += length + (text[length] == ' ');
  }
  emit(stream, "\n");
}

/* Takes over `term`. */
static void print_definition(FILE *stream, char *term, const char *text) {
  if (strlen(term) + 2 < TERM_WIDTH)
    emit(stream, "  %-*s", TERM_WIDTH - 2, term);
  else
    emit(stream, "  %s\n%*s", term, TERM_WIDTH, "");
  print_wrapped(stream, TERM_WIDTH, text);
  free(term);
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
  print_wrapped(stdout, 0, chosen->description);
  if (chosen->options)
    emit(stdout, "\nOptions:\n");
  for (const option_use *use = chosen->options; use && use->help; use++) {
    const char *letter = option_letter(use->which);
    print_definition(stdout,
                     text_format("%s%s%s%s%s", letter ? letter : "", letter ? ", " : "",
                                 option_name(use->which), use->value ? " " : "",
                                 use->value ? use->value : ""),
                     use->help);
  }
  emit(stdout, "\nExample:\n");
  for (const char *line = chosen->example; *line;) {
    const int length = (int)strcspn(line, "\n");
    emit(stdout, "  %.*s\n", length, line);
    line += length + (line[length] == '\n');
  }
}
