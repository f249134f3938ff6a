/* Keeps two commands from writing one path. */
#ifndef ARKBOLT_COMMAND_SUPPORT_CLAIM_H
#define ARKBOLT_COMMAND_SUPPORT_CLAIM_H

#include "command/support/support.h"

/* Holds the path until this process ends, or refuses it if another holds it. */
arkbolt_status claim_path(const char *path, arkbolt_error *error);

#endif
