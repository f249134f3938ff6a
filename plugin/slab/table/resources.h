/* Whether the machine has the memory and the threads that a model will ask for. */
#ifndef ARKBOLT_SLAB_TABLE_RESOURCES_H
#define ARKBOLT_SLAB_TABLE_RESOURCES_H

#include <arkbolt/problem.h>
#include <arkbolt/settings.h>

/* Fails, with the size and the key, where a run is certain to. It takes no time, and so comes
 * before the data are sampled. The settings have their method, order and threads. */
arkbolt_status resources_check(const arkbolt_problem *problem, const arkbolt_settings *settings,
                               arkbolt_error *error);

#endif
