/* What a plane refuses, and what it chooses. */
#include "ordinates/transistor/plane_entries.h"

#include "base/function.h"
#include "base/wording.h"
#include "ordinates/table/ordinate_entries.h"
#include <sys/resource.h>
#include <unistd.h>

enum { FIRST_ORDER = 2, FIRST_LEVEL = 1, MOST_ALONG = 100000, SPATIAL_ORDER = 3 };

/* SuperLU counts the entries of its factors in an int. */
static const double MOST_CELLS = 40000;

/* Of a side: a contact may overhang by the first share, and needs the second. */
static const double OVERHANG = 1e-9, SHORTEST = 1e-6;

/* In kT: what the built-in potential may add to an electron's fall. */
static const double BUILT_IN_FALL = 8;

static const char *const SIDE_NAMES[] = {"left", "right", "top", "bottom"};

static arkbolt_status check_extent(const arkbolt_problem *problem, int k, arkbolt_error *error) {
  const arkbolt_electrode *own = &problem->electrodes[k];
  if ((unsigned)own->side > ARKBOLT_SIDE_BOTTOM || (unsigned)own->kind > ARKBOLT_ELECTRODE_GATE)
    return REFUSE(error, ELECTRODE_KEY(problem, k, "side"), "unknown side, or kind of contact");
  const int axis = 1 - side_axis(own->side);
  const double start = plane_start(problem, axis), end = plane_end(problem, axis);
  const double ends[] = {own->from, own->to}, slack = OVERHANG * (end - start);
  for (int i = 0; i < 2; i++)
    if (!(ends[i] >= start - slack && ends[i] <= end + slack))
      return REFUSE(error, ELECTRODE_KEY(problem, k, i ? "to" : "from"),
                    "the contact lies outside the device, whose %s side runs from %s to %s",
                    SIDE_NAMES[own->side], X_TEXT(problem, start), X_TEXT(problem, end));
  if (!(own->to - own->from > SHORTEST * (end - start)))
    return REFUSE(error, ELECTRODE_KEY(problem, k, "to"),
                  "the contact has no length: it runs from %s to %s", X_TEXT(problem, own->from),
                  X_TEXT(problem, own->to));
  if (own->kind > ARKBOLT_ELECTRODE_RESERVOIR && !(own->density > 0 && isfinite(own->density)))
    return REFUSE(error, ELECTRODE_KEY(problem, k, "barrier"),
                  "its density must be positive and finite");
  if (own->kind == ARKBOLT_ELECTRODE_GATE && !(own->oxide > 0 && isfinite(own->oxide)))
    return REFUSE(error, ELECTRODE_KEY(problem, k, "oxide"),
                  "the oxide must be positive and finite");
  return ARKBOLT_OK;
}

/* Along an axis, a contact covers a stretch or lies at one wall. */
static double gap_between(const arkbolt_problem *problem, int axis, const arkbolt_electrode *a,
                          const arkbolt_electrode *b) {
  double last_start = -INFINITY, first_end = INFINITY;
  for (const arkbolt_electrode *own = a; own; own = own == a ? b : NULL) {
    const double wall = side_end(own->side) ? plane_end(problem, axis) : plane_start(problem, axis);
    last_start = fmax(last_start, side_axis(own->side) == axis ? wall : own->from);
    first_end = fmin(first_end, side_axis(own->side) == axis ? wall : own->to);
  }
  return (last_start - first_end) / (plane_end(problem, axis) - plane_start(problem, axis));
}

