/* Small disturbances of the slab's state, for the analysis of stability. */
#include "slab/table/entries.h"

#include "slab/table/fourier.h"

/* With a floor this far above its smoothness indicators, WENO takes its linear weights. */
static const double LINEAR_WEIGHTS = 1e30;

/* The norm of f. Where a cell spans many free paths, the odd part counts as much more, since its
 * divergence changes the density as much as a disturbance of the density itself does. */
static void set_scale(const Discretisation *self, N_Vector factors) {
  const System *system = system_of(self);
  double *scale = vector_data(factors);
  const Mesh *mesh = &system->scheme.mesh;
  for (int cell = 0; cell < mesh->cells; cell++, scale += system->cell_size) {
    const double odd = fmax(1, mesh_width(mesh, cell) / system_free_path_in(system, cell));
    for (int k = 0; k < system->cell_size; k++)
      scale[k] = system->norm_scale[k] * (k < system->rule.speeds ? 1 : odd);
  }
}

static void noise(const Discretisation *self, N_Vector vector) {
  (void)self;
  vector_fill_noise(vector);
}

static bool observe(const Discretisation *self, N_Vector state, bool density_only,
                    N_Vector *values) {
  const System *system = system_of(self);
  const int unknowns = density_only ? 1 : system->cell_size;
  if (!*values)
    *values = vector_create(self->like, (ptrdiff_t)system->problem.cells * unknowns);
  if (!*values)
    return false;
  const double *from = vector_data(state);
  double *to = vector_data(*values);
  for (ptrdiff_t cell = 0; cell < system->size; cell += system->cell_size)
    for (int k = 0; k < unknowns; k++)
      *to++ = system->norm_scale[k] * from[cell + k];
  return true;
}

static void hold(Discretisation *self, double step) {
  Slab *slab = slab_of(self);
  slab->held_stiffness = slab->system.scheme.stiffness;
  slab->held_quiet = slab->system.scheme.quiet;
  slab->system.scheme.quiet = LINEAR_WEIGHTS;
  system_expect_step(&slab->system, step);
}

static void release(Discretisation *self, double t, N_Vector state) {
  Slab *slab = slab_of(self);
  slab->system.scheme.stiffness = slab->held_stiffness;
  slab->system.scheme.quiet = slab->held_quiet;
  (void)system_update(&slab->system, ~0U, t, vector_data(state));
}

static void neutral_state(const Discretisation *self, N_Vector state) {
  const System *system = system_of(self);
  N_VConst(0, state);
  for (ptrdiff_t i = 0; i < system->problem.cells; i++)
    vector_data(state)[i * system->cell_size] = system->doping[i];
}

static double rough_limit(const Discretisation *self) {
  const System *system = system_of(self);
  return system->scheme.form == FLUX_WENO && system->scheme.stencil->order > 1
             ? fourier_rough_limit(system, self->settings->method, self->settings->splitting)
             : NAN;
}

/* The flux with WENO's own weights, less that with its linear ones. */
static bool add_limiting(Discretisation *self, N_Vector disturbance, double factor, N_Vector work,
                         N_Vector rate) {
  System *system = system_of(self);
  Scheme scheme = system->scheme;
  const Evaluation flux = {&scheme, TERM_UPWIND_FLUX, vector_data(disturbance), vector_data(work),
                           NULL};
  if (!system_evaluate(system, &flux))
    return false;
  N_VLinearSum(1, rate, -factor, work, rate);
  scheme.quiet = slab_of(self)->held_quiet;
  if (!system_evaluate(system, &flux))
    return false;
  N_VLinearSum(1, rate, factor, work, rate);
  return true;
}

const StabilityOperations slab_stability_operations = {
    .scale = set_scale,
    .noise = noise,
    .observe = observe,
    .hold = hold,
    .release = release,
    .neutral_state = neutral_state,
    .rough_limit = rough_limit,
    .add_limiting = add_limiting,
};
