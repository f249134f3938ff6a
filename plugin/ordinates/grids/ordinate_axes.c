#include "ordinates/grids/ordinate_axes.h"

#include "core/x_axis.h"
#include "ordinates/grids/ordinate_grids.h"

/* A run is judged by the next level up to this multiple of its top energy, and by this many times
 * its directions. */
static const double HIGHER_TOP = 1.25, MORE_DIRECTIONS = 1.5;

/* By how much a level cuts the error. */
static const double GAIN_OF_LEVEL = 4;

static const Convergence OF_DIRECTIONS = {3, 1.3, 2};

/* Of the tolerance: a last step of this size leaves about a hundredth of the tolerance. */
#define SLACK 0.25

enum { MOST_JUDGED_DIRECTIONS = 20, AMPLE_CELLS = 20 };

/* Work, fitted to the seconds of a processor of about 3 GHz with AVX2. */
static const double EVALUATION = 5;      /* for each unknown */
static const double ASSEMBLY = 6;        /* for each double of the factors, */
static const double SUBSTITUTION = 0.7;  /* and to solve with it */
static const double STEP_OVERHEAD = 2e4; /* of a step on any grid */
enum { STATE_COPIES = 40 };              /* vectors that a solve holds */
enum { STAGE_SWEEPS = 3, STEADY_SWEEPS = 5, STEADY_FACTORS = 2, STEADY_SOLVES = 4 };

static int even_count(double wanted) {
  return (int)fmin(MAX_RINGS, 2 * ceil(wanted / 2));
}

static bool energies_fit(const Subject *subject, int level, double top) {
  arkbolt_problem problem = subject->setup.problem;
  problem.energy_level = level;
  problem.energy_max = top;
  return level >= 1 && level <= ENERGY_LEVELS && ordinate_energies(&problem) <= MAX_ENERGIES;
}

bool vary_energies(const Subject *subject, int grade, Revision *revision) {
  const arkbolt_problem *own = &subject->setup.problem;
  const double top = ceil(HIGHER_TOP * own->energy_max);
  return grade <= 1 && energies_fit(subject, own->energy_level + grade, top) &&
         choose_number(revision, "grid.energy_level", own->energy_level + grade) &&
         choose_number(revision, "grid.energy_max", top);
}

/* The next level must still be there to judge it. The top may be what was measured. */
bool refine_energies(const Subject *subject, double error, double aim, Revision *revision) {
  const arkbolt_problem *own = &subject->setup.problem;
  if (isnan(error))
    return false;
  const bool may_rise = is_open(subject, "grid.energy_max");
  const double top = may_rise ? ceil(HIGHER_TOP * own->energy_max) : own->energy_max;
  int level = own->energy_level + (error > GAIN_OF_LEVEL * GAIN_OF_LEVEL * aim ? 2 : 1);
  while (level > own->energy_level && !energies_fit(subject, level + 1, HIGHER_TOP * top + 1))
    level--;
  if (level == own->energy_level || !is_open(subject, "grid.energy_level"))
    return false;
  if (may_rise)
    choose_number(revision, "grid.energy_max", top);
  return choose_number(revision, "grid.energy_level", level);
}

Sentence energy_remedy(const Subject *subject) {
  const arkbolt_problem *own = &subject->setup.problem;
  return sentence("the %d energies of level %d, up to %g kT, are to blame: raise grid.energy_level "
                  "and grid.energy_max",
                  ordinate_energies(own), own->energy_level, own->energy_max);
}

static bool vary_directions(const Subject *subject, int grade, Revision *revision) {
  const int own = subject->setup.problem.directions;
  const int count = even_count(own * pow(MORE_DIRECTIONS, grade));
  return grade <= 1 && count != own && choose_number(revision, "grid.directions", count);
}

static bool refine_directions(const Subject *subject, double error, double aim,
                              Revision *revision) {
  const int own = subject->setup.problem.directions;
  if (isnan(error) || !is_open(subject, "grid.directions") || own >= MOST_JUDGED_DIRECTIONS)
    return false;
  const int wanted = even_count(own * factor_for(OF_DIRECTIONS, error, aim));
  return choose_number(revision, "grid.directions", fmin(MOST_JUDGED_DIRECTIONS, wanted));
}

Sentence direction_remedy(const Subject *subject) {
  return sentence("the %d directions are to blame: raise grid.directions%s",
                  subject->setup.problem.directions,
                  is_open(subject, "grid.directions") ? "" : ", or set it to auto");
}

static void apply(const Revision *revision, Setup *setup) {
  arkbolt_problem *problem = &setup->problem;
  x_axis_apply(revision, problem);
  problem->directions = (int)revision_number(revision, "grid.directions", problem->directions);
  problem->energy_level =
      (int)revision_number(revision, "grid.energy_level", problem->energy_level);
  problem->energy_max = revision_number(revision, "grid.energy_max", problem->energy_max);
}

