#include "slab/diagnose/diagnostics.h"

#include <math.h>

/* A mean free path under this share of the domain leaves drift-diffusion right to a few percent. */
static const double DIFFUSIVE = 0.05;

/* Speeds that collide this much less than the mean may carry the second share of D. */
static const double RARE_RATE = 1e-3, RARE_SHARE = 0.01;

/* Errors of D, and of the mean frequency, that put a flux about 1% off. */
static const double DIFFUSIVITY_ERROR = 0.01, FREQUENCY_ERROR = 0.03;

/* An inflow this near a Maxwellian, beside the data's size, makes no layer that matters. */
static const double MAXWELLIAN_SPREAD = 2e-3;

/* A function jumps if this share of its range lies in one cell, and by enough to matter. */
static const double JUMP_SHARE = 0.7, LEAST_POTENTIAL_JUMP = 1e-3, LEAST_DENSITY_JUMP = 1e-2;

/* The flux's diffusion over the physical one. Who asks for first order expects more of it. */
static const double VISCOUS_SHARE = 0.02, FIRST_ORDER_VISCOUS_SHARE = 0.1;

static double survey_extreme(const Survey *survey) {
  return survey->least <= survey->greatest ? fmax(fabs(survey->least), fabs(survey->greatest)) : 0;
}

static double survey_size(const Survey *survey) {
  return survey->size > 0 ? survey->size : survey_extreme(survey);
}

static double largest_of_data(const System *system, double (*measure)(const Survey *)) {
  return fmax(measure(&system->doping_survey),
              fmax(measure(&system->initial_survey), measure(&system->inflow_survey)));
}

double data_scale(const System *system) {
  return largest_of_data(system, survey_size);
}

double data_extreme(const System *system) {
  return largest_of_data(system, survey_extreme);
}

bool is_diffusive(const System *system) {
  return system_free_path(system) <= DIFFUSIVE * system->scheme.mesh.length;
}

/* D is then set by the few speeds that hardly collide, and so by the rule. */
static void check_diffusion_limit(const System *system, Warnings *warnings) {
  const Rule *rule = &system->rule;
  const Collision *collision = &system->collision;
  double rare = 0;
  for (int k = 0; k < rule->speeds; k++)
    if (collision->frequency[k] < RARE_RATE * collision->mean_rate)
      rare += rule->weight[k] * rule->speed[k] * collision->free_path[k];
  const bool bare_epi = system->problem.kernel == ARKBOLT_KERNEL_EPI &&
                        system->problem.floor == 0 && system->problem.sharpness > 0;
  if (is_diffusive(system) && (bare_epi || rare > RARE_SHARE * collision->diffusivity))
    warn(warnings, "no-diffusion-limit",
         "the collision frequency falls to %.2g at high speeds, so the kernel has no diffusion "
         "limit and the result depends on grid.velocities. Set collision.floor",
         collision->slowest_rate);
}

/* A diffusive run feels the kernel through D, and a kinetic one through the mean frequency. */
static double kernel_measure(const System *system, const Collision *collision) {
  return is_diffusive(system) ? collision->diffusivity : collision->mean_rate;
}

/* The largest rule of a kind is compared with three quarters of itself. */
static bool create_finer_rule(const System *system, Rule *rule) {
  const bool piecewise = rule_is_piecewise(&system->rule);
  const int speeds = system->rule.speeds, most = piecewise ? MAX_SPEEDS : MAX_GAUSS_SPEEDS;
  const int finer = 2 * (speeds + ELEMENT_NODES) < most ? 2 * (speeds + ELEMENT_NODES) : most;
  return rule_create(rule, piecewise ? ARKBOLT_RULE_PIECEWISE : ARKBOLT_RULE_HALF_RANGE,
                     speeds == most ? 3 * most / 4 : finer, system->problem.v_max);
}

