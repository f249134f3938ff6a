/* The user's functions, sampled on the grid. */
#include "slab/model/system.h"

#include "base/function.h"
#include "base/wording.h"
#include "slab/velocity/project.h"
#include <math.h>

/* A profile whose mass is under this share of its size has a negative part that is no ripple. */
static const double ONE_SIGNED = 0.8;

static bool all_finite(System *system, const Extrema *extrema, const arkbolt_function *function,
                       unsigned arguments, const char *key) {
  if (!extrema->not_finite)
    return true;
  const arkbolt_problem *problem = &system->problem;
  const arkbolt_point *at = &extrema->culprit;
  const bool in_x = function_uses(function, arguments & ARKBOLT_ARG_X);
  const bool in_t = function_uses(function, arguments & ARKBOLT_ARG_T);
  const arkbolt_unit scaled = {0};
  const struct {
    bool shown;
    const char *name;
    Phrase value;
  } named[] = {{in_x, "x", with_unit(problem->x_unit, at->x)},
               {function_uses(function, arguments & ARKBOLT_ARG_V), "v", with_unit(scaled, at->v)},
               {in_t, "t", with_unit(problem->time_unit, at->t)},
               {function_uses(function, arguments & ARKBOLT_ARG_DENSITY) && !problem->x_unit.text,
                "rho", with_unit(scaled, at->density)}};
  char place[320] = "";
  for (size_t i = 0; i < sizeof named / sizeof *named; i++) {
    const size_t used = strlen(place);
    if (named[i].shown)
      (void)snprintf(place + used, sizeof place - used, "%s %s = %s", used ? "," : " at",
                     named[i].name, named[i].value.text);
  }
  key = key_text(problem, key);
  report_error(&system->fault, ARKBOLT_CODE_NOT_FINITE, key, "%s is not finite%s", key, place);
  report_where(&system->fault, problem, in_x ? at->x : NAN, in_t ? at->t : NAN);
  return false;
}

/* A function's mean over one cell, or its value at a wall, as a profile in v. */
typedef struct Sampling {
  const System *system;
  const arkbolt_function *function;
  int cell; /* -1 at a wall */
  double t;
  const Parabola *density;
  Extrema *extrema;
} Sampling;

static double sample_at(double v, void *context) {
  const Sampling *sampling = context;
  const arkbolt_point at = {.v = v, .t = sampling->t};
  if (sampling->cell < 0)
    return sampled_value(sampling->extrema, sampling->function, &at);
  return cell_mean(sampling->function, &sampling->system->scheme.mesh, sampling->cell, at,
                   sampling->density, sampling->extrema);
}

/* The extrema are of the nodes alone: far beyond them f/M is no measure of f. */
static void sample_speeds(Sampling sampling, bool rough, double *forward, double *backward) {
  const Rule *rule = &sampling.system->rule;
  for (int k = 0; k < rule->speeds; k++) {
    forward[k] = sample_at(rule->speed[k], &sampling);
    if (backward)
      backward[k] = sample_at(-rule->speed[k], &sampling);
  }
  Extrema *extrema = sampling.extrema, unseen = extrema_empty();
  sampling.extrema = &unseen;
  const Profile profile = {sample_at, &sampling, !backward};
  if (rough && (backward || !profile_is_resolved(rule, &profile)))
    profile_project(rule, &profile, forward, backward);
  const double *mirrored = backward ? backward : forward;
  double size = 0, mass = 0;
  for (int k = 0; k < rule->speeds; k++) {
    size += rule->weight[k] * (fabs(forward[k]) + fabs(mirrored[k])) / 2;
    mass += rule->weight[k] * (forward[k] + mirrored[k]) / 2;
  }
  extrema->size = fmax(extrema->size, size);
  /* A rule that is too short for the initial data keeps their moments only with both signs. */
  if (extrema == &sampling.system->initial_extrema && mass < ONE_SIGNED * size)
    extrema->least = fmin(extrema->least, -size);
}

/* One value, or `stride` with the odd part times `odd_scale`. */
static void sample_cell(Sampling sampling, int stride, bool rough, double odd_scale,
                        double *values) {
  if (stride == 1) {
    values[0] = sample_at(0, &sampling);
    return;
  }
  Row forward, backward;
  sample_speeds(sampling, rough, forward, backward);
  system_pack(sampling.system, forward, backward, values);
  for (int k = stride / 2; k < stride; k++)
    values[k] *= odd_scale;
}

