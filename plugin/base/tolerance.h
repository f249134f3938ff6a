/* What every part must know about the tolerance of the steps. */
#ifndef ARKBOLT_BASE_TOLERANCE_H
#define ARKBOLT_BASE_TOLERANCE_H

/* The least that a model takes: a step's own round-off is not far below. */
#define LEAST_RTOL 1e-13

/* Two times that differ by this share are one but for round-off. */
#define SAME_TIME 1e-13

#endif
