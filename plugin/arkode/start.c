#include "arkode/start.h"

#include <math.h>

/* The first piece of a fixed step is 2^-HALVINGS of it, so Euler's error there is negligible. */
enum { HALVINGS = 20 };

/* A layer is thin if this many of its times fit before the output, and into the transit time. The
 * pairs that are not stiffly accurate follow a small layer cheaply, so they ask for more. */
enum { THIN_LAYER = 50, VERY_THIN_LAYER = 500 };

/* Steps over a layer end within this share of the time to the output. Tested ones take the rest. */
static const double BLIND_SHARE = 0.75;

/* The widest early tolerance, and the collisions before the output that it needs: 2 log(100). */
enum { MOST_LENIENT = 100, LENIENT_COLLISIONS = 10 };

/* First steps, as shares of the time to the output. Data that depend on t may act at once. An
 * explicit side carries the layer's rates through the step, unseen by the error estimate. */
static const double DRIVEN_SHARE = 1e-8, EXPLICIT_SHARE = 1e-6;

/* A shorter step, as a share of t, would lose too many digits in the sum t + step. */
static const double LEAST_SHARE_OF_TIME = 1e-12;

/* The share of the tolerance that the cap on the stiffness may cost in the layer. */
static const double CAP_SHARE = 0.1;

/* The estimate of a step over the whole span can fall this far short of its error. */
static const double BOLD_SHARE = 1. / 8;

/* A host that changes the state by less than this share leaves its time scales as they were. */
static const double NUDGE = 1e-2;

/* The times in which the fastest and the slowest collisions relax f, anywhere. */
static double shortest_layer(const System *system) {
  return system->problem.epsilon * system->problem.epsilon / system_fastest_rate(system);
}

static double longest_layer(const System *system) {
  return system->problem.epsilon * system->problem.epsilon / system_slowest_rate(system);
}

bool start_needs_pieces(const System *system, double step) {
  return system->implicit_terms && step > shortest_layer(system) / 4;
}

/* The last piece is the rest of the step, since doubling magnifies the round-off of the first. */
double start_piece(double origin, double t, double step) {
  const double elapsed = t - origin, last_piece = 0.6; /* half the step, with room for round-off */
  if (elapsed == 0)
    return fmin(step, fmax(ldexp(step, -HALVINGS), LEAST_SHARE_OF_TIME * fabs(t)));
  if (elapsed < 0 || elapsed >= last_piece * step)
    return step;
  return 2 * elapsed < last_piece * step ? elapsed : step - elapsed;
}

bool start_is_unfinished(const System *system, double elapsed, double step) {
  return elapsed < fmin(step / 2, HALVINGS * M_LN2 * longest_layer(system));
}

/* The step over which a straight line, ARKODE's first interpolant, follows the layer. */
static double resolving_step(const Outset *outset) {
  return shortest_layer(outset->system) * sqrt(outset->settings->rtol);
}

static double at_least(const Outset *outset, double step) {
  return fmax(step, fmax(outset->settings->min_step, LEAST_SHARE_OF_TIME * fabs(outset->t)));
}

static bool passes_over_layer(const Outset *outset, const arkbolt_method_info *pair) {
  const System *system = outset->system;
  const double span = fmin(outset->t_out - outset->t, system_transit_time(system));
  const bool resolvable = resolving_step(outset) > LEAST_SHARE_OF_TIME * fabs(outset->t);
  const double thin =
      pair->diffusion_limit || outset->layer_size > 1 ? THIN_LAYER : VERY_THIN_LAYER;
  return system->implicit_terms && !(system->implicit_terms & TERM_PENALTY) &&
         span > thin * longest_layer(system) && !(outset->roots && resolvable);
}

/* A long first step saves factorizations; ARKODE rejects it if it is too long. */
static double first_step(const Outset *outset, bool passes) {
  const System *system = outset->system;
  const double span = outset->t_out - outset->t, layer = shortest_layer(system);
  if (outset->roots)
    return passes ? DRIVEN_SHARE * span : fmin(DRIVEN_SHARE * span, resolving_step(outset));
  if (!system->explicit_terms && outset->next_step > 0)
    return 0;
  if (system_depends_on_time(system))
    return DRIVEN_SHARE * span;
  if (system->explicit_terms)
    return passes ? EXPLICIT_SHARE * span : outset->fresh ? 0 : fmin(span, resolving_step(outset));
  const double longest = 1e3 * system_transit_time(system); /* all has settled by then */
  const double third_order = 2 * cbrt(outset->settings->rtol) * fmin(span, longest);
  return fmin(span, passes ? third_order / 10 : fmin(third_order, layer / 10));
}

bool start_is_predictable(const Outset *outset) {
  return outset->settings->cheapest_method && !outset->roots && !outset->system->explicit_terms &&
         system_is_linear_and_constant(outset->system);
}

/* Little happens before the first collision or crossing, however soon the output is. So `auto`
 * tries a step that follows from those times alone, or 0. */