static arkbolt_status check_pair(const arkbolt_problem *problem, int k, int l,
                                 arkbolt_error *error) {
  const arkbolt_electrode *own = &problem->electrodes[k], *other = &problem->electrodes[l];
  const char *key = own->from > other->from ? "from" : "to";
  if (own->side == other->side &&
      gap_between(problem, 1 - side_axis(own->side), own, other) < -OVERHANG)
    return REFUSE(error, ELECTRODE_KEY(problem, k, key),
                  "the contacts %s and %s overlap on the %s side, from %s to %s", other->name,
                  own->name, SIDE_NAMES[own->side], X_TEXT(problem, fmax(own->from, other->from)),
                  X_TEXT(problem, fmin(own->to, other->to)));
  if (electrode_conducts(own) && electrode_conducts(other) &&
      fmax(gap_between(problem, 0, own, other), gap_between(problem, 1, own, other)) < SHORTEST)
    return REFUSE(error, ELECTRODE_KEY(problem, k, own->side == other->side ? key : "side"),
                  "the contacts %s and %s touch, which shorts them; leave a gap", other->name,
                  own->name);
  return ARKBOLT_OK;
}

static arkbolt_status check_electrodes(const arkbolt_problem *problem, arkbolt_error *error) {
  if (problem->electrode_count < 0 || problem->electrode_count > ARKBOLT_MOST_ELECTRODES)
    return REFUSE(error, "", "a device has at most %d contacts", ARKBOLT_MOST_ELECTRODES);
  bool conducts = false;
  for (int k = 0; k < problem->electrode_count; k++) {
    if (!memchr(problem->electrodes[k].name, 0, sizeof problem->electrodes[k].name))
      return REFUSE(error, "", "the name of contact %d has no end", k);
    TRY(check_extent(problem, k, error));
    for (int l = 0; l < k; l++)
      TRY(check_pair(problem, k, l, error));
    conducts = conducts || electrode_conducts(&problem->electrodes[k]);
  }
  return conducts ? ARKBOLT_OK
                  : REFUSE(error, "device.depth",
                           "no contact conducts, so nothing fixes the number of electrons; add a "
                           "[contact.NAME] with a side and no oxide");
}

arkbolt_status plane_check(const arkbolt_problem *problem, const arkbolt_settings *settings,
                           arkbolt_error *error) {
  if (!(problem->depth > 0 && isfinite(problem->depth)) || problem->uniform)
    return REFUSE(error, "device.depth",
                  "the depth must be positive and finite, in a device with contacts");
  if (problem->momentum == ARKBOLT_MOMENTUM_VELOCITY)
    return REFUSE(error, "grid.momentum", "two dimensions need ordinates");
  if (problem->directions != 0 && !sphere_order(problem->directions))
    return REFUSE(error, "grid.directions", "two dimensions have 4, 16, 36 or 64 directions");
  if (problem->cells_y < 0 || problem->cells_y > MOST_ALONG ||
      (problem->breakpoint_count_y > 0 && !problem->breakpoints_y))
    return REFUSE(error, "grid.cells_y", "the number of cells must be from 1 to %d", MOST_ALONG);
  if (problem->resistance != 0 || problem->is_driven)
    return REFUSE(error, "device.resistance", "two dimensions have no right contact for a circuit");
  if (settings->splitting != ARKBOLT_SPLITTING_AUTO &&
      settings->splitting != ARKBOLT_SPLITTING_TRANSPORT)
    return REFUSE(error, "time.implicit", "in two dimensions all is implicit: leave it at auto");
  if (settings->cfl > 0)
    return REFUSE(error, "time.cfl", "in two dimensions give time.step instead");
  if (settings->solver == ARKBOLT_SOLVER_BANDED)
    return REFUSE(error, "time.solver", "two dimensions need superlu: leave it at auto");
  arkbolt_problem line = *problem;
  line.directions = line.cells = 0;
  TRY(ordinates_check(&line, &(arkbolt_settings){.order = settings->order}, error));
  return check_electrodes(problem, error);
}

/* The widest range of the voltages on the contacts that conduct, at a glance. */
static double widest_bias(const arkbolt_problem *problem, double end) {
  enum { TIMES = 1000 };
  double widest = 0;
  for (int i = 0; i <= (end > 0 && isfinite(end) ? TIMES : 0); i++) {
    const double bias = electrodes_bias(problem, i ? end * i / TIMES : 0);
    widest = isfinite(bias) ? fmax(widest, bias) : widest;
  }
  return widest;
}

