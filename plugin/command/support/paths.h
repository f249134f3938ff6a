/* The names of outputs, and the checks that keep them off the inputs. */
#ifndef ARKBOLT_COMMAND_SUPPORT_PATHS_H
#define ARKBOLT_COMMAND_SUPPORT_PATHS_H

#include "command/support/commands.h"

/* What follows the last slash. */
const char *path_name(const char *path);

/* A file that was built or installed with this command, from its place in the build tree's plugin/
 * and in the installation's folder of libraries. The caller frees it. */
char *path_of_own(const char *built, const char *installed);

/* Loads the file that ARKBOLT_MODULE names, or else the command's own module, for good. */
arkbolt_status module_load(const arkbolt_api **api, arkbolt_error *error);

/* From the name's last dot on, or "". */
const char *path_extension(const char *path);

/* The job's -o, or else its file's stem and `ending`. The caller frees it. */
char *path_of_output(const job *task, const char *ending);

bool path_exists(const char *path);
bool path_is_netcdf(const char *path);

/* Holds the path until this process ends, or refuses it if another holds it. */
arkbolt_status claim_path(const char *path, arkbolt_error *error);

/* Accepts a path for NetCDF, and claims it against other commands until this one ends. It refuses
 * the job's files, its reference, a table that its problem names, and any file that is or should be
 * of another kind. It fails on a path that cannot be written. It changes no file. `path` may be
 * NULL. */
arkbolt_status path_check_output(const job *task, const char *path, arkbolt_error *error);

/* The same for a picture. */
arkbolt_status path_check_picture(const job *task, const char *path, arkbolt_error *error);

/* The same for a CSV table. If the user did not type the name, `column` is one that the command
 * writes, and a table of numbers without it is refused as someone else's; else it is NULL. */
arkbolt_status path_check_table(const job *task, const char *path, const char *column,
                                arkbolt_error *error);

/* Refuses an output that is `other`, which the message calls `role`. */
arkbolt_status path_check_apart(const char *path, const char *other, const char *role,
                                arkbolt_error *error);

#endif
