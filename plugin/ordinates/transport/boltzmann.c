#include "ordinates/transport/boltzmann.h"

void boltzmann_apply(const PhaseSpace *space, const Medium *medium, const Application *application,
                     double *values, double *density) {
  const BoltzmannKernels *kernels = KERNEL_SELECT(boltzmann_kernels, space->simd);
  const int cells = nodal_cells(&space->mesh);
#pragma omp parallel num_threads(space->threads) if (space->threads > 1)
  {
    const unsigned mode = flush_subnormals();
#pragma omp for schedule(static)
    for (int cell = 0; cell < cells; cell++)
      kernels->apply(space, medium, application, cell, values, density);
    restore_subnormals(mode);
  }
}

Medium medium_in(Pool *pool, const NodalMesh *mesh, const double *impurities) {
  const ptrdiff_t nodes = nodal_nodes(mesh);
  Medium medium = {.rate = pool_array(pool, nodes), .impurities = impurities};
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++) {
    medium.force[axis] = pool_array(pool, nodal_cells(mesh));
    medium.fitting[axis] = pool_items(pool, nodes / LINE_NODES + 1, sizeof(Fitting));
  }
  return medium;
}
