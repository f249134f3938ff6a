/* The one place that knows the discretisations by name. */
#include "model/create.h"

#include "ordinates/table/ordinates.h"
#include "ordinates/transistor/plane_table.h"
#include "slab/table/table.h"

const Operations *operations_for(const arkbolt_problem *problem) {
  if (problem->depth != 0 || problem->electrode_count != 0)
    return &plane_operations;
  if (!ordinates_are_wanted(problem))
    return &slab_operations;
  return problem->uniform ? &uniform_operations : &ordinate_operations;
}
