/* One element of an energy grid: its Gauss nodes and its polynomials, of s from 0 to 1. */
#ifndef ARKBOLT_ORDINATES_ENERGY_ENERGY_ELEMENT_H
#define ARKBOLT_ORDINATES_ENERGY_ENERGY_ELEMENT_H

#include "ordinates/energy/energy_grid.h"

typedef struct ElementPoint {
  double s, energy;
  double stretch; /* dE/ds */
  double width;   /* the Gauss weight times the stretch */
} ElementPoint;

ElementPoint element_node(Element element, int node);

/* The s of an energy. */
double element_place(Element element, double energy);

/* The nodes' polynomials, and their derivatives by s. */
void element_values(double s, double value[ENERGY_NODES]);
void element_slopes(double s, double slope[ENERGY_NODES]);

#endif
