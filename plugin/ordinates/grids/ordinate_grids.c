#include "ordinates/grids/ordinate_grids.h"

#include "base/function.h"
#include "base/wording.h"
#include "mesh/faces.h"
#include "ordinates/solve/element_streams.h"

/* A cell has three nodes, so it takes this share of the cells that the monitor asks for, and they
 * may widen this fast. */
static const double CELL_SHARE = 0.6, CELL_GROWTH = 0.5;

/* Of the domain. */
static const double NARROWEST = 1e-12;

enum { PLAIN_CELLS = 100, FIRST_DIRECTIONS = 6, FIRST_LEVEL = 2 };

EnergyPlan ordinate_plan(const arkbolt_problem *problem) {
  const double paths = fmax(problem->x_max - problem->x_min, problem->depth) / problem->epsilon;
  return (EnergyPlan){problem->energy_max, problem->energy_level - 1,
                      problem->uniform ? INFINITY : paths};
}

int ordinate_energies(const arkbolt_problem *problem) {
  const Scattering scattering = scattering_of(problem);
  return energy_grid_size(&scattering, ordinate_plan(problem));
}

arkbolt_status ordinate_energies_check(const arkbolt_problem *problem, arkbolt_error *error) {
  if (ordinate_energies(problem) > MAX_ENERGIES)
    return REFUSE(
        error, "grid.energy_level",
        "level %d up to %g kT makes %d energies, and at most %d fit: lower one of the two",
        problem->energy_level, problem->energy_max, ordinate_energies(problem), MAX_ENERGIES);
  return ARKBOLT_OK;
}

double ordinate_factors(const arkbolt_problem *problem) {
  const double energies = ordinate_energies(problem), elements = energies / ENERGY_NODES;
  const int flight = problem->directions / 2 * ENERGY_NODES;
  const double sweep = LINE_NODES * elements * flight * flight;
  if (problem->uniform)
    return sweep + pow(STREAMS * energies, 2);
  const double modes = (double)padded(LINE_NODES * STREAMS * FIRST_MODES + CELL_POINTS);
  return problem->cells * (sweep + modes * modes + elements * ELEMENT_ORDER * ELEMENT_ORDER / 2);
}

static double strongest_uniform_field(const arkbolt_problem *problem, double horizon) {
  enum { TIMES = 1000 };
  double strongest = 0;
  for (int i = 0; i <= (horizon > 0 ? TIMES : 0); i++)
    strongest = fmax(strongest, fabs(function_at(&problem->uniform_field,
                                                 &(arkbolt_point){.t = horizon * i / TIMES})));
  return strongest;
}

static double first_top(const OrdinateGrids *grids, const arkbolt_problem *problem) {
  const Scattering *scattering = &grids->mimic.scattering;
  if (!problem->uniform) {
    /* In time, several valleys may gather the field into a domain, which no steady guess has. */
    static const double DOMAIN_FIELD = 3, EMITTED_TAIL = 12;
    const double gathered = scattering->valleys > 1 && grids->search.horizon > 0 ? DOMAIN_FIELD : 1;
    const Monitor *monitor = &grids->first->monitor;
    if (!scattering->material)
      return energy_top(scattering, 2 * monitor->range, monitor->drift);
    return fmax(energy_top(scattering, 2 * monitor->range,
                           gathered * problem->epsilon * monitor->strongest),
                EMITTED_TAIL * (1 + emitter_heat(monitor->emitted_drift)));
  }
  const double field = strongest_uniform_field(problem, grids->search.horizon);
  const double rate =
      scattering->material ? 1 : function_at(&problem->rate, &(arkbolt_point){.field = field});
  return energy_top(scattering, INFINITY, problem->epsilon * field / (rate > 0 ? rate : 1));
}

/* In a device of a few free paths, electrons fly in beams. */
static int first_directions(const arkbolt_problem *problem) {
  static const double FEW_PATHS = 3, MANY_PATHS = 60;
  const double paths = ordinate_plan(problem).paths;
  return FIRST_DIRECTIONS + (paths < FEW_PATHS ? 4 : paths < MANY_PATHS ? 2 : 0);
}