static Cost cost_of(const Setup *setup) {
  const arkbolt_problem *problem = &setup->problem;
  const bool implicit = setup->settings.splitting == ARKBOLT_SPLITTING_TRANSPORT;
  const double nodes = problem->uniform ? 1 : LINE_NODES, energies = ordinate_energies(problem);
  const double unknowns = problem->cells * nodes * problem->directions * energies;
  const double factors = implicit ? ordinate_factors(problem) : 0;
  Cost cost = {.explicit_eval = EVALUATION * unknowns,
               .implicit_eval = (setup->settings.end == INFINITY ? STEADY_SWEEPS : STAGE_SWEEPS) *
                                (3 * EVALUATION * unknowns + SUBSTITUTION * factors),
               .factorization = ASSEMBLY * factors,
               .step = STEP_OVERHEAD,
               .bytes = (double)sizeof(double) * (STATE_COPIES * unknowns + factors)};
  cost.steady = STEADY_FACTORS * cost.factorization + STEADY_SOLVES * cost.implicit_eval;
  if (!problem->uniform && problem->cells < FEWEST_ORDINATE_CELLS)
    cost.steady = cost.step = INFINITY;
  return cost;
}

/* The first grids have no accuracy to spare, so a share of them is never worth a try. */
static bool keep_momenta(const Subject *subject, double share, Revision *revision) {
  (void)share;
  const arkbolt_problem *own = &subject->setup.problem;
  if (is_open(subject, "grid.directions"))
    choose_number(revision, "grid.directions", own->directions);
  if (is_open(subject, "grid.energy_level"))
    choose_number(revision, "grid.energy_level", own->energy_level);
  if (is_open(subject, "grid.energy_max"))
    choose_number(revision, "grid.energy_max", own->energy_max);
  return true;
}

static bool keep_grids(const Subject *subject, double share, Revision *revision) {
  return keep_momenta(subject, share, revision) && x_axis_keep(subject, 1, revision);
}

/* The ripple beside a beam that the energies miss can make a density negative too. */
static bool rescue(const Subject *subject, bool mesh_is_blamed, Revision *revision) {
  if (mesh_is_blamed && x_axis_grade(subject, revision))
    return true;
  const bool has_more = subject->steady && refine_energies(subject, 0, 1, revision);
  return (mesh_is_blamed && x_axis_double(subject, revision)) || has_more;
}

static bool standardise(arkbolt_settings *settings) {
  const bool was_standard = settings->splitting == ARKBOLT_SPLITTING_TRANSPORT;
  settings->splitting = ARKBOLT_SPLITTING_TRANSPORT;
  return was_standard;
}

static const RuleOfThumb rules_of_thumb[] = {{"top-energy", false}, {NULL, false}};

#define LAYOUT                                                                                     \
  {                                                                                                \
    .growth = 0.35, .dimensions = 1, .faces = {ARKBOLT_X_FACES}, .field_count = 6, .fields = {     \
      {"density", ARKBOLT_DENSITY, NORM_INTEGRAL, CELL_MEANS, 0},                                  \
      {"flux", ARKBOLT_FACE_FLUX, NORM_LARGEST, FACE_VALUES, 0},                                   \
      {"potential", ARKBOLT_POTENTIAL, NORM_NONE, CELL_MEANS, 0},                                  \
      {"velocity", ARKBOLT_VELOCITY, NORM_LARGEST_INTEGRAL, WEIGHTED_MEANS, 0},                    \
      {"temperature", ARKBOLT_TEMPERATURE, NORM_INTEGRAL, WEIGHTED_MEANS, 0},                      \
      {"energy", ARKBOLT_ENERGY, NORM_INTEGRAL, WEIGHTED_MEANS, 0}                                 \
    }                                                                                              \
  }

#define DIRECTION_AXIS                                                                             \
  { {"grid.directions"}, vary_directions, refine_directions, direction_remedy }

const Refinement ordinate_refinement = {.layout = LAYOUT,
                                        .axis_count = 3,
                                        .axes = {X_AXIS, ENERGY_AXIS, DIRECTION_AXIS},
                                        .apply = apply,
                                        .cost = cost_of,
                                        .keep_grids = keep_grids,
                                        .ample_cells = AMPLE_CELLS,
                                        .rules_of_thumb = rules_of_thumb,
                                        .pin_grids = x_axis_pin,
                                        .rescue = rescue,
                                        .standardise = standardise,
                                        .complete_norm = x_axis_complete_norm,
                                        .following_slack = SLACK,
                                        .measured_slack = SLACK};

const Refinement uniform_refinement = {
    .layout = {.field_count = 3,
               .fields = {{"density", ARKBOLT_DENSITY, NORM_INTEGRAL, LUMPED, 0},
                          {"flux", ARKBOLT_FLUX, NORM_LARGEST, LUMPED, 0},
                          {"energy", ARKBOLT_ENERGY, NORM_LARGEST, LUMPED, 0}}},
    .axis_count = 2,
    .axes = {ENERGY_AXIS, DIRECTION_AXIS},
    .apply = apply,
    .cost = cost_of,
    .keep_grids = keep_momenta,
    .rules_of_thumb = rules_of_thumb,
    .standardise = standardise};
