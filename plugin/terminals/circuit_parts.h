/* The inside of a circuit, which its files share. */
#ifndef ARKBOLT_TERMINALS_CIRCUIT_PARTS_H
#define ARKBOLT_TERMINALS_CIRCUIT_PARTS_H

#include "core/steady_operations.h"
#include "terminals/circuit.h"

/* The voltage for which a device's open grids are chosen: rest + gain * drive. */
typedef struct FirstVoltage {
  const Load *load;
  double gain[2]; /* of a negative and of a positive drive */
} FirstVoltage;

typedef struct Circuit {
  Discretisation base;
  Operations ops;
  arkbolt_problem problem;
  Preconditioner *device_solver;
  Loads loads;
  double t; /* of the last evaluation */

  /* By load. */
  FirstVoltage first[MAX_TERMINALS];
  double voltage[MAX_TERMINALS];   /* that the device sees */
  double reference[MAX_TERMINALS]; /* at which the charges are read; that of a steady state */
  double slope[MAX_TERMINALS];     /* of its last load line, or 0 */
  double capacitance[MAX_TERMINALS * MAX_TERMINALS]; /* with no electron moving; by columns */
  double induced[MAX_TERMINALS][MAX_TERMINALS]; /* the same on every terminal: [load][terminal] */
} Circuit;

static inline Circuit *circuit_of(const Discretisation *self) {
  return (Circuit *)self;
}

/* The device's part of a vector, which may be NULL; and the rest. */
static inline N_Vector device_part(const Discretisation *self, N_Vector vector, View *room) {
  return vector ? vector_wrap(self->device->like, vector_data(vector), room) : NULL;
}

#define PART(self, vector) device_part(self, vector, &(View){0})

static inline double *charges_in(const Discretisation *self, N_Vector vector) {
  return vector_data(vector) + NV_LENGTH_S(self->device->like);
}

static inline double own_capacitance(const Circuit *circuit, int load) {
  return circuit->capacitance[(ptrdiff_t)load * (circuit->loads.count + 1)];
}

/* Reads the loaded terminals of the device, at the present voltages. */
bool circuit_read(Circuit *circuit, double t, N_Vector about, N_Vector part, Reading *readings);

/* Completes a state with the charges of the present voltages, which become the reference. */
bool circuit_charge(Circuit *circuit, double t, N_Vector state);

/* Solves a matrix of the loads, in place of the side. */
bool circuit_divide(const Circuit *circuit, const double *matrix, double *side);

/* In circuit_table.c: the device's table, with each entry that it has wrapped. */
Operations circuit_table(const Operations *device);

/* In circuit_solver.c. */
Preconditioner *circuit_solver_create(Discretisation *self, bool for_stages, double slack);

/* In load_line.c: the steady state. It halts if it fails. */
bool load_line_solve(Discretisation *self, double t, N_Vector state, SteadyReport *report);

double first_voltage_at(const FirstVoltage *first, double t);

/* In first_voltage.c: states in the problem the voltages that the device is likely to see. */
arkbolt_status first_voltages_find(Circuit *circuit, const Operations *ops,
                                   const arkbolt_settings *settings, SUNContext context,
                                   arkbolt_error *error);

#endif
