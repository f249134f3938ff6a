/* What a description of a material must satisfy. */
#ifndef ARKBOLT_MATERIALS_MATERIAL_H
#define ARKBOLT_MATERIALS_MATERIAL_H

#include <arkbolt/material.h>
#include <arkbolt/status.h>

/* In kT: the mobility climbs the ladder of the polar phonon, whose rungs may be this close. */
#define LEAST_POLAR_PHONON 0.25

/* Refuses a value that no semiconductor has, by its key. The temperature is in K. */
arkbolt_status material_check(const arkbolt_material *material, double temperature,
                              arkbolt_error *error);

#endif