bool sample_initial(System *system) {
  const arkbolt_function *initial = &system->problem.initial;
  const int stride = system->initial_stride;
  const bool rough = is_rough_in_v(system->search, &system->problem, &system->rule, initial, false);
  Extrema *extrema = &system->initial_extrema;
  *extrema = extrema_empty();
  for (int i = 0; i < system->scheme.mesh.cells && !extrema->not_finite; i++) {
    double *cell = system->initial + (ptrdiff_t)i * stride;
    if (i > 0 && !function_uses(initial, ARKBOLT_ARG_X))
      array_copy(cell, system->initial, stride);
    else
      sample_cell((Sampling){system, initial, i, 0, NULL, extrema}, stride, rough, 1, cell);
  }
  return all_finite(system, extrema, initial, ARKBOLT_ARG_X | ARKBOLT_ARG_V, "initial.density");
}

bool sample_doping(System *system) {
  const arkbolt_function *doping = &system->problem.doping;
  const Mesh *mesh = &system->scheme.mesh;
  Extrema *extrema = &system->doping_extrema;
  *extrema = extrema_empty();
  for (int i = 0; i < mesh->cells && !extrema->not_finite; i++)
    system->doping[i] = cell_mean(doping, mesh, i, (arkbolt_point){0}, NULL, extrema);
  if (!all_finite(system, extrema, doping, ARKBOLT_ARG_X, "poisson.doping"))
    return false;
  if (function_uses(doping, ARKBOLT_ARG_X))
    field_know_doping(&system->field, mesh, system->problem.gamma, doping, system->doping);
  return true;
}

/* From the three cells beside each wall. */
static void extrapolate_odd_source(System *system) {
  const Rule *rule = &system->rule;
  for (int side = LEFT; side <= RIGHT; side++) {
    const ptrdiff_t inward = side == LEFT ? system->cell_size : -system->cell_size;
    const double *odd = system->source + rule->speeds + (side == LEFT ? 0 : system->size + inward);
    Row at_wall;
    for (int k = 0; k < rule->speeds; k++)
      at_wall[k] = system->problem.epsilon * rule->per_unit[k] *
                   (11 * odd[k] - 7 * odd[k + inward] + 2 * odd[k + 2 * inward]) / 6;
    rule_multiply(rule, system->collision.mobility, at_wall, system->wall[side].fed);
  }
}

/* A source may turn rough in v at any time, so its strongest cell is looked at in each sample. */
static bool turns_rough(const System *system, double t, const double *state, const double *values) {
  const Mesh *mesh = &system->scheme.mesh;
  ptrdiff_t strongest = 0;
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size)
    strongest = fabs(values[i]) > fabs(values[strongest]) ? i : strongest;
  const arkbolt_point at = {.x = mesh_centre(mesh, (int)(strongest / system->cell_size)),
                            .t = t,
                            .density = state[strongest]};
  return rough_in_v_at(&system->rule, &system->problem.source, at);
}

static void sample_source_cells(System *system, double t, const double *state, double shift,
                                double *values) {
  const arkbolt_function *source = &system->problem.source;
  const Mesh *mesh = &system->scheme.mesh;
  const int stride = system->scheme.source_stride;
  const bool uses_density = system_source_uses_density(system);
  const bool varies = uses_density || function_uses(source, ARKBOLT_ARG_X);
  Extrema *extrema = &system->source_extrema;
  extrema->not_finite = false;
  for (int i = 0; i < mesh->cells && !extrema->not_finite; i++) {
    double *cell = values + (ptrdiff_t)i * stride;
    if (i > 0 && !varies) {
      array_copy(cell, values, stride);
      continue;
    }
    Parabola density = {0};
    if (uses_density) {
      density = density_parabola(mesh, state, system->cell_size, i);
      density.mean += shift;
    }
    sample_cell((Sampling){system, source, i, t, uses_density ? &density : NULL, extrema}, stride,
                system->source_is_rough, system->problem.epsilon, cell);
  }
}

bool sample_source(System *system, double t, const double *state, double shift, double *values) {
  if (!breakpoint_search_follow_source(system->search, &system->problem, t))
    return !NO_MEMORY(&system->fault);
  const bool with_v = system->scheme.source_stride > 1;
  sample_source_cells(system, t, state, shift, values);
  if (with_v && !system->source_is_rough && shift == 0 && turns_rough(system, t, state, values)) {
    system->source_is_rough = true;
    sample_source_cells(system, t, state, shift, values);
  }
  if (with_v && values == system->source)
    extrapolate_odd_source(system);
  return all_finite(system, &system->source_extrema, &system->problem.source, ~0U, "model.source");
}