static double bold_step(const Outset *outset) {
  const System *system = outset->system;
  if (!start_is_predictable(outset) || outset->next_step > 0)
    return 0;
  const double layer = shortest_layer(system);
  const double step = 2 * cbrt(outset->settings->rtol) * fmin(layer, system_transit_time(system));
  return fmin(outset->t_out - outset->t, fmin(step, layer / 10));
}

double start_layer_size(const System *system, const double *state) {
  double density = 0, odd = 0;
  for (ptrdiff_t cell = 0; cell < system->size; cell += system->cell_size) {
    density = fmax(density, fabs(state[cell]));
    for (int k = system->cell_size / 2; k < system->cell_size; k++) {
      const double part = system->norm_scale[k] * fabs(state[cell + k]);
      odd = part > odd ? part : odd;
    }
  }
  return fmax(1, fmin(1, odd / density) * (odd > 0) / system->problem.epsilon);
}

double start_longest_step(const Outset *outset) {
  const double flux = outset->layer_size - 1;
  return at_least(outset,
                  system_step_for_flux(outset->system, flux, CAP_SHARE * outset->settings->rtol));
}

Crossing start_crossing(const Outset *outset) {
  arkbolt_method_info info = {.size = sizeof info};
  arkbolt_method_describe(outset->settings->method, &info);
  const bool passes = passes_over_layer(outset, &info);
  /* A host that changes something before each step must still get on at the old pace. */
  Crossing crossing = {.first_step = outset->given_step,
                       .until = outset->t + outset->next_step / 2};
  const double own = crossing.first_step > 0 ? 0 : first_step(outset, passes);
  if (own > 0)
    crossing.first_step = at_least(outset, own);
  const double bold = own > 0 ? bold_step(outset) : 0;
  if (bold > crossing.first_step) {
    crossing.first_step = bold;
    crossing.first_share = BOLD_SHARE;
  }
  if (passes) {
    crossing.layer = outset->layer_size / outset->settings->rtol;
    crossing.blind_until = outset->t + BLIND_SHARE * (outset->t_out - outset->t);
    crossing.steps_to_follow = own > 0 ? info.order - 2 : 0;
  }
  return crossing;
}

bool crossing_is_blind(const Crossing *crossing, double t) {
  return crossing->layer > 1 && t < crossing->blind_until;
}

static double collisions_in(const System *system, double time) {
  return time * system->scheme.stiffness * system_slowest_rate(system);
}

/* Both ARS tables multiply the layer by at most 5/z, and by at most 0.21 where exp(-z) is less. */
static double blind_damping(double z) {
  return fmin(5 / z, fmax(exp(-z), 0.21));
}

double crossing_longest_step(const Crossing *crossing, const System *system, double t) {
  if (!crossing_is_blind(crossing, t))
    return INFINITY;
  const double left = crossing->blind_until - t, z = collisions_in(system, left);
  int steps = 1;
  while (steps < z && crossing->layer * pow(blind_damping(z / steps), steps) > 1)
    steps++;
  return left / steps;
}

void crossing_note_step(Crossing *crossing, const System *system, double step, bool blind) {
  const double z = collisions_in(system, step);
  if (crossing->layer > 1)
    crossing->layer *= blind ? blind_damping(z) : exp(-z);
  else if (crossing->steps_to_follow > 0)
    crossing->steps_to_follow--;
}

bool crossing_is_over(const Crossing *crossing, double t) {
  return crossing->layer <= 1 && crossing->steps_to_follow <= 0 && t >= crossing->until;
}

/* ARKODE interpolates linearly in the first step, so that must be shorter than its error allows. */
double start_unshaped_step(const Outset *outset, double jump) {
  const System *system = outset->system;
  const double span = outset->t_out - outset->t;
  const bool nudged =
      jump * outset->settings->rtol < NUDGE && (jump <= 1 || !system->explicit_terms);
  if (nudged)
    return at_least(outset, outset->next_step / 10);
  if (system_depends_on_time(system))
    return at_least(outset, fmin(DRIVEN_SHARE * span, resolving_step(outset)));
  return outset->fresh && outset->t == 0
             ? 0
             : at_least(outset, fmin(EXPLICIT_SHARE * span, resolving_step(outset)));
}

/* A step that ends at time t errs only in modes that change within t. Where collisions damp those
 * modes and nothing drives them, they are gone by the output. */
double start_lenient_span(const Outset *outset) {
  const System *system = outset->system;
  const double span = outset->t_out - outset->t;
  if (outset->settings->end == 0 || outset->roots || system->explicit_terms ||
      system_depends_on_time(system) || system_source_uses_density(system) ||
      span < LENIENT_COLLISIONS * longest_layer(system))
    return 0;
  return fmin(span, system_transit_time(system) / 10);
}

double start_leniency(double lenient_span, double elapsed) {
  return lenient_span > 0 ? fmax(1, fmin(MOST_LENIENT, lenient_span / elapsed)) : 1;
}
