/* Resolutions that choose themselves, until the measured error meets the tolerance. */
#ifndef ARKBOLT_ANALYSIS_SEARCH_H
#define ARKBOLT_ANALYSIS_SEARCH_H

#include "analysis/estimate.h"

/* A problem, and what may be spent on it. */
typedef struct Task {
  Setup given; /* unless options.create makes the models */
  arkbolt_solve_options options;
  Meter meter;
  bool is_cut_short; /* the budget ended its search */
} Task;

/* One resolution that was tried. */
typedef struct Candidate {
  Pass pass;
  arkbolt_status status;
  arkbolt_error error;
  Estimate estimate;
  bool is_kept[MAX_AXES + 1]; /* by axis_at(): as the last candidate had it */
} Candidate;

/* The task's problem, not yet solved, under a revision that was chosen for `like`, if for any.
 * *created is NULL after a failure. */
arkbolt_status candidate_create(Task *task, const Pass *like, const Revision *revision,
                                Candidate **created, arkbolt_error *error);
void candidate_destroy(Candidate *candidate);

/* Whether a key of the discretisation's own axes is open. */
bool has_open_grids(const Pass *pass);

/* The count of an axis of the mesh that is not open, or NULL. */
const char *named_mesh_key(const Pass *pass);

/* Measures a candidate that has been run, and tries finer ones while it misses or fails. Returns
 * the best: the first, or one that the caller destroys too. */
Candidate *search_from(Task *task, Candidate *first);

#endif
