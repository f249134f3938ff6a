/* Reconciles a density with a potential that was found apart from it. */
#ifndef ARKBOLT_ORDINATES_TRANSPORT_CHARGE_BALANCE_H
#define ARKBOLT_ORDINATES_TRANSPORT_CHARGE_BALANCE_H

#include "ordinates/transport/equations.h"

/* Moves the potential, and f with it by Boltzmann's factor, until the charge is the density's.
 * Where electrons are many they screen the difference, and the potential hardly moves. False if
 * memory runs out. */
bool charge_balance(const Equations *equations, Fields state);

#endif
