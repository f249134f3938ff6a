/* Reads a case as words and numbers in SI units, as cases.py writes it, and writes batches of
 * doubles: the processor's seconds, the rate of change of the sum of q x / length, the current of
 * electrons into each of CONTACTS contacts (A/m in two dimensions, else A/m^2), and each node's
 * MOMENTS. */
#include "ensemble.h"

#include <time.h>

enum { DENSITY, FLUX_X, FLUX_Y, ENERGY, UPPER, POTENTIAL, MOMENTS };

/* Momenta lag by half a kick. */
static void sample(const Ensemble *ensemble, double (*moments)[MOMENTS]) {
  const int rows = ensemble->rows;
  for (int i = 0; i < ensemble->count; i++) {
    const float x = ensemble->state[X][i], y = ensemble->state[Y][i], pz = ensemble->state[PZ][i];
    const float a = x - floorf(x), b = y - floorf(y);
    float force[2];
    force_at(ensemble, x, y, force);
    const float px = ensemble->state[PX][i] + force[0] / 2,
                py = ensemble->state[PY][i] + force[1] / 2;
    const int valley = (int)ensemble->state[VALLEY][i];
    const Band *band = ensemble->band + valley;
    const float square = px * px + py * py + pz * pz,
                mass = band->mass * band_stretch(band, square);
    const double value[] = {1, px / mass, py / mass, band_energy(band, square), valley > 0};
    for (int j = 0; j < (rows > 1 ? 2 : 1); j++) {
      const int node = (int)x * rows + (int)y + j;
      for (int m = 0; m < POTENTIAL; m++) {
        moments[node][m] += (1 - a) * (j ? b : 1 - b) * value[m];
        moments[node + rows][m] += a * (j ? b : 1 - b) * value[m];
      }
    }
  }
  for (int node = 0; node < ensemble->nodes; node++)
    moments[node][POTENTIAL] += ensemble->potential[node];
}

static double dipole(const Ensemble *ensemble) {
  double sum = 0;
  for (int i = 0; i < ensemble->count; i++)
    sum += ensemble->state[X][i];
  return sum / fmax(ensemble->cells[0], 1);
}

static void run_batch(Ensemble *ensemble, int steps, int stride) {
  const double *width = ensemble->width, before = dipole(ensemble),
               samples = (double)steps / stride;
  double(*moments)[MOMENTS] = calloc(NODES, sizeof *moments);
  require(moments, "out of memory");
  for (int step = 0; step < steps; step++) {
    if (step % stride == 0)
      sample(ensemble, moments);
    flight_step(ensemble);
    if (ensemble->contacts)
      field_solve(ensemble);
  }
  const double unit =
      CHARGE * ensemble->weight / (steps * ensemble->step * (ensemble->cells[1] ? 1 : width[1]));
  double head[2 + CONTACTS] = {(double)clock() / CLOCKS_PER_SEC,
                               unit * (dipole(ensemble) - before)};
  for (int c = 0; c < ensemble->contacts; c++) {
    head[2 + c] = unit * ensemble->contact[c].collected;
    ensemble->contact[c].collected = 0;
  }
  for (int node = 0; node < ensemble->nodes; node++) {
    const double share = field_share(ensemble, node, 0) * field_share(ensemble, node, 1);
    const double density = ensemble->weight / (width[0] * width[1] * share);
    const double flux = density * ensemble->thermal_speed;
    const double units[] = {density, flux, flux, density * ensemble->volt, density, ensemble->volt};
    for (int m = 0; m < MOMENTS; m++)
      moments[node][m] *= units[m] / samples;
  }
  fwrite(head, sizeof head, 1, stdout);
  fwrite(moments, sizeof *moments, (size_t)ensemble->nodes, stdout);
  free(moments);
}

static double input(void) {
  char word[64];
  require(scanf("%63s", word) == 1, "the input is too short");
  return number_in(word);
}

/* What a case says of its electrons. */
typedef struct Material {
  char name[16];
  double temperature;
  bool has_impurities;
  double mass,
      mobility; /* a mobility above 0 selects relaxation, in a parabolic band of this mass */
} Material;

static Material read_material(void) {
  Material material;
  require(scanf("%15s", material.name) == 1, "the input is too short");
  material.temperature = input();
  material.has_impurities = input() != 0;
  material.mass = input();
  material.mobility = input();
  return material;
}

static double rate_of_all(const Crystal *crystal, int valley, double wavenumber) {
  const double energy = valley_energy(crystal->lattice->valley + valley, wavenumber * wavenumber);
  double rate = 0;
  for (int c = 0; c < crystal->channels; c++)
    rate += crystal_rate(crystal, valley, crystal->channel[valley] + c, energy);
  return rate;
}

/* The region of a doping in m^-3, which is added if it is new. */
static int region_for(Ensemble *ensemble, const Material *material, double doping) {
  doping = material->has_impurities ? doping : 0;
  for (int r = 0; r < ensemble->regions; r++)
    if (ensemble->region[r].doping == doping)
      return r;
  require(ensemble->regions < REGIONS, "too many levels of doping");
  Region *region = ensemble->region + ensemble->regions;
  region->doping = doping;
  region->crystal = crystal_of(material->name, material->temperature, 1e-6 * doping);
  const double momentum = ensemble->volt * CHARGE / ensemble->thermal_speed;
  for (int k = 0; k < region->crystal.lattice->valleys * BINS; k++) {
    const double wavenumber = (k % BINS + 0.5) / BINS_PER_MOMENTUM * momentum / HBAR;
    const double rate = ensemble->relaxes
                            ? CHARGE / (material->mobility * material->mass * ELECTRON_MASS)
                            : rate_of_all(&region->crystal, k / BINS, wavenumber);
    region->rate[k / BINS][k % BINS] = (float)(ensemble->step * rate);
  }
  return ensemble->regions++;
}