void diagnose_kernel(const System *system, Warnings *warnings) {
  const int speeds = system->rule.speeds;
  if ((system->collision.uniform && speeds > 1) || is_warned(warnings, "no-diffusion-limit"))
    return;
  Rule rule;
  Collision collision = {0};
  if (create_finer_rule(system, &rule) &&
      collision_create(&collision, &rule, &system->problem, system->rate.typical, NULL) ==
          ARKBOLT_OK) {
    const double error =
        fabs(kernel_measure(system, &system->collision) / kernel_measure(system, &collision) - 1);
    if (error > (is_diffusive(system) ? DIFFUSIVITY_ERROR : FREQUENCY_ERROR))
      warn(warnings, "unresolved-kernel",
           "the velocities do not resolve the collision kernel: with %d of them, the %s changes by "
           "%.2g%%. Raise grid.velocities",
           2 * rule.speeds, is_diffusive(system) ? "diffusivity" : "mean collision frequency",
           100 * error);
  }
  collision_destroy(&collision);
  rule_destroy(&rule);
}

static void check_inflow_layer(const System *system, Warnings *warnings, int side) {
  const Rule *rule = &system->rule;
  const Mesh *mesh = &system->scheme.mesh;
  const double *inflow = system->scheme.wall[side].inflow;
  const double mean = rule_mean(rule, inflow);
  double spread = 0;
  for (int k = 0; k < rule->speeds; k++)
    spread += rule->weight[k] * fabs(inflow[k] - mean);
  const int cell = side == LEFT ? 0 : mesh->cells - 1;
  const double path = system_free_path_in(system, cell), width = mesh_width(mesh, cell);
  if (spread > MAXWELLIAN_SPREAD * data_scale(system) && width > path / 2)
    warn(warnings, "inflow-layer",
         "the %s inflow is not a multiple of the Maxwellian, and its layer, %.2g thick, is not "
         "resolved by cells of %.2g. Raise grid.cells to %.0f, or give an inflow without v",
         side == LEFT ? "left" : "right", path, width, ceil(2 * mesh->cells * width / path));
}

/* Most of the function's range lies within one cell. */
static void check_jump(const Survey *survey, const char *key, double least_jump,
                       Warnings *warnings) {
  if (survey->steepest > JUMP_SHARE * (survey->greatest - survey->least) &&
      survey->steepest > least_jump)
    warn(warnings, "unresolved-jump",
         "%s changes by %.3g within the cell at x = %.4g, which the mesh does not resolve. Smooth "
         "it over a few cells, or check the result with more grid.cells",
         key, survey->steepest, survey->steepest_x);
}

/* The flux's viscosity beside D, on a wave of half the domain's length. */
static void check_viscosity(const System *system, Warnings *warnings) {
  const Scheme *scheme = &system->scheme;
  const int order = scheme->stencil->order;
  const double wave = pow(4 * M_PI / scheme->mesh.cells, order - 1);
  const double numerical = scheme->viscosity * system->rule.mean_speed * scheme->mesh.dx / 2 *
                           fabs(scheme->stencil->jump[scheme->stencil->reach - 1]) * wave;
  const double ratio = numerical / system->collision.diffusivity;
  if (is_diffusive(system) && ratio > (order == 1 ? FIRST_ORDER_VISCOUS_SHARE : VISCOUS_SHARE))
    warn(warnings, "numerical-diffusion",
         "the flux adds %.2g times the physical diffusion. Raise grid.order or grid.cells%s", ratio,
         scheme->form == FLUX_WENO ? ", or set time.implicit = transport" : "");
}

void diagnose_data(const System *system, Warnings *warnings) {
  check_diffusion_limit(system, warnings);
  for (int side = LEFT; side <= RIGHT; side++)
    if (system->scheme.mesh.end[side] == ARKBOLT_BOUNDARY_INFLOW)
      check_inflow_layer(system, warnings, side);
  check_jump(&system->potential_survey, "field.potential", LEAST_POTENTIAL_JUMP, warnings);
  /* A graded mesh is there for such jumps, and the state shows whether it resolves them. */
  if (!mesh_is_graded(&system->scheme.mesh)) {
    const double least = LEAST_DENSITY_JUMP * data_scale(system);
    check_jump(&system->doping_survey, "poisson.doping", least, warnings);
    check_jump(&system->initial_survey, "initial.density", least, warnings);
  }
  check_viscosity(system, warnings);
}
