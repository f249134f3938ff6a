#include "io/text/interval.h"

#include <math.h>

/* All the values of a part of the expression. */
typedef struct interval {
  double low, high;
  unsigned uses;
  bool may_change;
} interval;

typedef struct evaluator {
  const translation *plain;
  const char *at;
  const transect *along;
  interval variable;
  branch_kind kind;
  uint64_t signature;
  bool in_argument; /* of a function that has flanks */
} evaluator;

/* The result of an operation on a and b, with these ends in any order. */
static interval between(double first, double second, interval a, interval b) {
  const bool is_known = !isnan(first) && !isnan(second);
  return (interval){is_known ? fmin(first, second) : -INFINITY,
                    is_known ? fmax(first, second) : INFINITY, a.uses | b.uses,
                    a.may_change || b.may_change};
}

static interval including(interval a, double value) {
  return between(fmin(a.low, value), fmax(a.high, value), a, a);
}

/* A result to which `other` makes no difference. */
static interval ignoring(interval result, interval other) {
  result.uses |= other.uses;
  return result;
}

static bool holds_zero(interval a) {
  return a.low <= 0 && a.high >= 0;
}

static bool is_zero(interval a) {
  return a.low == 0 && a.high == 0;
}

/* Notes that an operation takes the branches numbered from `first` to `last`. */
static interval branch(evaluator *run, branch_kind kind, interval result, double first,
                       double last) {
  const bool counts = kind == run->kind || (kind == BRANCH_FLANK && run->kind == BRANCH_LAYER);
  const unsigned held = run->along->held;
  if (!counts || (result.uses & ~held) != run->variable.uses || (held && !(result.uses & held)))
    return result;
  run->signature = 1000003 * run->signature + (uint64_t)(int64_t)fmax(fmin(first, 1e18), -1e18);
  result.may_change |= first != last;
  return result;
}

/* A result of 0 or 1. Once it is decided, its operands may do as they like. */
static interval truth(evaluator *run, bool always, bool never, interval a, interval b) {
  interval result = between(always, !never, a, b);
  result.may_change &= !always && !never;
  return branch(run, BRANCH_SWITCH, result, always, !never);
}

static interval negate(interval a) {
  return between(-a.high, -a.low, a, a);
}

static interval add(interval a, interval b) {
  return between(a.low + b.low, a.high + b.high, a, b);
}

/* For an operation that is monotonic in each operand. */
static interval corners(double (*apply)(double, double), interval a, interval b) {
  const double values[] = {apply(a.low, b.low), apply(a.low, b.high), apply(a.high, b.low),
                           apply(a.high, b.high)};
  return between(fmin(fmin(values[0], values[1]), fmin(values[2], values[3])),
                 fmax(fmax(values[0], values[1]), fmax(values[2], values[3])), a, b);
}

static double product(double a, double b) {
  return a * b;
}

static double quotient(double a, double b) {
  return a / b;
}

static interval multiply(interval a, interval b) {
  if (is_zero(a) || is_zero(b))
    return is_zero(a) ? ignoring(a, b) : ignoring(b, a);
  return corners(product, a, b);
}

static interval divide(interval a, interval b) {
  return holds_zero(b) ? between(NAN, NAN, a, b) : corners(quotient, a, b);
}

static interval lesser(evaluator *run, interval a, interval b) {
  const bool first = a.high <= b.low, second = b.high < a.low;
  interval result = between(fmin(a.low, b.low), fmin(a.high, b.high), a, b);
  if (first || second)
    result = first ? ignoring(a, b) : ignoring(b, a);
  return branch(run, BRANCH_SWITCH, result, second, !first);
}

static interval modulo(evaluator *run, interval a, interval period) {
  const interval ratio = divide(a, period);
  const interval turns = between(floor(ratio.low), floor(ratio.high), a, period);
  const interval rest = turns.low == turns.high ? add(a, negate(multiply(period, turns)))
                                                : ignoring(including(period, 0), a);
  return branch(run, BRANCH_SWITCH, between(rest.low, rest.high, a, period), turns.low, turns.high);
}

