/* An eigenvalue lambda of J is one 1 / (shift - lambda) of Arnoldi's T. All that decay lie in a
 * disc there, so those that grow stand out, and a few vectors find them. */
#include "terminals/growing_mode.h"

#include "base/function.h"
#include "base/lapack.h"
#include "core/stability_operations.h"
#include "terminals/arnoldi.h"
#include <complex.h>
#include <stdlib.h>

/* Vectors: before a state counts as stable, without a margin and with one; between two looks; and
 * at most. */
enum { FEWEST = 20, FEWEST_WITH_MARGIN = 16, STRIDE = 4, MOST = 80 };

/* Relative errors: of a solve; of an eigenvalue that counts as found, beside its growth; and beyond
 * which it is no sign of one, beside its distance from the shift. */
static const double SOLVE_ERROR = 1e-5, FOUND = 1e-2, VAGUE = 0.1;

/* A solve may err by this share of a margin. */
static const double MARGIN_SHARE = 3e-3;

/* The mobility is tried at so many places and fields, up to this multiple of the strongest. */
enum { PLACES = 16, FIELDS = 16 };
static const double BEYOND = 1.2, NUDGE = 1e-3;

/* A mean energy in kT, a fifth above the lattice's. */
static const double HOT = 1.8;

/* The least square of a beam's drift, over that of its own thermal speed. Hotter electrons take up
 * its waves by Landau's damping. */
static const double BEAM = 1. / 3;

/* Of the cells of a state. */
typedef struct Flow {
  size_t cells, row; /* all, and along x */
  double *density, *velocity, *field, *doping, *energy, *temperature, *faces;
  double fastest, strongest, hottest;
} Flow;

static double place(const arkbolt_problem *problem, double share) {
  return problem->x_min + share * (problem->x_max - problem->x_min);
}

/* Under non-polar phonons in one valley, the drift peaks where a free path gains about 10 kT, and
 * then falls by less than the field's fifth root. By Kroemer's criterion, a wave of charge must
 * grow by 2 factors e on its way through that. Electrons follow that curve only once they have
 * fallen by several times their energy. */
static bool gains_on_the_way(const arkbolt_problem *problem, const Flow *flow) {
  static const double PEAK = 4, STEEPEST = 0.2, LEAST_GAIN = 2, SEVERAL = 4;
  double gain = 0, fall = 0;
  for (size_t i = 0; i < flow->cells && gain < LEAST_GAIN; i++) {
    const double *face = flow->faces + i % flow->row, field = fabs(flow->field[i]);
    if (face == flow->faces || flow->velocity[i] * flow->velocity[i - 1] < 0)
      gain = fall = 0;
    fall += 2 * field * (face[1] - face[0]);
    if (problem->epsilon * field > PEAK && fall > SEVERAL * flow->energy[i] &&
        flow->energy[i] > HOT)
      gain += STEEPEST * flow->density[i] * (face[1] - face[0]) / (problem->gamma * field);
  }
  return gain >= LEAST_GAIN;
}

/* Gunn's effect. In other materials the drift may fall steeply once the electrons are hot. */
static bool drift_falls(const Discretisation *on, const Flow *flow) {
  const arkbolt_problem *problem = on->problem;
  const arkbolt_material *material = problem->material;
  if (problem->scattering != ARKBOLT_SCATTERING_RELAXATION)
    return material && (material->valleys[1].mass > 0 || material->polar_phonon > 0)
               ? flow->hottest > HOT
               : gains_on_the_way(problem, flow);
  for (int i = 0; i < PLACES && function_uses(&problem->rate, ARKBOLT_ARG_FIELD); i++) {
    double last = 0;
    for (int k = 1; k <= FIELDS; k++) {
      const arkbolt_point at = {.x = place(problem, (i + 0.5) / PLACES),
                                .y = problem->depth * (i * 7 % PLACES + 0.5) / PLACES,
                                .field = BEYOND * flow->strongest * k / FIELDS};
      const double drift = at.field / function_at(&problem->rate, &at);
      if (drift < last * (1 - NUDGE * NUDGE))
        return true;
      last = drift;
    }
  }
  return false;
}

/* Pierce's: a beam that donors neutralise, whose plasma waves outlast the collisions, takes half a
 * period of them to cross. Heat and collisions only lengthen that. */
