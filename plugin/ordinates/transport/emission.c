#include "ordinates/transport/emission.h"

#include "mesh/drude.h"

/* Of central differences. */
static const double STEP = 1e-6;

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

double emitter_leaving(const Emitter *emitter, const double *values) {
  const Spectrum *spectrum = emitter->space->spectrum;
  const Directions *directions = emitter->space->directions;
  double flux = 0;
  for (int a = 0; a < directions->count; a++)
    for (int i = 0; i < spectrum->size && emitter_emits(emitter, a); i++)
      flux += directions->share[a] * directions->cosine[0][a] * spectrum->weight[i] *
              spectrum->speed[i] * values[a * spectrum->width + i];
  return flux;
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
static void emitter_emit(const Emitter *emitter, double density, Arrival arrival,
                         double *deviation) {
  fill_drift(emitter, arrival.flux, deviation);
  const double excess = half_density(emitter, true, deviation);
  const double more = fmax(-(excess + arrival.excess) / (0.5 + excess), -1);
  for (ptrdiff_t k = 0; k < phase_node_size(emitter->space); k++)
    deviation[k] *= density * (1 + more);
  phase_add_maxwellian(emitter->space, density * more, deviation);
}

/* The wall's flux is partly the contact's own, and a cell's first node overshoots a quick change of
 * that. Where the contact injects near the thermal speed, this loop would ring at the pace of the
 * mesh. A multiple of the jump between the two opens it, and vanishes with the cell's width. It
 * levels off for the large jumps of a rough guess. */
static double answer_to_jump(const Emitter *emitter, double flux, double jump) {
  static const double WEIGHT = 4, HALF_FLUX = 0.25, LARGE_JUMP = 0.025;
  const double inward = fmax(emitter->end ? -flux : flux, 0);
  return WEIGHT * inward * inward / (inward * inward + HALF_FLUX * HALF_FLUX) * jump /
         hypot(1, jump / LARGE_JUMP);
}

static bool injects(const Emitter *emitter, Arrival arrival) {
  return emitter->end ? arrival.flux < 0 : arrival.flux > 0;
}

static Arrival with_jump(const Emitter *emitter, Arrival arrival) {
  arrival.flux += answer_to_jump(emitter, arrival.flux, arrival.jump);
  return arrival;
}

Arrival emitter_answer(const Emitter *emitter, double density, Distribution wall,
                       double *deviation) {
  const PhaseSpace *space = emitter->space;
  const double above = *wall.density - density;
  Arrival arrival = {.excess = (above / 2 + emitter_arriving(emitter, wall.deviation)) / density,
                     .flux = phase_flux(space, 0, wall.deviation) / density};
  if (injects(emitter, arrival)) {
    emitter_emit(emitter, density, arrival, deviation);
    phase_add_maxwellian(space, -above, deviation);
    arrival.jump =
        (emitter_leaving(emitter, deviation) - emitter_leaving(emitter, wall.deviation)) / density;
  }
  emitter_emit(emitter, density, with_jump(emitter, arrival), deviation);
  return arrival;
}

static void central_slope(const Emitter *emitter, Arrival *arrival, double *member, double *slope) {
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

static void fill_slopes(const Emitter *emitter, Arrival arrival, double *by_excess,
                        double *by_flux) {
  central_slope(emitter, &arrival, &arrival.excess, by_excess);
  central_slope(emitter, &arrival, &arrival.flux, by_flux);
}

double emitter_slopes(const Emitter *emitter, Arrival arrival, double *by_excess, double *by_flux) {
  fill_slopes(emitter, arrival, by_excess, by_flux);
  if (!injects(emitter, arrival))
    return 1;
  const double flux = arrival.flux, jump = arrival.jump;
  const double weight =
      (answer_to_jump(emitter, flux, jump + STEP) - answer_to_jump(emitter, flux, jump - STEP)) /
      (2 * STEP);
  const double onset =
      (answer_to_jump(emitter, flux + STEP, jump) - answer_to_jump(emitter, flux - STEP, jump)) /
      (2 * STEP);
  const double of_excess = weight * emitter_leaving(emitter, by_excess);
  const double of_flux = 1 + weight * emitter_leaving(emitter, by_flux) + onset;
  fill_slopes(emitter, with_jump(emitter, arrival), by_excess, by_flux);
  for (ptrdiff_t k = 0; k < phase_node_size(emitter->space); k++) {
    by_excess[k] += of_excess * by_flux[k];
    by_flux[k] *= of_flux;
  }
  return 1 - weight / of_flux;
}
