#include "ordinates/energy/energy_edges.h"

typedef struct Edges {
  int count, valley;
  double reached;
  Element *element;
} Edges;

static void append(Edges *edges, double end, double base) {
  if (edges->element)
    edges->element[edges->count] = (Element){edges->reached, end, base, edges->valley};
  edges->reached = end;
  edges->count++;
}

/* Under relaxation f is smooth in k, and its tail is the longer the further it reaches. */
static void lay_by_wavenumber(Edges *edges, double top, double fineness) {
  const double first_width = 0.7, growth = 0.15;
  const double span = log1p(growth * sqrt(top) / first_width);
  const int count = (int)ceil(fineness * span / growth);
  for (int e = 1; e <= count; e++) {
    const double k = first_width / growth * expm1(span * e / count);
    append(edges, e < count ? k * k : top, 0);
  }
}

/* The width that resolves a Maxwellian near the bottom, and a hot tail above it. */
static double smooth_width(double energy, double fineness) {
  return (2.5 + 0.45 * energy) / fineness;
}

/* A rung is the stretch between two multiples of the phonon's energy. At its start, or at another
 * threshold, the rates and f go as the root of the energy. Its edges go as a power of their number,
 * and its first element is cut `cuts` times, towards the start. */
static void lay_rung(Edges *edges, double end, int parts, double power, int cuts) {
  const double start = edges->reached;
  for (int e = 1 - cuts; e <= parts; e++) {
    const double share = e > 0 ? pow((double)e / parts, power) : pow(parts, -power) * pow(9, e - 1);
    append(edges, e < parts ? start + (end - start) * share : end, start);
  }
}

static int rung_parts(const Scattering *scattering, double rung, double fineness) {
  /* The lowest must gain at every level, or two levels would agree and both be wrong. Several
   * valleys have too many energies for that. */
  static const double LOWEST_PARTS[] = {1.9, 1.45, 0.75};
  const double phonon = scattering->phonon;
  double for_threshold = rung < 2 ? (2 - rung) * fineness : 1;
  if (scattering->valleys == 1 && rung < 3)
    for_threshold = fmax(LOWEST_PARTS[(int)rung] * fineness, 1);
  const double for_width = 1.4 * phonon / smooth_width(phonon * (rung + 0.5), fineness);
  return (int)lround(fmax(for_threshold, for_width));
}

/* Of a rung: thresholds that are closer count as one. */
static const double CLOSE = 0.05;

/* In rungs, the valley's first threshold past a place, or else `limit`. */
static double next_threshold(const Scattering *scattering, int valley, double rung, double limit) {
  for (int k = 0; k < 2 * scattering->transitions; k++) {
    const Transition *transition = &scattering->transition[k / 2];
    const double threshold = (k % 2 ? 1 : -1) * transition->rise / scattering->phonon;
    if ((k % 2 ? transition->to : transition->from) == valley && threshold > rung + CLOSE &&
        threshold < limit - CLOSE)
      limit = threshold;
  }
  return limit;
}

/* The level up to which all optical collisions keep the energy modulo the phonon's. */
static double top_of_ladder(const Scattering *scattering) {
  double top = INFINITY;
  for (int t = 0; t < scattering->transitions; t++) {
    const Transition *own = &scattering->transition[t];
    if (fabs(remainder(own->rise / scattering->phonon, 1)) > 1e-9)
      top = fmin(top, scattering->band[own->from].bottom + fmax(-own->rise, 0));
  }
  return top;
}

/* Optical collisions may keep the energy modulo the phonon's. A grid keeps it too where its rungs
 * are alike. The few electrons above must mix it more slowly than the contacts do, or a weak field,
 * or the acoustic phonons. Returns the level up to which that asks for equal rungs. */
static double reach_of_equal_rungs(const Scattering *scattering, EnergyPlan plan) {
  static const double FAST_MIXING = 1e-3;
  const Valley *band = &scattering->band[0];
  const double phonon = scattering->phonon, contacts = 2 * log1p(plan.paths);
  const double mixing = band->recoil * band->acoustic * band_states(band, phonon) /
                        scattering_rates(scattering, 0, phonon).all;
  if (plan.level == 0 || mixing > FAST_MIXING)
    return 0;
  /* The last rung may end past the reach, but not past the ladder's top. */
  const double most = top_of_ladder(scattering) - phonon;
  if (mixing == 0)
    return fmin(fmin(26, contacts + 2 * plan.level), most);
  /* Already the first level with any mixes less than they do. Else it would err nearly as much as
   * the level with none, and hide that one's error. */
  const double reach = fmin(fmin(contacts + 2, -log(mixing)) + 1.5 * (plan.level - 1), most);
  return reach > 2 * phonon ? reach : 0;
}

