#include "integrate/start.h"

#include "base/function.h"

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

/* A host that changes the state by less than this share leaves its time scales as they were. */
static const double NUDGE = 1e-2;

/* The last piece is the rest of the step, since doubling magnifies the round-off of the first. */
double start_piece(double origin, double t, double step) {
  const double elapsed = t - origin, last_piece = 0.6; /* half the step, with room for round-off */
  if (elapsed == 0)
    return fmin(step, fmax(ldexp(step, -HALVINGS), LEAST_SHARE_OF_TIME * fabs(t)));
  if (elapsed < 0 || elapsed >= last_piece * step)
    return step;
  return 2 * elapsed < last_piece * step ? elapsed : step - elapsed;
}

bool start_is_unfinished(const Discretisation *on, double elapsed, double step) {
  return elapsed <
         fmin(step / 2, fmax(step / 1000, HALVINGS * M_LN2 * on->ops->time_scales(on).slowest));
}

/* The step over which a straight line, ARKODE's first interpolant, follows the layer. */
static double resolving_step(const Outset *outset) {
  return outset->scales.fastest * sqrt(outset->on->settings->rtol);
}

static double at_least(const Outset *outset, double step) {
  return fmax(step, fmax(outset->on->settings->min_step, LEAST_SHARE_OF_TIME * fabs(outset->t)));
}

static bool passes_over_layer(const Outset *outset, const arkbolt_method_info *pair) {
  const Discretisation *on = outset->on;
  const double span = fmin(outset->t_out - outset->t, outset->scales.transit);
  const bool resolvable = resolving_step(outset) > LEAST_SHARE_OF_TIME * fabs(outset->t);
  const double thin =
      pair->diffusion_limit || outset->layer.size > 1 ? THIN_LAYER : VERY_THIN_LAYER;
  return on->ops->scale_kinetic && on->traits.has_side[IMPLICIT] && !on->traits.penalized &&
         span > thin * outset->scales.slowest && !(outset->roots && resolvable);
}

/* A long first step saves factorizations; ARKODE rejects it if it is too long. */
static double first_step(const Outset *outset, bool passes) {
  const Discretisation *on = outset->on;
  const double span = outset->t_out - outset->t, layer = outset->scales.fastest;
  if (outset->roots)
    return passes ? DRIVEN_SHARE * span : fmin(DRIVEN_SHARE * span, resolving_step(outset));
  if (!on->traits.has_side[EXPLICIT] && outset->next_step > 0)
    return 0;
  if (problem_depends_on_time(on->problem))
    return DRIVEN_SHARE * span;
  if (on->traits.has_side[EXPLICIT])
    return passes ? EXPLICIT_SHARE * span : outset->fresh ? 0 : fmin(span, resolving_step(outset));
  const double longest = 1e3 * outset->scales.transit; /* all has settled by then */
  const double third_order = 2 * cbrt(outset->on->settings->rtol) * fmin(span, longest);
  return fmin(span, passes ? third_order / 10 : fmin(third_order, layer / 10));
}

Outset start_outset(Discretisation *on, double t, double t_out, N_Vector state) {
  const Layer layer = on->ops->initial_layer
                          ? on->ops->initial_layer(on, t, state, CAP_SHARE * on->settings->rtol)
                          : (Layer){1, INFINITY};
  return (Outset){on, on->ops->time_scales(on), layer, .t = t, .t_out = t_out};
}

/* An explicit side sees the unrelaxed flux for all of Euler's piece, and errs by its length. */
double start_longest_step(const Outset *outset, double fixed_step) {
  const double piece = fmax(outset->scales.fastest, ldexp(fixed_step, -2 * HALVINGS));
  const bool splits = fixed_step > 0 && outset->on->traits.has_side[EXPLICIT];
  return at_least(outset, fmin(outset->layer.longest_step, splits ? piece : INFINITY));
}

void start_crossing(const Outset *outset, Crossing *crossing) {
  const arkbolt_method_info *pair = &outset->on->settings->method->info;
  const bool passes = passes_over_layer(outset, pair);
  const double own = outset->given_step > 0 ? 0 : first_step(outset, passes);
  crossing->first_step = own > 0 ? at_least(outset, own) : outset->given_step;
  /* A host that changes something before each step must still get on at the old pace. */
  crossing->until = outset->t + outset->next_step / 2;
  if (passes) {
    crossing->layer = outset->layer.size / outset->on->settings->rtol;
    crossing->blind_until = outset->t + BLIND_SHARE * (outset->t_out - outset->t);
    crossing->steps_to_follow = pair->order - 1;
  }
}

bool crossing_is_blind(const Crossing *crossing, double t) {
  return crossing->layer > 1 && t < crossing->blind_until;
}

static double collisions_in(const Discretisation *on, double time) {
  const TimeScales scales = on->ops->time_scales(on);
  return time / (scales.slowest * scales.slowdown);
}

/* Both ARS tables multiply the layer by at most 5/z, and by at most 0.21 where exp(-z) is less. */
static double blind_damping(double z) {
  return fmin(5 / z, fmax(exp(-z), 0.21));
}

double crossing_longest_step(const Crossing *crossing, const Discretisation *on, double t) {
  if (!crossing_is_blind(crossing, t))
    return INFINITY;
  const double left = crossing->blind_until - t, z = collisions_in(on, left);
  int steps = 1;
  while (steps < z && crossing->layer * pow(blind_damping(z / steps), steps) > 1)
    steps++;
  return left / steps;
}

void crossing_note_step(Crossing *crossing, const Discretisation *on, double step, bool blind) {
  const double z = collisions_in(on, step);
  if (crossing->layer > 1)
    crossing->layer *= blind ? blind_damping(z) : exp(-z);
  else if (crossing->steps_to_follow > 0)
    crossing->steps_to_follow--;
}

double start_layer_share(const Discretisation *on, double size, double elapsed) {
  const double left =
      size > 1 && on->ops->scale_kinetic ? exp(-collisions_in(on, fabs(elapsed))) : 0;
  return left * size > on->settings->rtol ? fmax(left, 1 / size) : 1;
}

/* ARKODE interpolates linearly in the first step, so that must be shorter than its error allows. */
double start_unshaped_step(const Outset *outset, double jump) {
  const Discretisation *on = outset->on;
  const double span = outset->t_out - outset->t;
  const bool nudged =
      jump * outset->on->settings->rtol < NUDGE && (jump <= 1 || !on->traits.has_side[EXPLICIT]);
  if (nudged)
    return at_least(outset, outset->next_step / 10);
  if (problem_depends_on_time(on->problem))
    return at_least(outset, fmin(DRIVEN_SHARE * span, resolving_step(outset)));
  return outset->fresh && outset->t == 0
             ? 0
             : at_least(outset, fmin(EXPLICIT_SHARE * span, resolving_step(outset)));
}

/* A step that ends at time t errs only in modes that change within t. Where collisions damp those
 * modes and nothing drives them, they are gone by the output. */
double start_lenient_span(const Outset *outset) {
  const Discretisation *on = outset->on;
  const double span = outset->t_out - outset->t;
  if (!on->settings->module_terms_only || on->settings->end == 0 || outset->roots ||
      on->traits.has_side[EXPLICIT] || problem_depends_on_time(on->problem) || on->traits.reacts ||
      span < LENIENT_COLLISIONS * outset->scales.slowest)
    return 0;
  return fmin(span, outset->scales.transit / 10);
}

double start_leniency(double lenient_span, double elapsed) {
  return lenient_span > 0 ? fmax(1, fmin(MOST_LENIENT, lenient_span / elapsed)) : 1;
}
