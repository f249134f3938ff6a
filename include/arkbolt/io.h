/* libarkbolt-io: problem files in, NetCDF out. It does not link the module: a function that needs
 * it takes the table that arkbolt_plugin() gave. A message from this library is complete: it names
 * the file, line, key and value where there are any. Numbers ignore the host's locale.
 *
 * One thread uses a handle at a time. NetCDF is not thread-safe, so one thread at a time may call
 * the run, restart, result and sweep functions, even on different files. */
#ifndef ARKBOLT_IO_H
#define ARKBOLT_IO_H

#include <arkbolt/input.h>
#include <arkbolt/result.h>
#include <arkbolt/run.h>

#endif
