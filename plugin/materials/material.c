#include "materials/material.h"

#include "base/report.h"
#include "materials/constants.h"
#include <stdbool.h>
#include <stdio.h>

/* The ranges are wide, but catch a value in another unit. */
typedef struct Range {
  const char *name;
  double value, least, most;
  const char *unit;
} Range;

/* The section's number counts from 1; 0: it has none. */
static arkbolt_status check_ranges(const char *section, int number, const Range *ranges, int count,
                                   arkbolt_error *error) {
  for (const Range *range = ranges; range < ranges + count; range++) {
    if (range->value >= range->least && range->value <= range->most)
      continue;
    char key[sizeof error->key];
    snprintf(key, sizeof key, "%s%.0d.%s", section, number, range->name);
    return REFUSE(error, key, "%s must be %sfrom %g to %g%s", key,
                  range->value == 0 ? "given, " : "", range->least, range->most, range->unit);
  }
  return ARKBOLT_OK;
}

static arkbolt_status check_lattice(const arkbolt_material *material, arkbolt_error *error) {
  const Range ranges[] = {{"density", material->density, 0.5, 30, " g/cm^3"},
                          {"sound_speed", material->sound_speed, 5e4, 3e6, " cm/s"},
                          {"permittivity", material->permittivity, 1, 1000, ""},
                          {"polar_phonon", material->polar_phonon, 1e-3, 0.5, " eV"},
                          {"optical_permittivity", material->optical_permittivity, 1,
                           0.999 * material->permittivity, ", below the static permittivity"}};
  const bool is_polar = material->polar_phonon != 0 || material->optical_permittivity != 0;
  return check_ranges("material", 0, ranges, is_polar ? 5 : 3, error);
}

static bool has_valley(const arkbolt_valley *valley) {
  return valley->mass != 0 || valley->nonparabolicity != 0 || valley->bottom != 0 ||
         valley->deformation != 0 || valley->copies != 0 || valley->nonpolar != 0;
}

static arkbolt_status check_valley(const arkbolt_valley *valley, int index, arkbolt_error *error) {
  if (index == 0 && valley->bottom != 0)
    return REFUSE(error, "valley1.bottom", "the first valley is the lowest, and its bottom is 0");
  const Range ranges[] = {{"mass", valley->mass, 0.005, 10, " electron masses"},
                          {"nonparabolicity", valley->nonparabolicity, 0, 20, " /eV"},
                          {"deformation", valley->deformation, 0.1, 100, " eV"},
                          {"copies", valley->copies, 1, 48, ""},
                          {"bottom", valley->bottom, index > 0 ? 1e-3 : 0, 10, " eV"}};
  return check_ranges("valley", index + 1, ranges, sizeof ranges / sizeof *ranges, error);
}

static arkbolt_status check_phonon(const arkbolt_phonon *phonon, int index, int valleys,
                                   arkbolt_error *error) {
  if (phonon->energy == 0 && phonon->coupling == 0 && phonon->from == 0 && phonon->to == 0)
    return ARKBOLT_OK;
  const Range ranges[] = {{"energy", phonon->energy, 1e-3, 0.5, " eV"},
                          {"coupling", phonon->coupling, 1e6, 5e9, " eV/cm"},
                          {"from", phonon->from, 1, valleys, ", the number of a valley"},
                          {"to", phonon->to, 1, valleys, ", the number of a valley"}};
  return check_ranges("phonon", index + 1, ranges, sizeof ranges / sizeof *ranges, error);
}

/* Else electrons would never reach a valley, or never lose the energy that a field gives them. */
static arkbolt_status check_links(const arkbolt_material *material, int valleys,
                                  arkbolt_error *error) {
  bool linked[ARKBOLT_VALLEYS + 1] = {[1] = true};
  bool cools = material->polar_phonon > 0 && !material->valleys[0].nonpolar;
  for (int k = 0; k < ARKBOLT_VALLEYS * ARKBOLT_PHONONS; k++) {
    const arkbolt_phonon *phonon = &material->phonons[k % ARKBOLT_PHONONS];
    linked[phonon->from] = linked[phonon->to] = linked[phonon->from] || linked[phonon->to];
    cools |= phonon->from == 1 && phonon->to == 1;
  }
  for (int number = 2; number <= valleys; number++) {
    char key[sizeof error->key];
    snprintf(key, sizeof key, "valley%d.mass", number);
    if (!linked[number])
      return REFUSE(error, key, "no phonon leads from valley 1 to valley %d: add one", number);
  }
  return cools ? ARKBOLT_OK
               : REFUSE(error, "phonon1.energy",
                        "no optical phonon cools the first valley: give a phonon from 1 to 1, or "
                        "material.polar_phonon");
}

static arkbolt_status check_mobility(const arkbolt_material *material, double temperature,
                                     arkbolt_error *error) {
  enum { DECADES = 21 };
  if (!material->mobility)
    return ARKBOLT_OK;
  if (!(material->coldest > 0 && material->hottest >= material->coldest))
    return REFUSE(error, "material.mobility", "the mobility needs 0 < coldest <= hottest");
  const double measured_at = fmin(fmax(temperature, material->coldest), material->hottest);
  double before = INFINITY;
  for (int decade = 0; decade <= DECADES; decade++) {
    const double doping = decade > 0 ? pow(10, decade) : 0;
    const double mobility = material->mobility(doping, measured_at, material->data);
    if (!(mobility > 0 && isfinite(mobility) && mobility <= before))
      return REFUSE(error, "material.mobility",
                    "the mobility is %g at a doping of %g: it must be positive and finite, and "
                    "nowhere above that of the pure material",
                    mobility, doping);
    before = decade > 0 ? before : mobility;
  }
  return ARKBOLT_OK;
}

static arkbolt_status check_temperature(const arkbolt_material *material, double temperature,
                                        arkbolt_error *error) {
  const double hottest = material->polar_phonon * CHARGE / (LEAST_POLAR_PHONON * BOLTZMANN);
  if (hottest > 0 && fmax(temperature, material->coldest) > hottest)
    return REFUSE(error, "device.temperature", "with this polar phonon it may be at most %.0f K",
                  floor(hottest));
  return check_mobility(material, temperature, error);
}

arkbolt_status material_check(const arkbolt_material *material, double temperature,
                              arkbolt_error *error) {
  if (material->size < sizeof *material)
    return REFUSE(error, "device.material", "the material's size is not that of its struct");
  int valleys = ARKBOLT_VALLEYS;
  while (valleys > 1 && !has_valley(&material->valleys[valleys - 1]))
    valleys--;
  arkbolt_status status = check_lattice(material, error);
  for (int v = 0; v < valleys && !status; v++)
    status = check_valley(&material->valleys[v], v, error);
  for (int p = 0; p < ARKBOLT_PHONONS && !status; p++)
    status = check_phonon(&material->phonons[p], p, valleys, error);
  if (!status)
    status = check_links(material, valleys, error);
  return status ? status : check_temperature(material, temperature, error);
}