/* Collisions smooth f less where the phonon spans many kT, or is not polar while the acoustic ones
 * are elastic. */
static int first_level(const Scattering *scattering) {
  static const double COLD = 6;
  const Valley *band = &scattering->band[0];
  return FIRST_LEVEL + (scattering->material &&
                        (scattering->phonon > COLD || (band->recoil == 0 && !band->polar)));
}

static bool resolve(OrdinateGrids *grids, arkbolt_problem *problem) {
  if (problem->uniform) {
    problem->cells = 1;
    problem->graded = 0;
    problem->spacing = (arkbolt_function){.constant = 1};
  } else if (problem->graded || problem->energy_max == 0) {
    if (mimic_prepare(&grids->mimic))
      grids->first = first_mesh_create(&grids->mimic.problem, &grids->search);
    if (!grids->first)
      return false;
  }
  if (problem->graded)
    first_mesh_apply(grids->first, CELL_SHARE, CELL_GROWTH, problem);
  if (problem->energy_max == 0)
    problem->energy_max = ceil(first_top(grids, problem));
  problem->cells = problem->cells ? problem->cells : PLAIN_CELLS;
  if (problem->directions == 0)
    problem->directions = first_directions(problem);
  if (problem->energy_level == 0)
    problem->energy_level = first_level(&grids->mimic.scattering);
  return true;
}

static arkbolt_status place_faces(OrdinateGrids *grids, const arkbolt_problem *problem,
                                  arkbolt_error *error) {
  const ptrdiff_t room = problem->cells + 1;
  Mesh *mesh = &grids->mesh;
  *mesh = mesh_of(problem);
  mesh->breakpoints = &grids->search.breakpoints;
  grids->face = array_create(2 * room);
  if (!grids->face)
    return NO_MEMORY(error);
  grids->width = grids->face + room;
  if (faces_place(mesh, problem, grids->face, error))
    return ARKBOLT_BAD_INPUT;
  for (int i = 0; i < mesh->cells; i++) {
    grids->width[i] = grids->face[i + 1] - grids->face[i];
    mesh->dx = fmin(mesh->dx, grids->width[i]);
    if (!(grids->width[i] > NARROWEST * fmax(mesh->length, fabs(grids->face[i]))))
      return REFUSE(error, "grid.spacing", "the cell at x = %s is lost in the round-off of x",
                    X_TEXT(problem, grids->face[i]));
  }
  mesh->face = grids->face;
  mesh->width = grids->width;
  return ARKBOLT_OK;
}

arkbolt_status ordinate_grids_create(OrdinateGrids *grids, arkbolt_problem *problem,
                                     const arkbolt_settings *settings, arkbolt_error *error) {
  *grids = (OrdinateGrids){0};
  mimic_create(&grids->mimic, problem, settings->simd);
  if (!breakpoint_search_create(&grids->search, problem, settings->end) || !resolve(grids, problem))
    return NO_MEMORY(error);
  TRY(ordinate_energies_check(problem, error));
  const arkbolt_status status = place_faces(grids, problem, error);
  if (status)
    return status;
  directions_about_axis(&grids->directions, 0, problem->directions);
  if (!spectrum_create(&grids->spectrum, &grids->mimic.scattering, ordinate_plan(problem)))
    return NO_MEMORY(error);
  grids->space = (PhaseSpace){{!problem->uniform, {problem->cells, 1}, {grids->face}},
                              &grids->directions,
                              &grids->spectrum,
                              settings->simd,
                              1};
  if (phase_size(&grids->space) >= THREADED_UNKNOWNS)
    grids->space.threads = settings->threads;
  return ARKBOLT_OK;
}

void ordinate_grids_destroy(OrdinateGrids *grids) {
  breakpoint_search_destroy(&grids->search);
  spectrum_destroy(&grids->spectrum);
  mimic_destroy(&grids->mimic);
  free(grids->first);
  free(grids->face);
}