static bool passes(interval a, double phase, double period) {
  return floor((a.low - phase) / period) != floor((a.high - phase) / period);
}

/* A sine that has a maximum at `crest`. */
static interval wave(interval ends, interval a, double crest) {
  if (isinf(a.low) || isinf(a.high))
    return between(-1, 1, a, a);
  ends = passes(a, crest, 2 * M_PI) ? including(ends, 1) : ends;
  return passes(a, crest + M_PI, 2 * M_PI) ? including(ends, -1) : ends;
}

static int flanks_below(double argument) {
  static const double levels[] = {-16, -4, -1, 0, 1, 4, 16};
  int count = 0;
  while (count < COUNT(levels) && levels[count] < argument)
    count++;
  return count;
}

/* Every square has a zero, which is no layer, so the farthest flanks do not count. */
static int flanks_of_power(double size) {
  return flanks_below(fmin(fmax(log(size), -5), 5));
}

static interval power(evaluator *run, interval a, interval b) {
  interval result = corners(pow, a, b);
  if ((holds_zero(a) && b.low < 0) || (a.low < 0 && b.low < b.high))
    result = between(NAN, NAN, a, b);
  else if (holds_zero(a) && b.high > 0)
    result = including(result, 0);
  if (run->in_argument)
    return result;
  const double low = fabs(result.low), high = fabs(result.high);
  return branch(run, BRANCH_LAYER, result,
                flanks_of_power(holds_zero(result) ? 0 : fmin(low, high)),
                flanks_of_power(fmax(low, high)));
}

static interval apply_to_one(evaluator *run, const math_function *function, interval a) {
  interval result = between(function->of_one(a.low), function->of_one(a.high), a, a);
  if (function->has_flanks)
    result = branch(run, BRANCH_FLANK, result, flanks_below(a.low), flanks_below(a.high));
  if ((function->shape == SHAPE_EVEN || function->shape == SHAPE_ABS) && holds_zero(a))
    result = including(result, function->of_one(0));
  switch (function->shape) {
  case SHAPE_ABS:
    return branch(run, BRANCH_SWITCH, result, a.low >= 0, a.high >= 0);
  case SHAPE_STEPS:
    result.may_change &= result.low < result.high;
    return branch(run, BRANCH_SWITCH, result, result.low, result.high);
  case SHAPE_SIN:
    return wave(result, a, M_PI_2);
  case SHAPE_COS:
    return wave(result, a, 0);
  case SHAPE_TAN:
    return passes(a, M_PI_2, M_PI) ? between(NAN, NAN, a, a) : result;
  default:
    return result;
  }
}

static interval apply_to_two(evaluator *run, const math_function *function, interval a,
                             interval b) {
  switch (function->shape) {
  case SHAPE_MIN:
    return lesser(run, a, b);
  case SHAPE_MAX:
    return negate(lesser(run, negate(a), negate(b)));
  case SHAPE_MOD:
    return modulo(run, a, b);
  case SHAPE_POW:
    return power(run, a, b);
  default: /* atan2, which jumps where a = 0 > b */
    return a.low < 0 && a.high >= 0 && b.low <= 0 ? between(-M_PI, M_PI, a, b)
                                                  : corners(function->of_two, a, b);
  }
}

/* The rest follows muparser's grammar, from its tightest binding up. The text obeys it. */
static interval condition(evaluator *run);

static bool accept(evaluator *run, const char *token) {
  const bool found = run->at[0] == token[0] && (!token[1] || run->at[1] == token[1]);
  run->at += found ? strlen(token) : 0;
  return found;
}

static interval call(evaluator *run) {
  char name[NAME_MAX_BYTES + 1] = "";
  for (int i = 0; !accept(run, "("); i++)
    name[i] = *run->at++;
  const math_function *const function = *name ? math_function_find(name) : NULL;
  const bool was_in_argument = run->in_argument;
  run->in_argument |= function && function->has_flanks;
  interval result = condition(run);
  run->in_argument = was_in_argument;
  while (function && accept(run, ","))
    result = apply_to_two(run, function, result, condition(run));
  accept(run, ")");
  return function && function->of_one ? apply_to_one(run, function, result) : result;
}

