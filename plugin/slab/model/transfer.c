/* A state on another mesh or velocity rule, with the same mass, and the same mean flux. */
#include "slab/model/system.h"

#include "slab/velocity/remap.h"
#include <math.h>

/* A cell whose charge is under this share of its least doping is neutral. */
static const double NEUTRAL = 0.1;

/* The share of a parabola's slope and curvature that keeps its sign; `u` is the middle mean. */
static double sign_keeping_share(Fit fit, const double *u, ptrdiff_t stride, double mean) {
  const double swing =
      fabs(slope_of(fit.slope, u, stride)) / 2 + fabs(slope_of(fit.curvature, u, stride)) / 6;
  const bool one_sign = u[-stride] * u[0] >= 0 && u[0] * u[stride] >= 0;
  return one_sign && swing > fabs(mean) ? fabs(mean) / swing : 1;
}

/* The weights of the two differences in a parabola's mean from s = a to s = b, less its own. */
static Slope part_of(Fit fit, double a, double b, double share) {
  const double line = share * (a + b) / 2, bend = share * ((a * a + a * b + b * b) / 3 - 1. / 12);
  return (Slope){line * fit.slope.behind + bend * fit.curvature.behind,
                 line * fit.slope.ahead + bend * fit.curvature.ahead};
}

/* In a neutral cell that is wider than the Debye length, the density follows the doping. Anything
 * else would put a charge there whose potential is far beyond the device's. */
static double follow_doping(const System *from, const double *old, int cell, double a, double b) {
  const Mesh *mesh = &from->scheme.mesh;
  const double width = mesh_width(mesh, cell), doping = from->doping[cell];
  const double charge = old[(ptrdiff_t)cell * from->cell_size] - doping;
  if (!system_has_poisson(from) || 2 * doping * width * width < from->problem.gamma)
    return NAN;
  Extrema extrema = extrema_empty();
  (void)cell_mean(&from->problem.doping, mesh, cell, (arkbolt_point){0}, NULL, &extrema);
  if (!(fabs(charge) < NEUTRAL * extrema.least))
    return NAN;
  const Mesh part = {.cells = 1,
                     .x_min = a,
                     .x_max = b,
                     .length = b - a,
                     .dx = b - a,
                     .breakpoints = mesh->breakpoints};
  return charge + cell_mean(&from->problem.doping, &part, 0, (arkbolt_point){0}, NULL, &extrema);
}

/* Adds `weight` times the mean from a to b, which lie in one old cell. */
static void add_part(const System *from, const double *old, int cell, double a, double b,
                     double weight, double *sum) {
  const Mesh *mesh = &from->scheme.mesh;
  const ptrdiff_t size = from->cell_size;
  const double centre = mesh_centre(mesh, cell), width = mesh_width(mesh, cell);
  const double *own = old + cell * size;
  const Fit fit = mesh_fit(mesh, cell);
  const double *middle = old + fit.middle * size;
  const bool whole = a == mesh_face(mesh, cell) && b == mesh_face(mesh, cell + 1);
  const Slope part = part_of(fit, (a - centre) / width, (b - centre) / width,
                             whole ? 0 : sign_keeping_share(fit, middle, size, own[0]));
  const double neutral = whole ? NAN : follow_doping(from, old, cell, a, b);
  sum[0] += weight * (isnan(neutral) ? own[0] + slope_of(part, middle, size) : neutral);
  for (ptrdiff_t k = 1; k < size; k++)
    sum[k] += weight * (own[k] + slope_of(part, middle + k, size));
}

bool system_transfer(const System *from, const double *old, const System *to, double *state) {
  const Mesh *source = &from->scheme.mesh, *target = &to->scheme.mesh;
  Remap remap;
  Pool pool = {0};
  if (!remap_create(&remap, &from->rule, &to->rule, &pool))
    return false;
  for (int i = 0, cell = 0; i < target->cells; i++) {
    const double left = mesh_face(target, i), right = mesh_face(target, i + 1);
    double mean[2 * MAX_SPEEDS];
    array_zero(mean, from->cell_size);
    for (;; cell++) {
      const double end = mesh_face(source, cell + 1);
      const double a = fmax(left, mesh_face(source, cell)), b = fmin(right, end);
      if (b > a)
        add_part(from, old, cell, a, b, (b - a) / (right - left), mean);
      if (end >= right || cell == source->cells - 1)
        break;
    }
    remap_cell(&remap, false, mean, state + (ptrdiff_t)i * to->cell_size);
  }
  pool_free(&pool);
  return true;
}
