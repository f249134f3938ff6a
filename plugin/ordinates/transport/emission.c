#include "ordinates/transport/emission.h"

#include "mesh/drude.h"

static double half_density(const Emitter *emitter, bool emitted, const double *values) {
  const Spectrum *spectrum = emitter->space->spectrum;
  double density = 0;
  for (int a = 0; a < emitter->space->directions->count; a++)
    if (emitter_emits(emitter, a) == emitted)
      density += emitter->space->directions->share[a] *
                 array_dot(spectrum->weight, values + a * spectrum->width, spectrum->width);
  return density;
}

double emitter_arriving(const Emitter *emitter, const double *values) {
  return half_density(emitter, false, values);
}

/* It starts as in silicon and GaAs. It must level off, or the emitted flux would outgrow the drift
 * that it follows, and the contact would be unstable. */
double emitter_heat(double drift) {
  static const double HEATING = 4, MOST_HEAT = 8;
  return HEATING * drift * drift / (1 + HEATING * drift * drift / MOST_HEAT);
}

/* f - M, for M = exp(-level) and a wavenumber along the drift. */
static double heated_departure(double drift, double wavenumber, double level) {
  const double heat = emitter_heat(drift);
  const double lift = (heat * level + 2 * drift * wavenumber) / (1 + heat) - 1.5 * log1p(heat);
  return lift < 1 ? exp(-level) * expm1(lift) : exp(lift - level) - exp(-level);
}

static void fill_drift(const Emitter *emitter, double drift, double *deviation) {
  const Directions *directions = emitter->space->directions;
  const EnergyGrid *grid = &emitter->space->spectrum->grid;
  const double amplitude = grid->maxwellian[0] * exp(grid->energy[0]);
  array_zero(deviation, phase_node_size(emitter->space));
  for (int a = 0; a < directions->count; a++) {
    const double cosine = directions->cosine[0][a];
    for (int i = 0; i < grid->size && emitter_emits(emitter, a); i++)
      deviation[a * emitter->space->spectrum->width + i] =
          amplitude * (grid->scattering.material
                           ? heated_departure(drift, cosine * grid->wavenumber[i], grid->level[i])
                           : drude_departure(drift, cosine * grid->speed[i], grid->level[i]));
  }
}

/* If more electrons arrive than the contact's density, it emits none. */
void emitter_emit(const Emitter *emitter, double density, Arrival arrival, double *deviation) {
  fill_drift(emitter, arrival.flux, deviation);
  const double excess = half_density(emitter, true, deviation);
  const double more = fmax(-(excess + arrival.excess) / (0.5 + excess), -1);
  for (ptrdiff_t k = 0; k < phase_node_size(emitter->space); k++)
    deviation[k] *= density * (1 + more);
  phase_add_maxwellian(emitter->space, density * more, deviation);
}

static void central_slope(const Emitter *emitter, Arrival *arrival, double *member, double *slope) {
  static const double STEP = 1e-6;
  double lower[MAX_DIRECTIONS * MAX_ENERGIES];
  const double value = *member, step = STEP * (1 + fabs(value));
  *member = value + step;
  emitter_emit(emitter, 1, *arrival, slope);
  *member = value - step;
  emitter_emit(emitter, 1, *arrival, lower);
  *member = value;
  for (ptrdiff_t k = 0; k < phase_node_size(emitter->space); k++)
    slope[k] = (slope[k] - lower[k]) / (2 * step);
}

void emitter_slopes(const Emitter *emitter, Arrival arrival, double *by_excess, double *by_flux) {
  central_slope(emitter, &arrival, &arrival.excess, by_excess);
  central_slope(emitter, &arrival, &arrival.flux, by_flux);
}
