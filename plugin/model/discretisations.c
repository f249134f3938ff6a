/* The one place that knows the discretisations by name. */
#include "model/create.h"

#include "slab/table/table.h"

const Operations *operations_for(const arkbolt_problem *problem) {
  (void)problem;
  return &slab_operations;
}
