/* A team's reductions, where NULL is a process on its own. */
#ifndef ARKBOLT_BASE_TEAM_H
#define ARKBOLT_BASE_TEAM_H

#include <arkbolt/status.h>
#include <arkbolt/team.h>
#include <math.h>
#include <stdbool.h>

static inline int team_rank(const arkbolt_team *team) {
  return team ? team->rank : 0;
}

static inline int team_ranks(const arkbolt_team *team) {
  return team ? team->ranks : 1;
}

static inline void team_sum(const arkbolt_team *team, double *values, ptrdiff_t count) {
  if (team)
    team->sum(team, values, (size_t)count);
}

static inline void team_broadcast(const arkbolt_team *team, int from, void *bytes, size_t count) {
  if (team)
    team->broadcast(team, from, bytes, count);
}

/* NaN counts as INFINITY. */
static inline double team_largest(const arkbolt_team *team, double value) {
  value = isnan(value) ? INFINITY : value;
  if (team)
    team->largest(team, &value, 1);
  return value;
}

/* So that what fails on one member ends the call on all. */
static inline bool team_agrees(const arkbolt_team *team, bool holds) {
  return team_largest(team, !holds) == 0;
}

/* Gives all members the first one's outcome. */
static inline arkbolt_status team_status(const arkbolt_team *team, arkbolt_status status,
                                         arkbolt_error *error) {
  arkbolt_error unread = {0};
  team_broadcast(team, 0, &status, sizeof status);
  if (status)
    team_broadcast(team, 0, error ? error : &unread, sizeof unread);
  return status;
}

#endif