static bool streams(const Discretisation *on, const Flow *flow) {
  const double flight = on->ops->time_scales(on).mean / on->problem->epsilon;
  double angle = 0;
  for (size_t i = 0; i < flow->cells && angle < M_PI; i++) {
    const double plasma =
        sqrt(fmax(fmin(flow->density[i], flow->doping[i]), 0) / on->problem->gamma);
    const double *face = flow->faces + i % flow->row, speed = fabs(flow->velocity[i]);
    angle = face == flow->faces ? 0 : angle;
    const bool is_beam = speed > 1 && speed * speed > BEAM * flow->temperature[i];
    angle += is_beam && plasma * flight > 1 ? plasma * (face[1] - face[0]) / speed : 0;
  }
  return angle >= M_PI;
}

static bool multiplies(const Discretisation *on, const Flow *flow, double t) {
  const arkbolt_function *source = &on->problem->source;
  for (int i = 0; i < PLACES && on->traits.reacts; i++)
    for (size_t cell = 0; cell < flow->cells; cell += 1 + flow->cells / FIELDS) {
      arkbolt_point at = {.x = place(on->problem, (i + 0.5) / PLACES),
                          .y = on->problem->depth * ((double)cell + 0.5) / (double)flow->cells,
                          .t = t,
                          .density = flow->density[cell]};
      const double own = function_at(source, &at);
      at.density += NUDGE * fabs(at.density);
      if (function_at(source, &at) > own)
        return true;
    }
  return false;
}

bool growing_mode_pace(Discretisation *on, double t, N_Vector state, double *pace) {
  *pace = 0;
  if (terminal_count(device_of(on)) == 0 || on->traits.has_side[EXPLICIT])
    return true;
  const arkbolt_problem *problem = on->problem;
  Flow flow = {.cells = on->ops->count(on, ARKBOLT_DENSITY), .row = on->ops->count(on, ARKBOLT_X)};
  flow.density = calloc(6 * flow.cells + flow.row + 1, sizeof(double));
  if (!flow.density)
    return !NO_MEMORY(on->fault);
  flow.velocity = flow.density + flow.cells;
  flow.field = flow.velocity + flow.cells;
  flow.doping = flow.field + flow.cells;
  flow.energy = flow.doping + flow.cells;
  flow.temperature = flow.energy + flow.cells;
  flow.faces = flow.temperature + flow.cells;
  const bool found = on->ops->get(on, ARKBOLT_DOPING, t, NULL, flow.doping) &&
                     on->ops->get(on, ARKBOLT_X_FACES, t, NULL, flow.faces) &&
                     on->ops->get(on, ARKBOLT_DENSITY, t, state, flow.density) &&
                     on->ops->get(on, ARKBOLT_VELOCITY, t, state, flow.velocity) &&
                     on->ops->get(on, ARKBOLT_ENERGY, t, state, flow.energy) &&
                     on->ops->get(on, ARKBOLT_TEMPERATURE, t, state, flow.temperature) &&
                     on->ops->get(on, ARKBOLT_FIELD, t, state, flow.field);
  for (size_t i = 0; i < flow.cells; i++) {
    flow.fastest = fmax(flow.fastest, fabs(flow.velocity[i]));
    flow.hottest = fmax(flow.hottest, flow.energy[i]);
    flow.strongest = fmax(flow.strongest, fabs(flow.field[i]));
  }
  if (found && problem->depth > 0 && on->ops->get(on, ARKBOLT_FIELD_Y, t, state, flow.doping))
    for (size_t i = 0; i < flow.cells; i++) /* the doping is of no use here */
      flow.strongest = fmax(flow.strongest, hypot(flow.field[i], flow.doping[i]));
  const bool is_line = problem->depth == 0; /* Pierce's criterion is for a beam between plates */
  if (found &&
      (drift_falls(on, &flow) || (is_line && streams(on, &flow)) || multiplies(on, &flow, t)))
    *pace = flow.fastest / (problem->epsilon * (problem->x_max - problem->x_min)) +
            1 / on->ops->time_scales(on).transit;
  free(flow.density);
  return found;
}

/* What Arnoldi's eigenvalues say so far. */
typedef struct Sighting {
  Mode found;     /* the fastest of those that are */
  Mode suspected; /* the fastest that the others may yet turn out to be */
} Sighting;

