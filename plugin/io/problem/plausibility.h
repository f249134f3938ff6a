/* An input that is valid, but probably not what its author meant. */
#ifndef ARKBOLT_IO_PROBLEM_PLAUSIBILITY_H
#define ARKBOLT_IO_PROBLEM_PLAUSIBILITY_H

#include "io/problem/device.h"

/* The smallest slip of a unit, angstroms for nanometres, leaves a tenth of a profile in use. */
#define SUSPECT_SHARE 0.1001

__attribute__((format(printf, 4, 5))) void add_warning(const coefficient_set *set, const char *name,
                                                       int index, const char *format, ...);

void warn_of_table_ranges(const coefficient_set *set);
void warn_of_contacts(const coefficient_set *set, const arkbolt_problem *problem);
void warn_of_units(const coefficient_set *set, const device *made);

/* Both refuse what is far more likely a slip of a unit than meant, and warn of the lesser cases. */
arkbolt_status check_places(const coefficient_set *set, arkbolt_error *error);
arkbolt_status check_celsius(const coefficient_set *set, double temperature, arkbolt_error *error);

#endif
