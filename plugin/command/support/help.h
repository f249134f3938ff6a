/* The text of --help, from what the commands declare. */
#ifndef ARKBOLT_COMMAND_SUPPORT_HELP_H
#define ARKBOLT_COMMAND_SUPPORT_HELP_H

#include "command/support/commands.h"

void help_overview(FILE *stream, const command *const *commands, int count);
void help_command(const command *chosen);

#endif