typedef struct Ritz {
  double matrix[MOST * MOST], vectors[MOST * MOST], real[MOST], imaginary[MOST], work[8 * MOST];
} Ritz;

static double solve_error(double margin) {
  return fmax(SOLVE_ERROR, MARGIN_SHARE * margin);
}

static Sighting look(const Arnoldi *arnoldi, double margin, Ritz *ritz) {
  const int count = arnoldi->count, work_size = 8 * MOST, one = 1;
  int info = 0;
  for (int j = 0; j < count; j++)
    for (int i = 0; i < count; i++)
      ritz->matrix[i + j * count] = arnoldi_entry(arnoldi, i, j);
  dgeev_("N", "V", &count, ritz->matrix, &count, ritz->real, ritz->imaginary, NULL, &one,
         ritz->vectors, &count, ritz->work, &work_size, &info, 1, 1);
  Sighting seen = {.suspected.rate = info ? INFINITY : 0};
  for (int j = 0; j < count && !info; j += 1 + (ritz->imaginary[j] != 0)) {
    const double *last = &ritz->vectors[count - 1 + j * count];
    const double complex value = ritz->real[j] + I * ritz->imaginary[j];
    const double residual = arnoldi_entry(arnoldi, count, count - 1) *
                            hypot(*last, ritz->imaginary[j] != 0 ? last[count] : 0) / cabs(value);
    const double complex lambda = arnoldi->signal->shift - 1 / value;
    const Mode mode = {creal(lambda) + margin * fmin(cabs(lambda), arnoldi->signal->shift),
                       fabs(cimag(lambda))};
    const double doubt = (residual + solve_error(margin)) / cabs(value);
    if (residual < SOLVE_ERROR || doubt < FOUND * fabs(mode.rate))
      seen.found = mode.rate > fmax(doubt, seen.found.rate) ? mode : seen.found;
    else if (residual < VAGUE && mode.rate + doubt > seen.suspected.rate)
      seen.suspected = (Mode){mode.rate + doubt, mode.omega};
  }
  return seen;
}

/* Two solves rid the noise of the charge that would swamp any difference. */
static void start_from_noise(Arnoldi *arnoldi) {
  const SmallSignal *signal = arnoldi->signal;
  N_Vector start = arnoldi->basis[0];
  if (signal->on->ops->stability)
    signal->on->ops->stability->noise(signal->on, start);
  else
    vector_fill_noise(start);
  N_VProd(start, signal->state, start);
  for (int i = 0; i < 2; i++) {
    signal->solver->ops->solve(signal->solver, 0, start);
    (void)arnoldi_start(arnoldi);
  }
}

static bool search(Arnoldi *arnoldi, double margin, Ritz *ritz, Mode *mode) {
  const int most = arnoldi->most < MOST ? arnoldi->most : MOST;
  Sighting seen = {.suspected.rate = INFINITY};
  start_from_noise(arnoldi);
  while (seen.suspected.rate > seen.found.rate && arnoldi->count < most) {
    if (!arnoldi_extend(arnoldi, solve_error(margin)))
      return false;
    if (arnoldi->count >= (margin > 0 ? FEWEST_WITH_MARGIN : FEWEST) &&
        arnoldi->count % STRIDE == 0)
      seen = look(arnoldi, margin, ritz);
  }
  *mode = seen.found;
  if (seen.found.rate > 0 || seen.suspected.rate <= 0)
    return true;
  report_error(arnoldi->signal->on->fault, ARKBOLT_CODE_CONVERGENCE, "",
               "its least damped modes did not settle");
  return false;
}

bool growing_mode_find(Discretisation *on, Preconditioner **solver, double t, N_Vector state,
                       Hunt hunt, Mode *mode) {
  *mode = (Mode){0};
  SmallSignal signal = {0};
  Arnoldi arnoldi = {0};
  Ritz *ritz = malloc(sizeof *ritz);
  const bool found = ritz ? small_signal_create(&signal, on, solver, t, state) &&
                                small_signal_shift(&signal, 2 * M_PI * hunt.pace) &&
                                arnoldi_create(&arnoldi, &signal) &&
                                search(&arnoldi, hunt.margin, ritz, mode)
                          : !NO_MEMORY(on->fault);
  arnoldi_destroy(&arnoldi);
  small_signal_destroy(&signal);
  free(ritz);
  return found;
}
