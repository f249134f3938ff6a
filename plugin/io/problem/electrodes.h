/* The sections [contact.NAME] of a device in two dimensions. The table of keys has room for a fixed
 * number of them, and a contact's first key names one. */
#ifndef ARKBOLT_IO_PROBLEM_ELECTRODES_H
#define ARKBOLT_IO_PROBLEM_ELECTRODES_H

#include "io/problem/device.h"

/* Refuses contacts and keys that do not fit the number of dimensions, or each other. */
arkbolt_status electrodes_check_presence(const arkbolt_input *input, arkbolt_error *error);

/* Checks the contacts' numbers, and makes their voltages. */
arkbolt_status electrodes_create(coefficient_set *set, device *made, arkbolt_error *error);

/* Fills what a problem has only in two dimensions. */
void electrodes_scale(const coefficient_set *set, const device *made, arkbolt_problem *problem);

#endif
