#include "slab/solve/contacts.h"

#include "base/function.h"
#include "slab/model/drift_diffusion.h"
#include <math.h>

static DriftDiffusion sketch_of(const System *system) {
  DriftDiffusion sketch = {.problem = &system->problem,
                           .mesh = &system->scheme.mesh,
                           .doping = system->doping,
                           .diffusivity = system->collision.diffusivity * system->rate.typical};
  for (int side = LEFT; side <= RIGHT; side++)
    if (sketch.mesh->end[side] == ARKBOLT_BOUNDARY_INFLOW)
      sketch.inflow[side] = fmax(rule_mean(&system->rule, system->wall[side].inflow), 0);
  return sketch;
}

static double bias_at(const System *system, double t) {
  return function_at(&system->problem.bias, &(arkbolt_point){.t = t});
}

double contacts_rest_bias(const System *system, double t) {
  const DriftDiffusion sketch = sketch_of(system);
  return drift_diffusion_rest_bias(&sketch, bias_at(system, t));
}

double contacts_emitted(const System *system) {
  const DriftDiffusion sketch = sketch_of(system);
  return fmax(sketch.inflow[LEFT], sketch.inflow[RIGHT]);
}

/* One that falls short of the bias still leaves a start with no stray charge. */
static void anchor_at_sketch(const Newton *newton, double bias) {
  const System *system = newton->system;
  DriftDiffusion sketch = sketch_of(system);
  sketch.density = newton->change;
  sketch.potential = newton->change + system->problem.cells;
  array_zero(newton->change, system->size);
  (void)drift_diffusion_solve(&sketch, bias);
  array_zero(newton->anchor, system->size);
  for (ptrdiff_t i = 0; i < system->problem.cells; i++)
    newton->anchor[i * system->cell_size] = sketch.density[i];
}

void contacts_anchor_at_sketch(const Newton *newton) {
  anchor_at_sketch(newton, bias_at(newton->system, newton->t));
}

/* Raises the bias in growing steps, from the last state or along the secant through the last two.
 */
static bool walk(Newton *newton, double from, double to, double *last, double *slope,
                 double *share) {
  static const double FIRST_STEP = 2, SHORTEST_STEP = 0.01;
  System *system = newton->system;
  const Arrays *arrays = &newton->factors->context->arrays;
  const long budget = newton->iterations + MAX_ITERATIONS;
  system->problem.bias = (arkbolt_function){.constant = from};
  anchor_at_sketch(newton, from);
  if (!newton_solve(newton, 0, PASSING_TOLERANCE, PATIENT))
    return false;
  array_copy(last, newton->state, system->size);
  array_zero(slope, system->size);
  double reached = from;
  for (double step = FIRST_STEP;
       reached != to && step > SHORTEST_STEP && !newton->halted && newton->iterations < budget;) {
    const double next = fabs(to - reached) < 1.3 * step ? to : reached + copysign(step, to - from);
    system->problem.bias.constant = next;
    newton->done = (reached - from) / (to - from);
    newton_predict(newton, last, next - reached, slope);
    const int count = newton_solve(newton, 0, PASSING_TOLERANCE, BRISK);
    if (count == 0 || !newton_keeps_sign(newton)) {
      step = fabs(next - reached) / 3;
      continue;
    }
    const double per_step = 1 / (next - reached);
    arrays_combine(arrays, &(Sum){2, {per_step, -per_step}, {newton->state, last}}, slope);
    array_copy(last, newton->state, system->size);
    reached = next;
    step *= count <= BRISK / 2 ? 2 : 1.2;
  }
  array_copy(newton->anchor, last, system->size);
  *share = reached == to ? NAN : (reached - from) / (to - from);
  return reached == to;
}

bool contacts_anchor_by_walk(Newton *newton, double *reached) {
  System *system = newton->system;
  const arkbolt_function bias = system->problem.bias;
  const double to = bias_at(system, newton->t), from = contacts_rest_bias(system, newton->t);
  double *memory = from != to && !newton->halted ? array_reserve(2 * padded(system->size)) : NULL;
  const bool arrived =
      memory && walk(newton, from, to, memory, memory + padded(system->size), reached);
  system->problem.bias = bias;
  free(memory);
  return arrived;
}
