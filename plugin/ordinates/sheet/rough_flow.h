/* Drift and diffusion between the points of a sheet, by Scharfetter and Gummel's fluxes. */
#ifndef ARKBOLT_ORDINATES_SHEET_ROUGH_FLOW_H
#define ARKBOLT_ORDINATES_SHEET_ROUGH_FLOW_H

#include "ordinates/sheet/electrostatics.h"

/* Writes a rough steady state at the points, by Gummel's iteration. `rate` is of the place and the
 * field, as a problem's. False if there is none. */
bool rough_flow_solve(Electrostatics *statics, const arkbolt_function *rate,
                      const Voltages *voltages, double *potential, double *density);

/* Writes for each contact a function that is 1 on it and 0 on the other conductors, and that falls
 * where the density at the points is lowest, as the Fermi level does. A gate's is 0. False if
 * memory runs out. */
bool rough_flow_weights(Electrostatics *statics, const double *density, double *weights);

#endif
