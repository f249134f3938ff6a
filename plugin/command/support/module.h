/* Finding and loading libarkbolt. */
#ifndef ARKBOLT_COMMAND_SUPPORT_MODULE_H
#define ARKBOLT_COMMAND_SUPPORT_MODULE_H

#include "command/support/support.h"

#include <arkbolt/plugin.h>

/* Loads the file that ARKBOLT_MODULE names, or else the module that was built or installed with
 * this command. It stays loaded until the command ends. */
arkbolt_status module_load(const arkbolt_api **api, arkbolt_error *error);

#endif
