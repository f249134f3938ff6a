/* A table for y' = A y + b with constant A and b, where only its factor R(z) matters.
 *
 * Six implicit midpoint stages give the powers of (1 + z/6) / (1 - z/6), and a seventh damps their
 * sum. Five of its weights make R(z) = exp(z) + O(z^5). The other two bring R(z)^2 nearest to
 * exp(2 z) on the whole negative axis, within 5e-5, and keep it L-stable. So a few equal steps with
 * one factorization cross a time in which a pair would need many. On other problems its order is 2.
 */
#ifndef ARKBOLT_TABLES_LINEAR_TABLE_H
#define ARKBOLT_TABLES_LINEAR_TABLE_H

#include "tables/method.h"

enum { LINEAR_TABLE_STAGES = 7, LINEAR_TABLE_ORDER = 4 };

/* Only its implicit half and its count of stages are set. NULL if memory runs out. */
arkbolt_method *linear_table_create(void);

/* R(z), and the size of its embedding's estimate, which is no less than |R - exp| for z < 0. */
double complex linear_table_factor(double complex z);
double linear_table_estimate(double complex z);

#endif
