#include "slab/space/stencil.h"

static const Stencil stencils[] = {
    {.order = 1,
     .reach = 1,
     .mean = {1. / 2},
     .jump = {1},
     .gradient = {1},
     .free = {1, {1}},
     .pinned = {3, {3, -3, 1}},
     .wall_value = {2. / 6, 5. / 6, -1. / 6},
     .wall_slope = {-1, 1}},
    {.order = 3,
     .reach = 2,
     .mean = {7. / 12, -1. / 12},
     .jump = {1. / 2, -1. / 6},
     .gradient = {15. / 12, -1. / 12},
     .free = {3, {3, -3, 1}},
     .pinned = {4, {4, -6, 4, -1}},
     .wall_value = {3. / 12, 13. / 12, -5. / 12, 1. / 12},
     .wall_slope = {-11. / 12, 9. / 12, 3. / 12, -1. / 12}},
    {.order = 5,
     .reach = 3,
     .mean = {37. / 60, -8. / 60, 1. / 60},
     .jump = {1. / 3, -1. / 6, 1. / 30},
     .gradient = {245. / 180, -25. / 180, 2. / 180},
     .free = {4, {4, -6, 4, -1}},
     .pinned = {5, {5, -10, 10, -5, 1}},
     .wall_value = {12. / 60, 77. / 60, -43. / 60, 17. / 60, -3. / 60},
     .wall_slope = {-10. / 12, 5. / 12, 9. / 12, -5. / 12, 1. / 12}},
};

const Stencil *stencil_of_order(int order) {
  return &stencils[order / 2];
}
