/* The material under phonons: a built-in one, with what the input's keys change, or theirs alone.
 */
#ifndef ARKBOLT_IO_PROBLEM_DESCRIPTION_H
#define ARKBOLT_IO_PROBLEM_DESCRIPTION_H

#include "io/problem/coefficient.h"

/* Makes it in the set's memory. Its values are for the module to check, but for those that the
 * device's scales need. */
arkbolt_status description_create(coefficient_set *set, const arkbolt_material **described,
                                  arkbolt_error *error);

/* The effective density of states of its valleys, taken as parabolic, in cm^-3. */
double description_states(const arkbolt_material *described, double temperature);

#endif
