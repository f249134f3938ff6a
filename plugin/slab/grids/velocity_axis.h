/* The velocities, which grid.rule, grid.velocities and grid.v_max set. */
#ifndef ARKBOLT_SLAB_GRIDS_VELOCITY_AXIS_H
#define ARKBOLT_SLAB_GRIDS_VELOCITY_AXIS_H

#include "core/resolution.h"

/* The members of its Axis. */
bool velocity_axis_vary(const Subject *subject, int grade, Revision *revision);
bool velocity_axis_refine(const Subject *subject, double error, double aim, Revision *revision);
Sentence velocity_axis_remedy(const Subject *subject);

/* Its share of the Refinement's entries with these names. */
void velocity_axis_apply(const Revision *revision, arkbolt_problem *problem);
void velocity_axis_keep(const Subject *subject, double share, Revision *revision);

/* Chooses the piecewise rule for a Gauss rule; false if it cannot. */
bool leave_gauss_rule(const Subject *subject, Revision *revision);

#endif
