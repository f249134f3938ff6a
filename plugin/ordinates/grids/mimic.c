#include "ordinates/grids/mimic.h"

#include "base/function.h"
#include "materials/impurities.h"
#include "mesh/drift_diffusion.h"
#include "ordinates/transport/charge_balance.h"

/* The table of rates starts at this doping in cm^-3, and has so many entries to a decade. */
static const double LIGHTEST = 1e10, PER_DECADE = 4;

/* Kane's band and the acoustic phonons leave this share of the velocity at which one optical phonon
 * would hold the electrons of a parabolic band. */
static const double SATURATION_SHARE = 0.6;

static double tabulated_rate(Mimic *mimic, int entry) {
  if (mimic->rates[entry] == 0) {
    const Impurities impurities =
        impurities_at(&mimic->scattering, LIGHTEST * pow(10, entry / PER_DECADE));
    mimic->rates[entry] = scattering_mobility_unit(&mimic->scattering) /
                          impurities_mobility(&mimic->scattering, &impurities);
  }
  return mimic->rates[entry];
}

static double saturating_rate(const arkbolt_point *at, void *data) {
  Mimic *mimic = data;
  const arkbolt_problem *problem = &mimic->problem;
  const double donors = scattering_donors(
      problem, function_at(&problem->doping, &(arkbolt_point){.x = at->x, .y = at->y}));
  const double place = fmin(PER_DECADE * log10(fmax(donors / LIGHTEST, 1)), MIMIC_DOPINGS - 2);
  const int entry = (int)place;
  const double rate = tabulated_rate(mimic, entry) * (1 + entry - place) +
                      tabulated_rate(mimic, entry + 1) * (place - entry);
  return hypot(rate, problem->epsilon * at->field / mimic->saturation);
}

void mimic_create(Mimic *mimic, const arkbolt_problem *problem) {
  *mimic = (Mimic){.problem = *problem, .scattering = scattering_of(problem)};
  if (!mimic->scattering.material)
    return;
  const double phonon = mimic->scattering.phonon;
  mimic->saturation = SATURATION_SHARE * sqrt(4 * phonon * tanh(phonon / 2) / (3 * M_PI));
  mimic->problem.rate =
      (arkbolt_function){saturating_rate, mimic, 0, ~(unsigned)(ARKBOLT_ARG_X | ARKBOLT_ARG_FIELD)};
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
    double density = rough->inflow[face > 0], potential = bias;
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

bool mimic_solve(const Mimic *mimic, const Equations *equations, double t, Fields state) {
  const NodalMesh *mesh = &equations->space.mesh;
  const ptrdiff_t room = charge_points(mesh) + 1;
  double *memory = array_create(5 * room);
  Ramp *ramps = calloc((size_t)nodal_cells(mesh), sizeof *ramps);
  const bool created = memory && ramps;
  if (created) {
    const Mesh halves = halve_cells(equations, memory, memory + room, memory + 2 * room);
    DriftDiffusion rough = {.problem = &mimic->problem,
                            .mesh = &halves,
                            .doping = memory + 2 * room,
                            .diffusivity = 0.5,
                            .potential = memory + 3 * room,
                            .density = memory + 4 * room};
    for (int end = 0; end < ENDS; end++)
      rough.inflow[end] = fmax(equations_contact_density(equations, end, t), 0);
    const double bias = equations_bias(equations, t);
    (void)drift_diffusion_solve(&rough, bias);
    read_faces(&rough, bias, state);
    ramps_from_points(mesh, state.charge, ramps);
    charge_from_ramps(mesh, equations->problem->gamma, ramps, state.charge);
  }
  free(memory);
  free(ramps);
  return created && charge_balance(equations, state);
}