/* On them f goes as log(E + phonon exp(-phonon)). Returns the number of rungs laid. */
static int lay_equal_rungs(Edges *edges, const Scattering *scattering, int rungs, EnergyPlan plan) {
  const double phonon = scattering->phonon, fineness = pow(1.5, plan.level - 1);
  const double reach =
      reach_of_equal_rungs(scattering, plan) - scattering->band[edges->valley].bottom;
  const int equal = (int)fmin(rungs, fmax(ceil(reach / phonon), 0));
  const int parts = rung_parts(scattering, 0, fineness);
  /* In a device, each barrier leaves a kink within the rung, which nothing smooths. */
  const double power = isfinite(plan.paths) && scattering->band[0].recoil == 0 ? 1.4 : 2;
  const int cuts = (int)fmin(fmax(ceil((phonon - power * log(parts)) / log(9) - 0.5), 0), 8);
  for (int rung = 0; rung < equal; rung++)
    lay_rung(edges, phonon * (rung + 1), parts, power, cuts);
  return equal;
}

static void lay_by_rungs(Edges *edges, const Scattering *scattering, EnergyPlan plan) {
  const double phonon = scattering->phonon, fineness = pow(1.5, plan.level);
  const Valley *band = &scattering->band[edges->valley];
  const int rungs = (int)fmax(2, ceil((plan.top - band->bottom) / phonon - 1e-9));
  double rung = lay_equal_rungs(edges, scattering, rungs, plan);
  while (rung < rungs) {
    const double limit = next_threshold(scattering, edges->valley, rung, rungs);
    const bool at_threshold =
        next_threshold(scattering, edges->valley, rung - 2 * CLOSE, rungs) < rung + CLOSE;
    const bool is_low = rung < 2 - CLOSE;
    const int parts = rung_parts(scattering, rung, fineness);
    const bool is_rooted = is_low || at_threshold || parts > 1;
    const double whole =
        is_rooted ? 1 : fmax(1, round(smooth_width(phonon * rung, fineness) / phonon));
    rung = 2 * (limit - rung) < 3 * whole ? limit : rung + whole;
    if (is_rooted)
      lay_rung(edges, phonon * rung, parts, 2, 0);
    else
      append(edges, phonon * rung, -1);
  }
}

int energy_edges(const Scattering *scattering, EnergyPlan plan, Element *element) {
  Edges edges = {.element = element};
  if (!scattering->material)
    lay_by_wavenumber(&edges, plan.top, pow(1.5, plan.level));
  for (; scattering->material && edges.valley < scattering->valleys; edges.valley++) {
    edges.reached = 0;
    if (scattering->band[edges.valley].bottom < plan.top)
      lay_by_rungs(&edges, scattering, plan);
  }
  return edges.count;
}

int energy_grid_size(const Scattering *scattering, EnergyPlan plan) {
  return ENERGY_NODES * energy_edges(scattering, plan, NULL);
}

/* f falls by exp(-TAIL) up to the top. */
#define TAIL 15.0

/* -1 / (d log f / dE): the force spreads electrons in energy, and emission brings them down. At one
 * level they share the valleys by their states. */
static double tail_temperature(const Scattering *scattering, double level, double force) {
  double spreading = 0, cooling = 0;
  for (int valley = 0; valley < scattering->valleys; valley++) {
    const Valley *band = &scattering->band[valley];
    const double energy = level - band->bottom;
    if (energy <= 0)
      continue;
    const double power = 2 * band_speed(band, energy) * force, states = band_states(band, energy);
    const Rates rates = scattering_rates(scattering, valley, energy);
    spreading += states * power * power / (3 * (rates.all - rates.kept[0] - rates.kept[1]));
    cooling += states * scattering_rates(scattering, valley, energy + scattering->phonon).cooling;
  }
  return 1 + spreading / cooling;
}

double energy_top(const Scattering *scattering, double drop, double force) {
  const double ballistic = fabs(drop) + TAIL + scattering->phonon;
  if (!scattering->material)
    return fmin(ballistic, pow(sqrt(TAIL) + TAIL * fabs(force), 2));
  double energy = scattering->phonon;
  for (double fallen = 0; fallen < TAIL && energy < ballistic;) {
    const double temperature = tail_temperature(scattering, energy, force);
    const double step = fmin(0.1 * energy, (TAIL - fallen + 1e-9) * temperature);
    fallen += step / temperature;
    energy += step;
  }
  return fmin(energy, ballistic);
}
