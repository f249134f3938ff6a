/* The cells per length go as sqrt(|u_xx| / range of u), which evens out the error of linear
 * interpolation. That needs no order of accuracy, and so serves at jumps and in layers too. */
#include "command/simulation/remesh.h"

#include "command/support/support.h"
#include "measure/widths.h"

#include <math.h>
#include <stdlib.h>

static const double EVEN_SHARE = 0.3; /* of the cells, which are spread evenly */
static const double GROWTH = 0.15;    /* of the width from one cell to the next, at most */

/* A profile that varies by less than this share of its size is flat but for noise. */
static const double FLAT = 1e-7;

/* Raises `demand` to what the cell values u ask for. Variations under `scale` count for less. */
static void add_profile(Cells mesh, const double *u, double scale, double *demand) {
  double least = INFINITY, most = -INFINITY;
  for (int i = 0; i < mesh.count; i++) {
    least = fmin(least, u[i]);
    most = fmax(most, u[i]);
  }
  if (!(most - least > FLAT * fmax(fabs(most), fabs(least))))
    return;
  for (int i = 0; i < mesh.count; i++) {
    const int at = i < 1 ? 1 : i > mesh.count - 2 ? mesh.count - 2 : i;
    const double left = (cell_width(mesh, at - 1) + cell_width(mesh, at)) / 2;
    const double right = (cell_width(mesh, at) + cell_width(mesh, at + 1)) / 2;
    const double bend =
        ((u[at + 1] - u[at]) / right - (u[at] - u[at - 1]) / left) * 2 / (left + right);
    demand[i] = fmax(demand[i], sqrt(fabs(bend) / fmax(most - least, scale)));
  }
}

/* The logarithm finds where a low density holds the current back, as in a barrier. */
static void add_snapshot(Cells mesh, const Snapshot *now, double largest_flux, double *demand) {
  double *u = allocate((size_t)mesh.count, sizeof *u);
  bool has_field = false, is_positive = true;
  for (int i = 0; i < mesh.count; i++) {
    has_field = has_field || now->potential[i] != now->potential[0];
    is_positive = is_positive && now->density[i] > 0;
    u[i] = (now->flux[i] + now->flux[i + 1]) / 2;
  }
  add_profile(mesh, u, largest_flux, demand);
  add_profile(mesh, now->density, 0, demand);
  add_profile(mesh, now->potential, 1, demand);
  for (int i = 0; is_positive && i < mesh.count; i++)
    u[i] = log(now->density[i]);
  if (has_field && is_positive)
    add_profile(mesh, u, 1, demand);
  free(u);
}

static double integral(Cells mesh, const double *values) {
  double sum = 0;
  for (int i = 0; i < mesh.count; i++)
    sum += values[i] * cell_width(mesh, i);
  return sum;
}

/* Cells per length, for one cell in all. */
static double *demand_of(Cells mesh, const Trace *run) {
  double *demand = allocate((size_t)mesh.count, sizeof *demand);
  double largest_flux = 0;
  const int first = run->count > 1;
  for (int k = first; k < run->count; k++)
    largest_flux = fmax(largest_flux, trace_flux(run, k));
  for (int k = 0; k < run->count; k++)
    add_snapshot(mesh, &run->snapshots[k], k < first ? INFINITY : largest_flux, demand);
  const double total = integral(mesh, demand), length = mesh.faces[mesh.count] - mesh.faces[0];
  for (int i = 0; i < mesh.count; i++)
    demand[i] = total > 0 ? (1 - EVEN_SHARE) * demand[i] / total + EVEN_SHARE / length : 1 / length;
  return demand;
}

spacing remesh(const Trace *run, bool periodic, int cells, bool may_add) {
  const Cells mesh = {run->cells, run->faces, periodic, GROWTH};
  const int n = mesh.count;
  spacing table = {n + 2, cells, allocate((size_t)n + 2, sizeof(double)),
                   allocate((size_t)n + 2, sizeof(double))};
  double *demand = demand_of(mesh, run), *width = table.width + 1;
  for (int i = 0; i < n; i++) {
    const double present = 1 / cell_width(mesh, i);
    demand[i] = may_add ? fmax(cells * demand[i], present) : (demand[i] + present / n) / 2;
    table.x[i + 1] = mesh.faces[i] + cell_width(mesh, i) / 2;
  }
  if (may_add)
    table.cells = (int)ceil(widths_for(mesh, demand, 1, width));
  else
    widths_fit(mesh, demand, cells, width);
  table.x[0] = mesh.faces[0];
  table.x[n + 1] = mesh.faces[n];
  table.width[0] = periodic ? (width[0] + width[n - 1]) / 2 : width[0];
  table.width[n + 1] = periodic ? table.width[0] : width[n - 1];
  free(demand);
  return table;
}

void spacing_clear(spacing *table) {
  free(table->x);
  free(table->width);
  *table = (spacing){0};
}
