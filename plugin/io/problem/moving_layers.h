/* Kinks, jumps and narrow layers whose place depends on another variable. */
#ifndef ARKBOLT_IO_PROBLEM_MOVING_LAYERS_H
#define ARKBOLT_IO_PROBLEM_MOVING_LAYERS_H

#include "io/problem/coefficient.h"

/* Along one axis, a source's cell means follow its layers: this sets `moving_breakpoint`. A layer
 * that only a mesh could follow, of a potential or in a plane, is refused if it is too thin. */
arkbolt_status moving_layers_follow(const coefficient_set *set, arkbolt_problem *problem,
                                    arkbolt_error *error);

#endif