static interval operand(evaluator *run) {
  if (accept(run, "2"))
    return (interval){2, 2, 0, false};
  const int slot = slot_read(&run->at);
  if (slot < 0)
    return call(run);
  if (slot >= VARIABLE_SLOTS)
    return (interval){run->plain->slots[slot], run->plain->slots[slot], 0, false};
  const unsigned uses = 1U << slot;
  if (uses & run->along->held) {
    const arkbolt_point *at = &run->along->at;
    const double value = uses == USES_X ? at->x : uses == USES_Y ? at->y : at->t;
    return (interval){value, value, uses, false};
  }
  return uses == run->variable.uses ? run->variable : (interval){-INFINITY, INFINITY, uses, false};
}

static interval factor(evaluator *run) {
  if (accept(run, "-"))
    return negate(factor(run));
  const interval base = operand(run);
  return accept(run, "^") ? power(run, base, factor(run)) : base;
}

static interval term(evaluator *run) {
  interval result = factor(run);
  for (bool times; (times = accept(run, "*")) || accept(run, "/");)
    result = (times ? multiply : divide)(result, factor(run));
  return result;
}

/* In exp(f(x) + g(t)), each term has the flanks that the sum lacks. */
static interval summand(evaluator *run, interval a, interval other) {
  return run->in_argument && other.uses & ~a.uses
             ? branch(run, BRANCH_LAYER, a, flanks_below(a.low), flanks_below(a.high))
             : a;
}

static interval sum(evaluator *run) {
  interval result = term(run);
  for (bool plus; (plus = accept(run, "+")) || accept(run, "-");) {
    const interval next = plus ? term(run) : negate(term(run)), first = summand(run, result, next);
    result = add(first, summand(run, next, result));
  }
  return result;
}

static interval comparison(evaluator *run) {
  const interval a = sum(run);
  const char sign = *run->at;
  if (!sign || !strchr("<>=!", sign))
    return a;
  run->at++;
  const bool or_equal = accept(run, "=");
  const interval b = sum(run);
  if (sign == '=' || sign == '!') {
    const bool same = a.low == b.high && a.high == b.low, apart = a.high < b.low || b.high < a.low;
    return truth(run, sign == '=' ? same : apart, sign == '=' ? apart : same, a, b);
  }
  const interval less = sign == '<' ? a : b, more = sign == '<' ? b : a;
  return or_equal ? truth(run, less.high <= more.low, less.low > more.high, a, b)
                  : truth(run, less.high < more.low, less.low >= more.high, a, b);
}

static interval conjunction(evaluator *run) {
  interval a = comparison(run);
  while (accept(run, "&&")) {
    const interval b = comparison(run);
    a = truth(run, !holds_zero(a) && !holds_zero(b), is_zero(a) || is_zero(b), a, b);
  }
  return a;
}

static interval disjunction(evaluator *run) {
  interval a = conjunction(run);
  while (accept(run, "||")) {
    const interval b = conjunction(run);
    a = truth(run, !holds_zero(a) || !holds_zero(b), is_zero(a) && is_zero(b), a, b);
  }
  return a;
}

static interval condition(evaluator *run) {
  interval test = disjunction(run);
  if (!accept(run, "?"))
    return test;
  test = truth(run, !holds_zero(test), is_zero(test), test, test);
  const interval then = condition(run);
  accept(run, ":");
  const interval otherwise = condition(run);
  const interval either =
      between(fmin(then.low, otherwise.low), fmax(then.high, otherwise.high), then, otherwise);
  const interval chosen = test.low > 0 ? then : is_zero(test) ? otherwise : either;
  return ignoring(between(chosen.low, chosen.high, chosen, test), either);
}

branching interval_branching(const translation *plain, const transect *along, branch_kind kind,
                             double low, double high) {
  evaluator run = {plain, plain->text, along, {low, high, along->variable, false}, kind, 0, false};
  const bool may_change = condition(&run).may_change;
  return (branching){may_change, run.signature};
}
