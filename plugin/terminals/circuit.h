/* A device in its circuit is a discretisation too. Its state is the device's, and then the charge
 * on each loaded terminal, whose rate is the load's current less the device's. The charges and
 * Poisson's equation fix the terminals' voltages. */
#ifndef ARKBOLT_TERMINALS_CIRCUIT_H
#define ARKBOLT_TERMINALS_CIRCUIT_H

#include "terminals/loads.h"

/* As ops->create, but with a circuit around the device if the problem has loads. */
arkbolt_status circuit_create(const Operations *ops, const arkbolt_problem *problem,
                              Choices *choices, SUNContext context, Discretisation **created,
                              arkbolt_error *error);

/* The rest take a discretisation with or without a circuit. */

/* Gives the device the voltages of a state, and returns its part of that; NULL after a fault. */
N_Vector circuit_enter(Discretisation *self, double t, N_Vector state, View *room);

/* Takes over the device's counts and warnings. */
void circuit_leave(Discretisation *self);

/* The device's own solver for steady_solve(), where *whole is that of `self`. */
Preconditioner **circuit_device_solver(Discretisation *self, Preconditioner **whole);

/* ARKBOLT_VOLTAGE. */
bool circuit_voltages(Discretisation *self, double t, N_Vector state, double *voltages);

#endif
