/* What a problem connects to its terminals, where that is more than a voltage. */
#ifndef ARKBOLT_TERMINALS_LOADS_H
#define ARKBOLT_TERMINALS_LOADS_H

#include "base/wording.h"
#include "core/terminal_operations.h"

/* A source of current, or one of voltage behind a resistance. */
typedef struct Load {
  int terminal;
  bool is_driven;
  double resistance;
  arkbolt_function source;
  arkbolt_function stated; /* the problem's voltage there */
  double rest;             /* the voltage that counts as none */
  double most[2];          /* of the steady current, negative and positive; may be INFINITY */
  Phrase key;
} Load;

typedef struct Loads {
  int count;
  Load list[MAX_TERMINALS];
} Loads;

Loads loads_of(const arkbolt_problem *problem);

/* Where a problem states a terminal's voltage, and the value of that which counts as none. */
arkbolt_function *stated_voltage(arkbolt_problem *problem, int terminal);
double rest_voltage(const arkbolt_problem *problem, double t);

/* The current that it delivers at this voltage of its terminal. */
double load_current(const Load *load, double t, double voltage);

/* A source's current, or its voltage from rest. */
double load_drive(const Load *load, double t);

#endif
