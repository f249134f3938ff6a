#include "ordinates/sheet/wells.h"

/* Lets each point leave by the neighbours that come before it in one order of the points. */
static bool flood(const Sheet *sheet, const double *potential, int sign, double *passes) {
  const int width = sheet_points_along(&sheet->mesh, 0);
  bool has_changed = false;
  for (int k = 0; k < sheet->points; k++) {
    const int point = sign > 0 ? k : sheet->points - 1 - k;
    const double beside = k % width > 0 ? passes[point - sign] : -INFINITY;
    const double above = k >= width ? passes[point - sign * width] : -INFINITY;
    const double pass = fmin(potential[point], fmax(beside, above));
    if (pass > passes[point]) {
      passes[point] = pass;
      has_changed = true;
    }
  }
  return has_changed;
}

Well wells_find_deepest(const Sheet *sheet, const double *potential, double filled,
                        double *passes) {
  Well deepest = {0};
  for (int point = 0; point < sheet->points; point++)
    passes[point] = sheet->conductor[point] == NO_ELECTRODE ? -INFINITY : potential[point];
  (void)flood(sheet, potential, 1, passes);
  for (int sign = -1; flood(sheet, potential, sign, passes);)
    sign = -sign;
  for (int node = 0; node < sheet->nodes; node++) {
    const int point = sheet->point[node];
    if (potential[point] >= filled && potential[point] - passes[point] > deepest.depth)
      deepest = (Well){node, potential[point] - passes[point]};
  }
  return deepest;
}
