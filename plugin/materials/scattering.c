#include "materials/scattering.h"

#include "materials/constants.h"

Scattering scattering_by_relaxation(void) {
  return (Scattering){.material = NULL};
}

Scattering scattering_by_phonons(const Material *material, double temperature, double time,
                                 bool elastic) {
  const double thermal = BOLTZMANN * temperature, mass = material->valley.mass * ELECTRON_MASS;
  const double wavenumber = sqrt(2 * mass * thermal) / HBAR;
  /* Of one spin, per joule and cubic metre, where band_states() is 1. */
  const double states = pow(wavenumber, 3) / (2 * M_PI * M_PI * thermal);
  const double deformation = material->valley.deformation * CHARGE;
  const double coupling = material->optical.coupling * CHARGE;
  const double phonon = material->optical.energy * CHARGE;
  const double sound_squared = material->sound_speed * material->sound_speed;
  return (Scattering){.material = material,
                      .temperature = temperature,
                      .time = time,
                      .nonparabolicity = material->valley.nonparabolicity * thermal / CHARGE,
                      .phonon = phonon / thermal,
                      .occupation = 1 / expm1(phonon / thermal),
                      .acoustic = time * states * 2 * M_PI * deformation * deformation * thermal /
                                  (HBAR * material->density * sound_squared),
                      .optical = time * states * M_PI * coupling * coupling * HBAR /
                                 (material->density * phonon),
                      .recoil = elastic ? 0 : 2 * mass * sound_squared / thermal};
}

Scattering scattering_of(const arkbolt_problem *problem) {
  if (problem->scattering != ARKBOLT_SCATTERING_PHONONS)
    return scattering_by_relaxation();
  return scattering_by_phonons(material_silicon(), problem->temperature, problem->collision_time,
                               problem->elastic_acoustic);
}

double scattering_donors(const arkbolt_problem *problem, double doping) {
  const bool scatter = problem->scattering == ARKBOLT_SCATTERING_PHONONS && !problem->no_impurities;
  return scatter ? doping * problem->density_unit : 0;
}

double scattering_rate(const Scattering *scattering, double energy) {
  if (!scattering->material)
    return 1;
  const double emission =
      (scattering->occupation + 1) * band_states(scattering, energy - scattering->phonon);
  const double absorption =
      scattering->occupation * band_states(scattering, energy + scattering->phonon);
  return scattering->acoustic * band_states(scattering, energy) +
         scattering->optical * (emission + absorption);
}

double scattering_energy_diffusion(const Scattering *scattering, double energy) {
  const double k = band_wavenumber(scattering, energy);
  return scattering->acoustic * band_states(scattering, energy) * scattering->recoil * k * k;
}

double scattering_mobility_unit(const Scattering *scattering) {
  return 1e4 * CHARGE * scattering->time / (scattering->material->valley.mass * ELECTRON_MASS);
}
