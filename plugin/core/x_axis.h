/* The mesh along x, which grid.cells and grid.spacing set: what a Refinement needs of it. */
#ifndef ARKBOLT_CORE_X_AXIS_H
#define ARKBOLT_CORE_X_AXIS_H

#include "core/resolution.h"

/* The members of its Axis. */
bool x_axis_vary(const Subject *subject, int grade, Revision *revision);
bool x_axis_refine(const Subject *subject, double error, double aim, Revision *revision);
Sentence x_axis_remedy(const Subject *subject);

#define X_AXIS                                                                                     \
  { {"grid.cells", "grid.spacing"}, x_axis_vary, x_axis_refine, x_axis_remedy }

/* Its share of the entries with these names. */
void x_axis_apply(const Revision *revision, arkbolt_problem *problem);
bool x_axis_keep(const Subject *subject, double share, Revision *revision);
bool x_axis_pin(const Subject *subject, Revision *revision);

/* After a failure: grades an equal mesh by the data, or doubles the cells. False if it cannot. */
bool x_axis_grade(const Subject *subject, Revision *revision);
bool x_axis_double(const Subject *subject, Revision *revision);

/* Whether a steady state's mass is that of its guess. */
bool x_axis_is_closed(const Setup *setup);

/* The contrast, and the sizes of a flux that is zero and of one that a thermal voltage drives. */
void x_axis_complete_norm(const Subject *subject, ErrorNorm *norm);

/* Chooses a first mesh for an admittance up to a frequency, from that for a steady state. False
 * unless it is open. */
bool x_axis_for_signals(const Subject *subject, double frequency, Revision *revision);

#endif
