/* Small operations on a rule's nodal values, outside the hot loops. */
#ifndef ARKBOLT_SLAB_VELOCITY_NODAL_H
#define ARKBOLT_SLAB_VELOCITY_NODAL_H

#include "slab/velocity/rule.h"

/* Subtracts row 0 from every row, so that the matrix yields the differences of an even part. */
static inline void rule_subtract_first_row(const Rule *rule, double *matrix) {
  for (int j = 0; j < rule->speeds; j++)
    for (int i = rule->speeds - 1; i >= 0; i--)
      matrix[i + j * rule->width] -= matrix[j * rule->width];
}

/* product = matrix x */
static inline void rule_multiply(const Rule *rule, const double *matrix, const double *x,
                                 double *product) {
  array_zero(product, rule->speeds);
  for (int j = 0; j < rule->speeds; j++)
    for (int i = 0; i < rule->speeds; i++)
      product[i] += matrix[i + j * rule->width] * x[j];
}

static inline double rule_mean(const Rule *rule, const double *values) {
  double sum = 0;
  for (int k = 0; k < rule->speeds; k++)
    sum += rule->weight[k] * values[k];
  return sum;
}

/* The mean of v times nodal values. */
static inline double rule_flux(const Rule *rule, const double *values) {
  double sum = 0;
  for (int k = 0; k < rule->speeds; k++)
    sum += rule->weight[k] * rule->speed[k] * values[k];
  return sum;
}

/* From the nodal even part to the density and the differences that a state holds, and back. The
 * two arrays may be one. */
static inline void rule_hold_even(const Rule *rule, const double *even, double *held) {
  const double first = even[0];
  double mean = 0;
  for (int k = 0; k < rule->speeds; k++) {
    mean += rule->weight[k] * (even[k] - first);
    held[k] = rule->unit[k] * (even[k] - first);
  }
  held[0] = first + mean;
}

static inline void rule_nodal_even(const Rule *rule, const double *held, double *even) {
  const double density = held[0];
  for (int k = 0; k < rule->speeds; k++)
    even[k] = rule->per_even_unit[k] * held[k];
  const double first = density - rule_mean(rule, even);
  for (int k = 0; k < rule->speeds; k++)
    even[k] += first;
}

static inline void rule_nodal_odd(const Rule *rule, const double *cell, double *odd) {
  for (int k = 0; k < rule->speeds; k++)
    odd[k] = rule->per_unit[k] * cell[rule->speeds + k];
}

/* The odd part that d/dv - 2v makes of a nodal even one. */
static inline void rule_force_on_even(const Rule *rule, const double *even, double *odd) {
  Row x;
  const double base = rule_is_piecewise(rule) ? rule_mean(rule, even) : even[0];
  for (int k = 0; k < rule->speeds; k++)
    x[k] = even[k] - base;
  rule_multiply(rule, rule->force_on_even, x, odd);
  for (int k = 0; k < rule->speeds; k++)
    odd[k] -= 2 * rule->speed[k] * base;
}

#endif
