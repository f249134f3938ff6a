#include "ordinates/grids/mimic.h"

#include "base/function.h"
#include "mesh/drift_diffusion.h"
#include "ordinates/transport/charge_balance.h"

/* The table starts at this doping in cm^-3 and this force, and goes on by these ratios. */
static const double LIGHTEST = 1e11, DOPING_RATIO = 3, WEAKEST = 1e-3, FORCE_RATIO = 1.9;

/* Of the energy. They hold a velocity as well as the coarse spectrum does. */
enum { MOST_MODES = 56 };

static double force_at(int entry) {
  return WEAKEST * pow(FORCE_RATIO, entry);
}

static double tabulated(Mimic *mimic, int doping, int entry) {
  entry = entry < 0 ? 0 : entry < MIMIC_FORCES ? entry : MIMIC_FORCES - 1;
  double *rate = &mimic->rates[doping][entry];
  if (isnan(*rate)) {
    double impurities[MAX_ENERGIES];
    energy_impurity_rates(&mimic->spectrum.grid, LIGHTEST * pow(DOPING_RATIO, doping), impurities);
    *rate = log(force_at(entry) / bulk_solve(&mimic->bulk, force_at(entry), 1, impurities));
    /* In two dimensions the guess needs a velocity that does not fall. */
    if (mimic->problem.depth > 0 && entry > 0)
      *rate = fmin(*rate, tabulated(mimic, doping, entry - 1) + log(FORCE_RATIO));
  }
  return *rate;
}

/* Catmull and Rom's spline keeps the velocity's peak round. Past the table it saturates. */
static double interpolated(Mimic *mimic, int doping, double place) {
  const double within = fmin(place, MIMIC_FORCES - 2);
  const int entry = (int)within;
  const double s = within - entry, a = tabulated(mimic, doping, entry - 1);
  const double b = tabulated(mimic, doping, entry), c = tabulated(mimic, doping, entry + 1);
  const double d = tabulated(mimic, doping, entry + 2);
  return b + s * (c - a + s * (2 * a - 5 * b + 4 * c - d + s * (3 * (b - c) + d - a))) / 2 +
         (place - within) * log(FORCE_RATIO);
}

static double bulk_rate(const arkbolt_point *at, void *data) {
  Mimic *mimic = data;
  const arkbolt_problem *problem = &mimic->problem;
  if (at->x != mimic->x || at->y != mimic->y) {
    const double donors = scattering_donors(
        problem, function_at(&problem->doping, &(arkbolt_point){.x = at->x, .y = at->y}));
    mimic->x = at->x;
    mimic->y = at->y;
    mimic->place = fmin(log(fmax(donors / LIGHTEST, 1)) / log(DOPING_RATIO), MIMIC_DOPINGS - 2);
  }
  const int doping = (int)mimic->place;
  const double share = mimic->place - doping;
  const double place = log(fmax(problem->epsilon * at->field / WEAKEST, 1)) / log(FORCE_RATIO);
  return exp((1 - share) * interpolated(mimic, doping, place) +
             (share > 0 ? share * interpolated(mimic, doping + 1, place) : 0));
}

void mimic_create(Mimic *mimic, const arkbolt_problem *problem, arkbolt_simd simd) {
  *mimic =
      (Mimic){.problem = *problem, .scattering = scattering_of(problem), .simd = simd, .x = NAN};
}

bool mimic_prepare(Mimic *mimic) {
  if (!mimic->scattering.material || mimic->problem.uniform || mimic->problem.rate.data == mimic)
    return true;
  mimic_destroy(mimic);
  const double top = energy_top(&mimic->scattering, INFINITY, force_at(MIMIC_FORCES - 1));
  if (!spectrum_create(&mimic->spectrum, &mimic->scattering, (EnergyPlan){top, 0, 0}) ||
      !bulk_create(&mimic->bulk, &mimic->spectrum,
                   (int)fmin((double)mimic->spectrum.width, MOST_MODES), mimic->simd))
    return false;
  for (int k = 0; k < MIMIC_DOPINGS * MIMIC_FORCES; k++)
    mimic->rates[k / MIMIC_FORCES][k % MIMIC_FORCES] = NAN;
  mimic->problem.rate =
      (arkbolt_function){bulk_rate, mimic, 0, ~(unsigned)(ARKBOLT_ARG_X | ARKBOLT_ARG_FIELD)};
  return true;
}

void mimic_destroy(Mimic *mimic) {
  bulk_destroy(&mimic->bulk);
  mimic->bulk = (Bulk){0};
  spectrum_destroy(&mimic->spectrum);
}