/* The bias is taken to fall over a tenth of the longer side. */
static double first_top(const Plane *plane, double end) {
  const arkbolt_problem *problem = &plane->problem;
  const double drop = 2 * widest_bias(problem, end) + BUILT_IN_FALL;
  const double field = 5 * drop / fmax(problem->x_max - problem->x_min, problem->depth);
  const arkbolt_point middle = {
      .x = (problem->x_min + problem->x_max) / 2, .y = problem->depth / 2, .field = field};
  const double rate = plane->mimic.scattering.material ? 1 : function_at(&problem->rate, &middle);
  return ceil(
      energy_top(&plane->mimic.scattering, drop, problem->epsilon * field / (rate > 0 ? rate : 1)));
}

arkbolt_status plane_choose_momenta(Plane *plane, double end, arkbolt_error *error) {
  arkbolt_problem *problem = &plane->problem;
  problem->momentum = ARKBOLT_MOMENTUM_ORDINATES;
  problem->directions = problem->directions ? problem->directions : sphere_directions(FIRST_ORDER);
  problem->energy_level = problem->energy_level ? problem->energy_level : FIRST_LEVEL;
  problem->energy_max = problem->energy_max > 0 ? problem->energy_max : first_top(plane, end);
  return ordinate_energies_check(problem, error);
}

static double memory_of_process(void) {
  struct rlimit limit;
  const double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  return getrlimit(RLIMIT_AS, &limit) == 0 ? fmin(physical, (double)limit.rlim_cur) : physical;
}

arkbolt_status plane_check_size(const Plane *plane, const arkbolt_settings *settings,
                                arkbolt_error *error) {
  const arkbolt_problem *problem = &plane->problem;
  const double needed = plane_cost(&(Setup){*problem, *settings}).bytes;
  const double room = -team_largest(settings->team, -memory_of_process());
  const char *key = problem->cells_y > problem->cells ? "grid.cells_y" : "grid.cells";
  const int ranks = team_ranks(settings->team);
  if (needed > room) {
    report_error(
        error, ARKBOLT_CODE_MEMORY, key,
        "%d by %d cells, %d directions and %d energies need about %.3g GB in a process, and "
        "there are %.3g; take coarser grids, or more machines under mpirun",
        problem->cells, problem->cells_y, problem->directions, ordinate_energies(problem),
        needed / 1e9, room / 1e9);
    return ARKBOLT_BAD_INPUT;
  }
  if ((double)problem->cells * problem->cells_y > MOST_CELLS)
    return REFUSE(error, key, "%d by %d cells are more than the limit of %g", problem->cells,
                  problem->cells_y, MOST_CELLS);
  if (block_of(&plane->sheet.mesh, 0, ranks).mesh.along[0] == 0)
    return REFUSE(error, key,
                  "%d ranks cannot share %d by %d cells as equal rows of blocks; take fewer", ranks,
                  problem->cells, problem->cells_y);
  return ARKBOLT_OK;
}

arkbolt_status plane_choose_settings(const Plane *plane, Choices *choices, arkbolt_error *error) {
  arkbolt_settings *settings = &choices->settings;
  settings->order = SPATIAL_ORDER;
  settings->splitting = ARKBOLT_SPLITTING_TRANSPORT;
  settings->treatment = ARKBOLT_TREATMENT_IMPLICIT;
  settings->solver = ARKBOLT_SOLVER_SUPERLU;
  settings->beta = plane->spectrum.penalty;
  settings->step = settings_are_steady(settings) ? 0 : settings->step;
  choices_note(choices, "grid.order", "the cells of the ordinates are quadratics");
  choices_note(choices, "time.implicit", "in two dimensions every term is implicit");
  choices_note(choices, "time.solver", "it solves the low-order problem that corrects each sweep");
  TRY(choices_settle(choices, false, error));
  if (settings->step > 0 && !method_is_a_stable(settings->method))
    return REFUSE(error, "time.method", "in two dimensions a fixed step needs an A-stable method");
  return ARKBOLT_OK;
}
