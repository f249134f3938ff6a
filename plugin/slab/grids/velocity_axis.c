/* A Gauss rule is never judged by a larger one, because the two can agree and both be wrong. */
#include "slab/grids/velocity_axis.h"

#include "base/function.h"
#include "slab/model/first_grids.h"
#include "slab/velocity/piecewise.h"
#include <stdlib.h>

/* A run is judged by this many times its velocities, up to this multiple of its top speed. */
static const double MORE_VELOCITIES = 1.6, HIGHER_TOP = 1.125;

static const Convergence OF_VELOCITIES = {3, 1.4, 2.5};

static const char *const RULE_NAMES[] = {"half-range", "hermite", "piecewise"};

enum {
  ELEMENT_PAIR = 8, /* the velocities of `piecewise` are a multiple of this */
  MOST_JUDGING = 1024,
  MOST_PIECEWISE = 640, /* which those can still judge */
  MOST_GAUSS = 128
};

static bool is_piecewise(const Subject *subject) {
  return subject->setup.problem.rule == ARKBOLT_RULE_PIECEWISE;
}

static int piecewise_count(double wanted) {
  return (int)fmin(MOST_JUDGING, ELEMENT_PAIR * ceil(wanted / ELEMENT_PAIR));
}

/* The problem with the piecewise velocities that its data ask for; none if memory runs out. */
static arkbolt_problem first_choice(const Subject *subject) {
  arkbolt_problem problem = subject->setup.problem;
  problem.rule = ARKBOLT_RULE_PIECEWISE;
  problem.velocities = 0;
  problem.v_max = 0;
  BreakpointSearch search;
  FirstMesh *mesh = NULL;
  if (breakpoint_search_repeat(&search, &problem, subject->setup.settings.end, subject->features))
    (void)first_grids(&problem, &search, &mesh, NULL);
  breakpoint_search_destroy(&search);
  free(mesh);
  return problem;
}

/* Scattered electrons linger as 1/v, down to the speed at which they collide again, or the run
 * ends, before they leave. Rules that miss that speed all lack much the same share of the density.
 * These are the velocities that reach it. */
static double lingering_count(const Subject *subject, double top) {
  static const double FIRST_ELEMENT = 12; /* such speeds */
  const arkbolt_problem *own = &subject->setup.problem;
  const double length = own->x_max - own->x_min;
  const double rate = function_at(&own->rate, &(arkbolt_point){.x = own->x_min + length / 2});
  const double speed =
      length * fmax(rate / own->epsilon, own->epsilon / subject->setup.settings.end);
  return problem_has_inflow(own) && speed > 0 ? 2 * piecewise_speeds(top, FIRST_ELEMENT * speed)
                                              : 0;
}

bool velocity_axis_vary(const Subject *subject, int grade, Revision *revision) {
  const arkbolt_problem *own = &subject->setup.problem;
  if (grade > 1 && is_piecewise(subject))
    return false;
  const arkbolt_problem asked = first_choice(subject);
  const double top = fmax(is_piecewise(subject) ? HIGHER_TOP * own->v_max : 0, asked.v_max);
  const int more = piecewise_count(fmax(fmax(MORE_VELOCITIES * own->velocities, asked.velocities),
                                        lingering_count(subject, top)));
  const int count = piecewise_count(grade > 0 ? grade * more : own->velocities / MORE_VELOCITIES);
  choose_word(revision, "grid.rule", "piecewise");
  choose_number(revision, "grid.velocities", count);
  choose_number(revision, "grid.v_max", top);
  return asked.velocities > 0 &&
         (grade > 0 ? count > own->velocities : own->velocities > 2 * ELEMENT_PAIR);
}

bool leave_gauss_rule(const Subject *subject, Revision *revision) {
  if (is_piecewise(subject) || !is_open(subject, "grid.rule"))
    return false;
  if (is_open(subject, "grid.velocities"))
    choose_word(revision, "grid.velocities", "auto");
  else if (subject->setup.problem.velocities % ELEMENT_PAIR)
    return false;
  return choose_word(revision, "grid.rule", "piecewise");
}

bool velocity_axis_refine(const Subject *subject, double error, double aim, Revision *revision) {
  const arkbolt_problem *own = &subject->setup.problem;
  if (leave_gauss_rule(subject, revision))
    return true;
  const int most = is_piecewise(subject) ? MOST_PIECEWISE : MOST_GAUSS;
  if (isnan(error) || !is_open(subject, "grid.velocities") || own->velocities >= most)
    return false;
  if (is_piecewise(subject) && is_open(subject, "grid.v_max")) /* it may be what was measured */
    choose_size(revision, "grid.v_max", HIGHER_TOP * own->v_max);
  const double least = error > aim ? lingering_count(subject, own->v_max) / 2 : 0;
  const int wanted =
      piecewise_count(fmax(own->velocities * factor_for(OF_VELOCITIES, error, aim), least));
  return choose_number(revision, "grid.velocities", fmin(most, wanted));
}

Sentence velocity_axis_remedy(const Subject *subject) {
  const arkbolt_problem *own = &subject->setup.problem;
  if (!is_piecewise(subject))
    return sentence("the %d velocities of the %s rule are to blame: set grid.rule = piecewise and "
                    "grid.velocities = auto",
                    own->velocities, RULE_NAMES[own->rule]);
  const double top = first_choice(subject).v_max;
  if (top > HIGHER_TOP * own->v_max)
    return sentence("the %d velocities up to %.3g are to blame: raise grid.v_max to %.3g, and "
                    "grid.velocities with it",
                    own->velocities, own->v_max, top);
  return sentence("the %d velocities are to blame: raise grid.velocities%s", own->velocities,
                  is_open(subject, "grid.velocities") ? "" : ", or set it to auto");
}

void velocity_axis_apply(const Revision *revision, arkbolt_problem *problem) {
  const arkbolt_choice *rule = revision_find(revision, "grid.rule");
  for (arkbolt_rule named = 0; rule && named <= ARKBOLT_RULE_PIECEWISE; named++)
    if (strcmp(rule->word, RULE_NAMES[named]) == 0)
      problem->rule = named;
  problem->velocities = (int)revision_number(revision, "grid.velocities", problem->velocities);
  problem->v_max = revision_number(revision, "grid.v_max", problem->v_max);
}

void velocity_axis_keep(const Subject *subject, double share, Revision *revision) {
  const arkbolt_problem *own = &subject->setup.problem;
  if (is_open(subject, "grid.rule"))
    choose_word(revision, "grid.rule", RULE_NAMES[own->rule]);
  if (is_open(subject, "grid.velocities"))
    choose_number(revision, "grid.velocities",
                  is_piecewise(subject) ? piecewise_count(share * own->velocities)
                                        : own->velocities);
  if (is_open(subject, "grid.v_max") && is_piecewise(subject))
    choose_number(revision, "grid.v_max", own->v_max);
}
