/* The particle flux of a state, in the units of the problem. Each needs an update at that state. */
#ifndef ARKBOLT_ORDINATES_TRANSPORT_FLUXES_OF_STATE_H
#define ARKBOLT_ORDINATES_TRANSPORT_FLUXES_OF_STATE_H

#include "ordinates/transport/equations.h"

/* The one that the scheme conserves. */
double flux_at_face(const Equations *equations, Fields state, int face);

/* Where the thermal flux each way, whose round-off hides the net one, is least. */
int flux_quietest_face(const Equations *equations, Fields state);

/* Writes it at every face or in every cell. In a steady state or on the trend, what noise hides
 * follows from the quietest face and the law of conservation. */
void flux_profile(const Equations *equations, Fields state, double t, bool steady, bool at_faces,
                  double *flux);

/* flux + gamma potential_xt at the right end, by Ramo's theorem. `work` is [cell]. */
double flux_with_displacement(const Equations *equations, Fields state, double t, double bias_slope,
                              double *work);

#endif