static void set_bands(Ensemble *ensemble, const Material *material) {
  const Lattice *lattice = crystal_of(material->name, material->temperature, 0).lattice;
  const Valley *valley = lattice->valley;
  ensemble->relaxes = material->mobility > 0;
  ensemble->permittivity = lattice->slow_permittivity * VACUUM;
  ensemble->volt = BOLTZMANN * material->temperature / CHARGE;
  ensemble->thermal_speed = sqrt(ensemble->volt * CHARGE / ELECTRON_MASS /
                                 (ensemble->relaxes ? material->mass : valley->mass));
  for (int v = 0; v < lattice->valleys; v++)
    ensemble->band[v] = (Band){(float)(valley[v].mass / valley->mass),
                               ensemble->relaxes ? 0 : (float)(valley[v].alpha * ensemble->volt)};
  const double alpha = ensemble->band->alpha;
  double states = 0;
  for (int i = 0; i < 2000; i++) {
    const double square = pow(0.01 * (i + 0.5), 2);
    states += 0.01 * square * exp(-square / (1 + sqrt(1 + 2 * alpha * square)));
  }
  ensemble->wall_flux = (1 + 2 * alpha) / (2 * states);
}

/* The cells and the extent in x, then in y; no cells where nothing varies. Then the contacts. */
static void read_mesh(Ensemble *ensemble) {
  for (int k = 0; k < 2; k++) {
    const int cells = ensemble->cells[k] = (int)input();
    const double extent = input();
    ensemble->width[k] = cells ? extent / cells : (k ? ensemble->width[0] : 1);
    if (cells)
      ensemble->speed[k] = (float)(ensemble->thermal_speed * ensemble->step / ensemble->width[k]);
  }
  require((ensemble->cells[0] + 3.0) * (ensemble->cells[1] + 1) < NODES, "too many cells");
  ensemble->rows = ensemble->cells[1] + 1;
  ensemble->nodes = (ensemble->cells[0] + 1) * ensemble->rows;
  ensemble->contacts = (int)input();
  require(ensemble->contacts <= CONTACTS, "too many contacts");
  for (Contact *c = ensemble->contact; c < ensemble->contact + ensemble->contacts; c++) {
    c->axis = (int)input();
    c->side = (int)input();
    c->first = (int)input();
    c->last = (int)input();
    c->potential = input();
    c->density = input();
    c->capacitance = input();
  }
}

/* Of each cell, y fastest. The electrons start neutral and at rest. */
static void read_doping(Ensemble *ensemble, const Material *material, double particles) {
  const int *cells = ensemble->cells, height = cells[1] ? cells[1] : 1;
  const int count = (cells[0] ? cells[0] : 1) * height;
  double *donors = calloc(NODES, sizeof *donors), owed = 0.5;
  require(donors, "out of memory");
  for (int c = 0; c < count; c++) {
    const double doping = input();
    const int region = region_for(ensemble, material, doping);
    for (int corner = 0; corner < 4; corner++) /* the later cells overwrite all but the walls */
      ensemble->region_at[(c / height + corner / 2) * ensemble->rows + c % height +
                          (corner % 2 && cells[1])] = region;
    donors[c] = doping * ensemble->width[0] * ensemble->width[1];
    ensemble->weight += donors[c] / particles;
  }
  for (int c = 0; c < count; c++) {
    const int i = c / height, j = c % height;
    for (int corner = 0; corner < 4; corner++)
      ensemble->donors[(i + corner / 2) * ensemble->rows + j + (corner % 2 && cells[1])] +=
          donors[c] / ensemble->weight / 4;
    owed += donors[c] / ensemble->weight;
    while (owed >= 1) {
      const float x = cells[0] ? (float)i + uniform(ensemble) : 0;
      flight_add_thermal(ensemble, x, cells[1] ? (float)j + uniform(ensemble) : 0);
      owed--;
    }
  }
  free(donors);
}

int main(void) {
  Ensemble *ensemble = calloc(1, sizeof *ensemble);
  require(ensemble, "out of memory");
  ensemble->seed = (uint64_t)input() << 40;
  ensemble->step = input();
  const double particles = input();
  const int batches = (int)input();
  const int steps = (int)input();
  const int stride = (int)input();
  const double bulk_field = input();
  require(stride > 0 && steps > 0 && steps % stride == 0, "the stride must divide the steps");
  const Material material = read_material();
  set_bands(ensemble, &material);
  read_mesh(ensemble);
  read_doping(ensemble, &material, particles);
  if (ensemble->contacts) {
    field_factor(ensemble);
    field_solve(ensemble);
  } else {
    ensemble->force[0][0] =
        (float)(bulk_field / ensemble->volt * ensemble->thermal_speed * ensemble->step);
  }
  flight_kick(ensemble, 0, ensemble->count, -0.5F);
  for (int batch = 0; batch < batches; batch++)
    run_batch(ensemble, steps, stride);
  free(ensemble->inverses);
  free(ensemble);
  return 0;
}