/* Its cells are the halves of the mesh's, so that the points lie on its faces. */
static Mesh halve_cells(const Equations *equations, double *face, double *width, double *doping) {
  Mesh halves = *equations->mesh;
  halves.cells *= CELL_POINTS;
  for (int i = 0; i < halves.cells; i++) {
    const int cell = i / CELL_POINTS, node = cell * LINE_NODES + i % CELL_POINTS;
    face[i] =
        i % CELL_POINTS ? mesh_centre(equations->mesh, cell) : mesh_face(equations->mesh, cell);
    width[i] = mesh_width(equations->mesh, cell) / CELL_POINTS;
    doping[i] = (equations->doping[node] + equations->doping[node + 1]) / 2;
  }
  face[halves.cells] = halves.x_max;
  halves.face = face;
  halves.width = width;
  return halves;
}

/* The potential is straight between the centres, and so is the density's logarithm. */
static void read_faces(const DriftDiffusion *rough, double bias, Fields state) {
  const int last = rough->mesh->cells;
  for (int face = 0; face <= last; face++) {
    const double arriving = 2 * rough->problem->epsilon * fabs(rough->fluxes[face]);
    double density = fmin(fmax(rough->density[face > 0 ? last - 1 : 0], rough->inflow[face > 0]),
                          rough->inflow[face > 0] + arriving);
    double potential = bias;
    if (face > 0 && face < last) {
      const double *width = rough->mesh->width + face, share = width[-1] / (width[-1] + width[0]);
      density = pow(rough->density[face - 1], 1 - share) * pow(rough->density[face], share);
      potential = (1 - share) * rough->potential[face - 1] + share * rough->potential[face];
    }
    const int node = face / CELL_POINTS * LINE_NODES + face % CELL_POINTS;
    if (face < last)
      state.density[node] = density;
    if (face > 0 && face % CELL_POINTS == 0)
      state.density[node - 1] = density;
    if (face > 0)
      state.charge[face - 1] = potential;
  }
}

/* Gives each cell the uniform material's distribution, at the share of its force that drives the
 * flux. About cold electrons, Newton's first step would go far astray. */
static bool heat(const Mimic *mimic, const Equations *equations, const Ramp *ramps,
                 const double *fluxes, Fields state) {
  static const double WARM = 0.1; /* the least gain along a free path, in 2 kT, that counts */
  const PhaseSpace *space = &equations->space;
  const double epsilon = mimic->problem.epsilon;
  Bulk bulk;
  const bool created =
      bulk_create(&bulk, space->spectrum, modes_first_count(space->spectrum), space->simd);
  for (int cell = 0; cell < nodal_cells(&space->mesh) && created; cell++) {
    const ptrdiff_t first = (ptrdiff_t)cell * LINE_NODES;
    const double field = ramps[cell].rise / nodal_width(&space->mesh, 0, cell);
    const arkbolt_point at = {.x = equations->x[first + 1], .field = fabs(field)};
    const double driven = nodal_mean(&space->mesh, state.density, cell) * field /
                          function_at(&mimic->problem.rate, &at);
    const double force = field * fmin(fmax(fluxes[charge_point(cell, 1) + 1] / driven, 0), 1);
    if (fabs(force) * epsilon < WARM)
      continue;
    (void)bulk_solve(&bulk, force, 1 / epsilon,
                     equations->impurities + (first + 1) * space->spectrum->width);
    for (ptrdiff_t node = first; node < first + LINE_NODES; node++)
      bulk_spread(&bulk, space->directions, state.density[node],
                  state.deviation + node * phase_node_size(space));
  }
  bulk_destroy(&bulk);
  return created;
}

bool mimic_solve(Mimic *mimic, const Equations *equations, double t, Fields state) {
  const NodalMesh *mesh = &equations->space.mesh;
  const ptrdiff_t room = charge_points(mesh) + 1;
  double *memory = array_create(6 * room);
  Ramp *ramps = calloc((size_t)nodal_cells(mesh), sizeof *ramps);
  bool created = memory && ramps && mimic_prepare(mimic);
  if (created) {
    const Mesh halves = halve_cells(equations, memory, memory + room, memory + 2 * room);
    DriftDiffusion rough = {.problem = &mimic->problem,
                            .mesh = &halves,
                            .doping = memory + 2 * room,
                            .diffusivity = 0.5,
                            .potential = memory + 3 * room,
                            .density = memory + 4 * room,
                            .fluxes = memory + 5 * room,
                            .fed = true,
                            .t = t};
    for (int end = 0; end < ENDS; end++)
      rough.inflow[end] = fmax(equations_contact_density(equations, end, t), 0);
    const double bias = equations_bias(equations, t);
    (void)drift_diffusion_solve(&rough, bias);
    read_faces(&rough, bias, state);
    ramps_from_points(mesh, state.charge, ramps);
    charge_from_ramps(mesh, equations->problem->gamma, ramps, state.charge);
    created = !mimic->scattering.material || heat(mimic, equations, ramps, rough.fluxes, state);
  }
  free(memory);
  free(ramps);
  return created && charge_balance(equations, state);
}