static bool sample_wall(System *system, int side, double t) {
  const arkbolt_function *inflow =
      side == LEFT ? &system->problem.left_inflow : &system->problem.right_inflow;
  const Rule *rule = &system->rule;
  Wall *wall = &system->wall[side];
  Row force;
  system->inflow_extrema.not_finite = false;
  sample_speeds((Sampling){system, inflow, -1, t, NULL, &system->inflow_extrema},
                function_uses(inflow, ARKBOLT_ARG_V), wall->inflow, NULL);
  wall->density = rule_mean(rule, wall->inflow);
  rule_force_on_even(rule, wall->inflow, force);
  rule_multiply(rule, system->collision.mobility, force, wall->drift);
  return all_finite(system, &system->inflow_extrema, inflow, ARKBOLT_ARG_V | ARKBOLT_ARG_T,
                    side == LEFT ? "boundary.left" : "boundary.right");
}

bool sample_inflow(System *system, double t) {
  for (int side = LEFT; side <= RIGHT; side++)
    if (system->scheme.mesh.end[side] == ARKBOLT_BOUNDARY_INFLOW && !sample_wall(system, side, t))
      return false;
  return true;
}

static bool host_poisson(System *system, double t, const double *state, double bias) {
  const Mesh *mesh = &system->scheme.mesh;
  for (int i = 0; i < mesh->cells; i++)
    system->density[i] = state[(ptrdiff_t)i * system->cell_size];
  double *faces = system->face_flux;
  for (int i = 0; i <= mesh->cells; i++)
    faces[i] = mesh_face(mesh, i);
  const arkbolt_charge charge = {.size = sizeof charge,
                                 .cells = mesh->cells,
                                 .t = t,
                                 .cell_width = mesh_is_graded(mesh) ? NAN : mesh->dx,
                                 .gamma = system->problem.gamma,
                                 .bias = bias,
                                 .density = system->density,
                                 .doping = system->doping,
                                 .potential = system->field.potential,
                                 .field = system->field.at_face,
                                 .faces = faces};
  if (system->problem.poisson(&charge, system->problem.user_data)) {
    report_error(&system->fault, ARKBOLT_CODE_CALLBACK, "",
                 "the host's Poisson solver failed at t = %s", T_TEXT(&system->problem, t));
    report_where(&system->fault, &system->problem, NAN, t);
    return false;
  }
  field_from_faces(&system->field, mesh);
  return true;
}

static bool solve_poisson(System *system, double t, const double *state) {
  const arkbolt_problem *problem = &system->problem;
  Extrema extrema = extrema_empty();
  const double bias = sampled_value(&extrema, &problem->bias, &(arkbolt_point){.t = t});
  if (!all_finite(system, &extrema, &problem->bias, ARKBOLT_ARG_T, "poisson.bias"))
    return false;
  if (problem->poisson)
    return host_poisson(system, t, state, bias);
  field_solve(&system->field, &system->scheme.mesh, problem->gamma, state, system->cell_size,
              system->doping, bias);
  return true;
}

static bool prescribe(System *system, double t) {
  const arkbolt_function *potential = &system->search->potential;
  system->potential_extrema = extrema_empty();
  field_prescribe(&system->field, &system->scheme.mesh, potential, t, &system->potential_extrema);
  return all_finite(system, &system->potential_extrema, potential, ARKBOLT_ARG_X | ARKBOLT_ARG_T,
                    "field.potential");
}

bool sample_field(System *system, double t, const double *state) {
  if (!(system_has_poisson(system) ? solve_poisson(system, t, state) : prescribe(system, t)))
    return false;
  const Scheme *scheme = &system->scheme;
  const int cells = scheme->mesh.cells;
  system->wall[LEFT].field = system->field.at_face[0];
  system->wall[RIGHT].field = system->field.at_face[cells];
  if (scheme->strength.mean)
    strength_sample(&scheme->mesh, scheme->field, system->strength, system->strength + cells);
  if (scheme->balance.mean)
    system->balancer->shape(&system->balance, scheme, scheme->field);
  return true;
}

bool sample_rate(System *system, const double *state) {
  const Scheme *scheme = &system->scheme;
  system->rate.unit_drift = -2 * system->collision.diffusivity * system->rate.typical;
  for (ptrdiff_t i = 0; i < scheme->mesh.cells && system->rate.drift; i++) {
    const double *cell = state + i * system->cell_size;
    system->rate.drift[i] = cell[0] != 0 ? system_cell_flux(system, cell) / fabs(cell[0]) : 0;
  }
  return !system->rate.uses_field ||
         rate_sample(&system->rate, &scheme->mesh, scheme->field, system->rate.mean,
                     system->rate.tilt, &system->fault);
}
