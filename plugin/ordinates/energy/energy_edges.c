#include "ordinates/energy/energy_edges.h"

typedef struct Edges {
  int count;
  double *edge, *base;
} Edges;

static void append(Edges *edges, double end, double base) {
  if (edges->edge) {
    edges->edge[edges->count + 1] = end;
    edges->base[edges->count] = base;
  }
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

/* A rung is the stretch between two multiples of the phonon's energy. At its start, the rates and f
 * go as the root of the energy. Its first element is cut `cuts` times, towards the start. */
static void lay_rung(Edges *edges, double phonon, int rung, int parts, int cuts) {
  for (int e = 1 - cuts; e <= parts; e++) {
    const double root = (e > 0 ? e : pow(3, e - 1)) / parts;
    append(edges, phonon * (rung + root * root), phonon * rung);
  }
}

static int rung_parts(double phonon, int rung, double fineness) {
  const double for_threshold = rung < 2 ? (2 - rung) * fineness : 1;
  const double for_width = 1.4 * phonon / smooth_width(phonon * (rung + 0.5), fineness);
  return (int)lround(fmax(for_threshold, for_width));
}

/* With elastic acoustic phonons, collisions keep the energy modulo the optical phonon's. A grid
 * keeps it too where its rungs are alike. The few electrons above must mix it more slowly than the
 * contacts do, or a weak field. Then f goes as log(E + phonon exp(-phonon)). Returns the number of
 * rungs laid. */
static int lay_equal_rungs(Edges *edges, double phonon, int rungs, EnergyPlan plan) {
  const double reach = fmin(26, 2 * (log1p(plan.paths) + plan.level + 1));
  const double fineness = pow(1.5, plan.level - 1);
  const int equal = (int)fmin(rungs, ceil(reach / phonon));
  const int parts = rung_parts(phonon, 0, fineness);
  const int cuts = (int)fmin(fmax(ceil((phonon / 2 - log(parts)) / log(3) - 0.5), 0), 8);
  for (int rung = 0; rung < equal; rung++)
    lay_rung(edges, phonon, rung, parts, cuts);
  return equal;
}

static void lay_by_rungs(Edges *edges, const Scattering *scattering, EnergyPlan plan) {
  const double phonon = scattering->phonon, fineness = pow(1.5, plan.level);
  const int rungs = (int)fmax(2, ceil(plan.top / phonon - 1e-9));
  int rung = 0;
  if (scattering->recoil == 0 && plan.level > 0)
    rung = lay_equal_rungs(edges, phonon, rungs, plan);
  while (rung < rungs) {
    const int parts = rung_parts(phonon, rung, fineness);
    if (rung < 2 || parts > 1) {
      lay_rung(edges, phonon, rung++, parts, 0);
      continue;
    }
    const int whole = (int)fmax(1, round(smooth_width(phonon * rung, fineness) / phonon));
    rung = 2 * (rungs - rung) < 3 * whole ? rungs : rung + whole;
    append(edges, phonon * rung, -1);
  }
}

int energy_edges(const Scattering *scattering, EnergyPlan plan, double *edge, double *base) {
  Edges edges = {0, edge, base};
  if (edge)
    edge[0] = base[0] = 0;
  if (scattering->material)
    lay_by_rungs(&edges, scattering, plan);
  else
    lay_by_wavenumber(&edges, plan.top, pow(1.5, plan.level));
  return edges.count;
}

int energy_grid_size(const Scattering *scattering, EnergyPlan plan) {
  return ENERGY_NODES * energy_edges(scattering, plan, NULL, NULL);
}

/* f falls by exp(-TAIL) up to the top. */
#define TAIL 15.0

/* -1 / (d log f / dE): the force spreads electrons in energy, and emission brings them down. */
static double tail_temperature(const Scattering *scattering, double energy, double force) {
  const double power = 2 * band_speed(scattering, energy) * force;
  const double spreading = power * power / (3 * scattering_rate(scattering, energy));
  return 1 +
         spreading / (scattering->phonon * scattering->optical * band_states(scattering, energy));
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
