/* The start of a run. Initial data are rarely in local equilibrium, and a table that uses its first
 * stage's rate, or is not L-stable, then loses its order. So L-stable tables stand in:
 * - a fixed step is cut into pieces that double, the first by implicit Euler;
 * - adaptive steps cross the layer by an ARS table, with only the density under error control. */
#include "arkode/model.h"

#include <math.h>

enum { HALVINGS = 20, MOST_LENIENT = 100, EXPLICIT = 0, IMPLICIT = 1 };

/* ARKODE sizes its stage arrays once, so a stand-in gets idle stages. They come before its last
 * stage, whose rates SUNDIALS 7 reuses at the start of the next step. */
static ARKodeButcherTable pad(ARKodeButcherTable table, ARKodeButcherTable like) {
  ARKodeButcherTable padded_table = ARKodeButcherTable_Alloc(like->stages, SUNTRUE);
  if (!padded_table)
    return NULL;
  for (int i = 0; i < table->stages; i++) {
    const int place = i < table->stages - 1 ? i : like->stages - 1;
    array_copy(padded_table->A[place], table->A[i], i);
    padded_table->A[place][place] = table->A[i][i];
    padded_table->b[place] = table->b[i];
    padded_table->c[place] = table->c[i];
    padded_table->d[place] = table->d ? table->d[i] : table->b[i];
  }
  padded_table->q = like->q;
  padded_table->p = like->p;
  return padded_table;
}

static int set_tables(const arkbolt_model *model, ARKodeButcherTable tables[2]) {
  const int flag = model_set_tables(model, model->arkode, tables[EXPLICIT], tables[IMPLICIT]);
  for (int side = EXPLICIT; side <= IMPLICIT; side++) {
    ARKodeButcherTable_Free(tables[side]);
    tables[side] = NULL;
  }
  return flag;
}

static int stand_in(arkbolt_model *model, const char *name) {
  ARKodeButcherTable current[2] = {NULL, NULL}, padded_tables[2] = {NULL, NULL};
  arkbolt_method *method = NULL;
  if (ARKStepGetCurrentButcherTables(model->arkode, &current[IMPLICIT], &current[EXPLICIT]) ||
      arkbolt_method_load(name, &method, NULL))
    return ARK_MEM_FAIL;
  const ARKodeButcherTable tables[2] = {method->explicit_table, method->implicit_table};
  const bool fits = current[IMPLICIT] && current[IMPLICIT]->stages >= method->info.stages;
  bool complete = fits;
  for (int side = EXPLICIT; side <= IMPLICIT && fits; side++) {
    if (!current[side])
      continue;
    model->start.saved[side] = ARKodeButcherTable_Copy(current[side]);
    padded_tables[side] = pad(tables[side], current[side]);
    complete &= model->start.saved[side] && padded_tables[side];
  }
  arkbolt_method_destroy(method);
  if (complete)
    return set_tables(model, padded_tables);
  ARKodeButcherTable_Free(padded_tables[EXPLICIT]);
  ARKodeButcherTable_Free(padded_tables[IMPLICIT]);
  return fits ? ARK_MEM_FAIL : ARK_SUCCESS;
}

/* The time in which a speed with this collision frequency relaxes. */
static double layer_time(const System *system, double frequency) {
  return system->problem.epsilon * system->problem.epsilon / frequency;
}

/* A long first step saves factorizations; ARKODE rejects it if it is too long. But an explicit
 * side would carry the initial layer's rates through that step, unseen by the error estimate. */
static double first_step(const arkbolt_model *model, double span) {
  const System *system = &model->system;
  const double layer = layer_time(system, system->collision.fastest_rate);
  const double guess =
      2 * cbrt(model->settings.rtol) * fmin(span, 1e3 * system_transit_time(system));
  if (system_depends_on_time(system)) /* the data may act at once */
    return fmax(1e-8 * span, model->settings.min_step);
  if (system->explicit_terms)
    return model->start.active ? fmax(1e-6 * span, model->settings.min_step) : 0;
  const double step = model->start.active ? guess / 10 : fmin(guess, layer / 10);
  return fmax(model->settings.min_step, fmin(step, span));
}

/* Whether the implicit half's estimate overstates its error, on a mode that a step resolves. */
static bool estimate_is_cautious(const arkbolt_method *method) {
  const double z = -0.5;
  struct ARKodeButcherTableMem table = *method->implicit_table;
  arkbolt_method embedded = *method;
  table.b = table.d;
  embedded.implicit_table = &table;
  const double complex factor = method_amplification(method, 0, z);
  return cabs(method_amplification(&embedded, 0, z) - factor) > 3 * cabs(factor - exp(z));
}

static int begin(arkbolt_model *model, double t, double t_out, double step) {
  const System *system = &model->system;
  Start *start = &model->start;
  start->origin = t;
  start->layer = 1;
  start->lenient_span = 0;
  if (step > 0) {
    start->whole_step = step;
    start->active = step > layer_time(system, system->collision.fastest_rate) / 4;
    return ARK_SUCCESS;
  }
  /* Only a layer that falls to rtol^2 before the first output is skipped. */
  const double collisions = (t_out - t) / layer_time(system, system->collision.slowest_rate);
  start->active = collisions > fmax(14, -2 * log(model->settings.rtol)) &&
                  !(system->implicit_terms & TERM_PENALTY);
  if (collisions > 1 && !system->explicit_terms && !system_depends_on_time(system) &&
      !system_source_uses_density(system) && estimate_is_cautious(model->method))
    start->lenient_span = fmin(t_out - t, system_transit_time(system) / 10);
  start->first_step =
      model->settings.first_step > 0 ? model->settings.first_step : first_step(model, t_out - t);
  return ARKStepSetInitStep(model->arkode, start->first_step);
}

double start_leniency(const Start *start, double t) {
  if (start->lenient_span == 0 || t < start->origin)
    return 1;
  return fmax(1, fmin(MOST_LENIENT, start->lenient_span / (t - start->origin)));
}

int start_before_step(arkbolt_model *model, double t, double t_out, double *step) {
  Start *start = &model->start;
  long steps = 0;
  int flag = ARKStepGetNumSteps(model->arkode, &steps);
  const bool first = t == 0 || (steps == 0 && !model->resumed);
  if (!flag && first && model->system.implicit_terms)
    flag = begin(model, t, t_out, *step);
  if (flag || !start->active)
    return flag;
  if (*step == 0)
    return stand_in(model, model->method->info.stages >= 5 ? "ars443" : "ars222");
  const double elapsed = t - start->origin;
  if (first) {
    *step = fmax(ldexp(*step, -HALVINGS), 1e-12 * fabs(t));
    return stand_in(model, "euler");
  }
  start->active = elapsed > 0 && elapsed < 0.6 * start->whole_step;
  if (start->active)
    *step = fmin(elapsed, t_out - t);
  return ARK_SUCCESS;
}

int start_after_step(arkbolt_model *model, double step_taken) {
  Start *start = &model->start;
  if (start->active && model->settings.step == 0) {
    /* A bound on the amplification of both ARS tables. */
    const double z = step_taken / layer_time(&model->system, model->system.collision.slowest_rate);
    start->layer *= fmin(5 / z, fmax(exp(-z), 0.21));
    start->active = start->layer > 0.1 * model->settings.rtol * start->leniency;
  }
  return start->saved[IMPLICIT] ? set_tables(model, start->saved) : ARK_SUCCESS;
}
