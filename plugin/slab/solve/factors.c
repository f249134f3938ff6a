#include "slab/solve/factors.h"

#include "base/wording.h"
#include <math.h>

/* The relative error of a solve that is all in floats: at least the first, and the second
 * times the square of the cells that a stage diffuses across. */
static const double LEAST_FLOAT_ERROR = 2e-6, FLOAT_CANCELLATION = 1e-8;

/* The potential spreads across the whole mesh at any step. Newton's method bears this error in it.
 */
static const double POTENTIAL_ERROR = 0.25;

/* The share of a solve's error that may come from taking nearly equal rows for equal. */
static const double SAMENESS_SHARE = 0.1;

Part whole_part(const System *system) {
  return system_has_poisson(system) && system->implicit_terms & TERM_EVEN_FORCE ? PART_COUPLED
                                                                                : PART_ALL;
}

bool factors_create(Factors *factors, Slab *slab, Part part) {
  *factors = (Factors){.slab = slab};
  bool created = jacobian_create(&factors->jacobian, &slab->system, part);
  if (created && slab->base.settings->solver == ARKBOLT_SOLVER_SUPERLU && part != PART_ODD) {
    factors->sparse = sparse_create(&factors->jacobian);
    created = factors->sparse != NULL;
  } else if (created) {
    created = band_create(&factors->band, &factors->jacobian);
  }
  if (!created)
    factors_destroy(factors);
  return created;
}

void factors_destroy(Factors *factors) {
  jacobian_destroy(&factors->jacobian);
  band_destroy(&factors->band);
  sparse_destroy(factors->sparse);
  *factors = (Factors){0};
}

bool factors_fall_back(Factors *factors) {
  if (factors->sparse || !sparse_fits(&factors->slab->system))
    return false;
  factors->sparse = sparse_create(&factors->jacobian);
  if (!factors->sparse)
    return false;
  band_destroy(&factors->band);
  return true;
}

/* A stage magnifies an error of its matrix by the square of the cells that it diffuses across. */
static double magnification(const System *system, Pencil pencil) {
  return fmin(1, pencil.scale / system_transit_time(system)) * pow(system->problem.cells, 2);
}

/* Equal rows settle in doubles, which saves more. */
static Precision precision_for(const Factors *factors, Pencil pencil) {
  const System *system = &factors->slab->system;
  if (factors->float_error == 0)
    return IN_DOUBLES;
  const bool suffice = LEAST_FLOAT_ERROR + FLOAT_CANCELLATION * magnification(system, pencil) <=
                           factors->float_error &&
                       (factors->jacobian.part != PART_COUPLED ||
                        FLOAT_CANCELLATION * pow(system->problem.cells, 2) <= POTENTIAL_ERROR);
  return suffice && !jacobian_is_uniform(&factors->jacobian) ? IN_FLOATS : STORED_IN_FLOATS;
}

static bool factor(Factors *factors, Pencil pencil, bool *out_of_memory) {
  if (factors->sparse) {
    const SparseOutcome outcome = sparse_factor(factors->sparse, &factors->jacobian, pencil);
    *out_of_memory = outcome == SPARSE_NO_MEMORY;
    return outcome == SPARSE_FACTORED;
  }
  factors->band.precision = precision_for(factors, pencil);
  factors->band.sameness =
      SAMENESS_SHARE * factors->float_error / (1 + magnification(&factors->slab->system, pencil));
  return band_factor(&factors->band, &factors->jacobian, pencil);
}

bool factors_update(Factors *factors, Pencil pencil, double t, const double *state) {
  System *system = &factors->slab->system;
  if (!jacobian_update(&factors->jacobian, t, state))
    return false;
  factors->slab->base.counts.factorizations += factors->jacobian.part != PART_ODD;
  factors->stiffness = system->scheme.stiffness;
  factors->version = system->version;
  bool out_of_memory = false;
  const bool factored = factor(factors, pencil, &out_of_memory);
  if (out_of_memory)
    report_error(&system->fault, ARKBOLT_CODE_MEMORY, "time.solver",
                 "out of memory for SuperLU's factors: use the banded solver, or a smaller grid");
  if (!factored && !out_of_memory) {
    report_error(&system->fault, ARKBOLT_CODE_NOT_FINITE, "",
                 "the stage matrix is singular or not finite at t = %s",
                 T_TEXT(&system->problem, t));
    report_where(&system->fault, &system->problem, NAN, t);
  }
  return factored;
}

void factors_solve(Factors *factors, double *vector) {
  const System *system = &factors->slab->system;
  const Slice slice = {vector, system->problem.cells, system->cell_size, factors->jacobian.first,
                       factors->jacobian.unknowns};
  if (factors->sparse)
    sparse_solve(factors->sparse, &slice);
  else
    band_solve(&factors->band, &slice);
}
