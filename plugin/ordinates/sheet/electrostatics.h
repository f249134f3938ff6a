/* Poisson's equation on a sheet, gamma div grad potential = density - doping. A contact that
 * conducts fixes the potential, a gate is a capacitor, and no field crosses the other walls. A
 * point's charge is the integral of the right side times its polynomial. */
#ifndef ARKBOLT_ORDINATES_SHEET_ELECTROSTATICS_H
#define ARKBOLT_ORDINATES_SHEET_ELECTROSTATICS_H

#include "ordinates/sheet/point_matrix.h"

typedef struct Voltages {
  double of[ARKBOLT_MOST_ELECTRODES];
  double t; /* at which they were read */
} Voltages;

/* Of the contacts that conduct. */
double lowest_voltage(const Sheet *sheet, const Voltages *voltages);

/* Whether they all have it, and nothing is generated. */
bool sheet_is_at_rest(const Sheet *sheet, const Voltages *voltages);

typedef struct Electrostatics {
  const Sheet *sheet;
  PointMatrix laplace, spare;
  /* [contact][point]: the potential that a unit voltage on one contact adds, after Ramo. */
  double *weighting;
  /* The charge that it draws onto each contact. */
  double capacitance[ARKBOLT_MOST_ELECTRODES][ARKBOLT_MOST_ELECTRODES];
  double *work, *start; /* [point] */
} Electrostatics;

/* False if memory runs out; destroy it in any case. */
bool electrostatics_create(Electrostatics *statics, const Sheet *sheet);
void electrostatics_destroy(Electrostatics *statics);

/* Replaces the charges by the potential. Without voltages it is a change of both. */
void electrostatics_solve(const Electrostatics *statics, const Voltages *voltages, double *values);

/* Writes the charge on each contact. Without voltages it is a change, with none on the gates. */
void electrostatics_charges(const Electrostatics *statics, const Voltages *voltages,
                            const double *potential, const double *charge, double *on_contact);

/* Moves a potential, and each point's electrons with it by Boltzmann's factor, until the two agree.
 * That factor is met to the square of `tolerance`, which is at most 1/2. False if they do not. */
bool electrostatics_balance(Electrostatics *statics, const Voltages *voltages, double tolerance,
                            double *potential, double *density);

/* Of a contact that emits this density, at no voltage. */
static inline double built_in_potential(const Sheet *sheet, double density) {
  return (log(density) - log(sheet->reference)) / 2;
}

#endif
