/* libarkbolt-io: problem files in, NetCDF out. It does not link the module: a function that needs
 * it takes the table that arkbolt_plugin() gave. A message from this library is complete: it names
 * the file, line, key and value where there are any. Numbers ignore the host's locale.
 *
 * One thread uses a handle at a time. NetCDF is not thread-safe: the calls of <arkbolt/run.h> take
 * turns at it, and so may run side by side. While they do, no thread may use NetCDF otherwise, as
 * the restart, result and sweep functions of <arkbolt/result.h> do. */
#ifndef ARKBOLT_IO_H
#define ARKBOLT_IO_H

#include <arkbolt/input.h>
#include <arkbolt/result.h>
#include <arkbolt/run.h>

#endif
