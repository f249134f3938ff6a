#include "slab/solve/slab.h"

#include "base/function.h"

/* A factorization costs about a solve for each velocity, and no less than this. */
enum { LEAST_FACTORIZATION_COST = 8 };

/* Generation that feeds on the density, or a drift that falls as the field rises, can amplify. */
static Traits traits_of(const System *system) {
  const bool reacts = system_source_uses_density(system), poisson = system_has_poisson(system);
  return (Traits){
      .has_side = {system->explicit_terms != 0, system->implicit_terms != 0},
      .linear = system_is_linear(system),
      .penalized = system->implicit_terms & TERM_PENALTY,
      .self_consistent = poisson,
      .reacts = reacts,
      .conserves_mass = !mesh_has_inflow(&system->scheme.mesh) && !reacts,
      .may_amplify = reacts || (poisson && function_uses(&system->problem.rate, ARKBOLT_ARG_FIELD)),
      .setup_cost = (int)fmax(system->cell_size, LEAST_FACTORIZATION_COST)};
}

bool slab_connect(Slab *slab, const Operations *ops, const arkbolt_settings *settings,
                  SUNContext context) {
  System *system = &slab->system;
  slab->arrays =
      (Arrays){KERNEL_SELECT(array_kernels, system->simd), system->size, system->threads};
  slab->base = (Discretisation){.ops = ops,
                                .problem = &system->problem,
                                .settings = settings,
                                .features = &system->search->features,
                                .like = vector_create_empty(&slab->arrays, context),
                                .traits = traits_of(system),
                                .fault = &system->fault};
  return slab->base.like != NULL;
}

void slab_release(Slab *slab) {
  N_VDestroy(slab->base.like);
  breakpoint_search_destroy(&slab->search);
  jacobian_destroy(&slab->exported);
  system_destroy(&slab->system);
  free(slab->spacing);
}
