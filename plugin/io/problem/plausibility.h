/* Warnings about an input that is valid, but probably not what its author meant. */
#ifndef ARKBOLT_IO_PROBLEM_PLAUSIBILITY_H
#define ARKBOLT_IO_PROBLEM_PLAUSIBILITY_H

#include "io/problem/device.h"

/* Each adds to the list. */
void warn_of_table_ranges(const coefficient_set *set, warning_list *warnings);
void warn_of_contacts(const coefficient_set *set, const arkbolt_problem *problem,
                      warning_list *warnings);
void warn_of_units(const coefficient_set *set, const device *made, double end,
                   warning_list *warnings);

/* Refuses what is far more likely a slip of a unit than meant, and warns of the lesser cases. */
arkbolt_status check_unit_slips(const coefficient_set *set, const device *made,
                                warning_list *warnings, arkbolt_error *error);

#endif
