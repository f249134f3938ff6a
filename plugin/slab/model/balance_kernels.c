/* The balance, for LANES faces at once. Compiled once for each vector width. */
#include "slab/model/balance.h"

#include "base/lanes.h"

/* Of the potential across a cell. Beyond it one side of the cell is empty to round-off. */
static const double LARGEST_RISE = 20;

/* Where e varies around a face by less than this share, squared, its shape says little about the
 * density's, and the amplitude becomes the ratio of their means. */
static const double FLAT = 0.01;

/* (exp(x) - 1) / x for x from 0 to 2 LARGEST_RISE: a series at x / 2^8, doubled 8 times. */
INLINE Lanes mean_exponential(Lanes x) {
  enum { DOUBLINGS = 8, TERMS = 10 };
  Lanes y = x * (1. / (1 << DOUBLINGS)), mean = splat(1);
  for (int n = TERMS; n > 1; n--)
    mean = 1 + mean * y * (1. / n);
  for (int i = 0; i < DOUBLINGS; i++) {
    mean += 0.5 * y * mean * mean;
    y += y;
  }
  return mean;
}

INLINE Lanes width_at(const Scheme *scheme, int cell) {
  return scheme->grading ? load(scheme->mesh.width + cell) : splat(scheme->mesh.dx);
}

/* The potential in a cell is a line and a parabola's bump, which raises the mean of e. */
static void shape_cells(const Balance *balance, const Scheme *scheme, Coefficient field) {
  for (int i = 0; i < scheme->mesh.cells; i += LANES) {
    const Lanes width = width_at(scheme, i);
    const Lanes rise = clamp(-width * load(field.mean + i), LARGEST_RISE), size = absolute(rise);
    const Lanes low = 1 / mean_exponential(2 * size);
    const Lanes left = low + (size - rise), right = low + (size + rise);
    const Lanes bump =
        clamp(2 * width * load(field.tilt + i), LARGEST_RISE) / (1 + rise * rise * (1. / 15));
    const Lanes scale = (bump + root(1 + bump * bump)) / (left * right);
    const Lanes over_left = scale * right, over_right = scale * left;
    const Lanes per_both = 1 / (over_left * over_right);
    store(balance->over_left + i, over_left);
    store(balance->over_right + i, over_right);
    store(balance->growth + i, over_left * over_left * per_both);
    store(balance->decay + i, over_right * over_right * per_both);
    store(balance->counts + i, splat(1));
  }
}

/* `u` is the cell beside the wall, and `step` leads inward. */
static void extend_beyond(const Scheme *scheme, int side, double *u, ptrdiff_t step) {
  for (int ghost = 1; ghost <= MAX_REACH; ghost++, u -= step) {
    const Extension *extension =
        scheme->grading ? &scheme->grading->ghost[side][ghost - 1] : &scheme->stencil->free;
    double sum = u[0];
    for (int j = 1; j < extension->cells; j++)
      sum += extension->weight[j] * (u[j * step] - u[0]);
    u[-step] = sum;
  }
}

/* An extrapolated ghost holds its e over that at the wall, and hands that face on unchanged. */
static void shape_ghosts(const Balance *balance, const Scheme *scheme, int side) {
  const Mesh *mesh = &scheme->mesh;
  const int step = side == LEFT ? 1 : -1, wall = side == LEFT ? 0 : mesh->cells - 1;
  double line[MAX_REACH + MAX_FIT], *e = line + MAX_REACH, face = 1;
  for (int j = 0; j < MAX_FIT; j++) {
    e[j] = face * (side == LEFT ? balance->over_left : balance->over_right)[wall + j * step];
    face *= (side == LEFT ? balance->growth : balance->decay)[wall + j * step];
  }
  extend_beyond(scheme, side, e, 1);
  const bool extended = scheme->one_sided[side], same_way = mesh_is_periodic(mesh);
  for (int distance = 1; distance <= MAX_REACH; distance++) {
    const int ghost = wall - distance * step, image = mesh_image(mesh, ghost);
    const double left = balance->over_left[image], right = balance->over_right[image];
    balance->over_left[ghost] = extended ? e[-distance] : same_way ? left : right;
    balance->over_right[ghost] = extended ? e[-distance] : same_way ? right : left;
    balance->growth[ghost] = extended ? 1 : (same_way ? balance->growth : balance->decay)[image];
    balance->decay[ghost] = extended ? 1 : (same_way ? balance->decay : balance->growth)[image];
    balance->counts[ghost] = !extended;
  }
}

/* Least squares for density = a e + b, with a pull towards b = 0 that holds only where e is flat.
 * Any multiple of e gets its own amplitude exactly. */
INLINE void fit_amplitude(const Balance *balance, int reach, int face, const Lanes *e) {
  Lanes counts[WINDOW_CELLS], count = splat(0), sum = splat(0), variance = splat(0);
  for (int m = 0; m < WINDOW_CELLS; m++) {
    const bool within = m >= MAX_REACH - reach && m < MAX_REACH + reach;
    counts[m] = within ? load(balance->counts + face + m - MAX_REACH) : splat(0);
    count += counts[m];
    sum += counts[m] * e[m];
  }
  const Lanes mean = sum / count;
  for (int m = 0; m < WINDOW_CELLS; m++)
    variance += counts[m] * (e[m] - mean) * (e[m] - mean);
  const Lanes flat = FLAT * mean * sum, flatness = flat / (flat + variance);
  const Lanes pull = FLAT * flatness * flatness * mean, scale = 1 / (variance + pull * sum);
  for (int m = 0; m < WINDOW_CELLS; m++)
    store(balance->fit[m] + face, counts[m] * scale * (e[m] - mean + pull));
}

static void shape_faces(const Balance *balance, const Scheme *scheme) {
  const Stencil stencil = *scheme->stencil;
  const Grading *grading = scheme->grading;
  for (int face = 0; face <= scheme->mesh.cells; face += LANES) {
    Lanes e[WINDOW_CELLS], ahead = splat(1), behind = splat(1);
    Lanes mean = splat(0), jump = splat(0);
    for (int j = 0; j < MAX_REACH; j++) {
      const Lanes right = e[MAX_REACH + j] = ahead * load(balance->over_left + face + j);
      const Lanes left = e[MAX_REACH - 1 - j] = behind * load(balance->over_right + face - 1 - j);
      ahead *= load(balance->growth + face + j);
      behind *= load(balance->decay + face - 1 - j);
      mean += stencil.mean[j] * ((right - 1) + (left - 1));
      jump += stencil.jump[j] * (right - left);
    }
    if (grading) {
      mean = 0.5 * (e[MAX_REACH] + e[MAX_REACH - 1]) - 1;
      jump = splat(0);
      for (int m = 0; m < FACE_STEPS; m++) {
        mean += load(grading->mean[m] + face) * (e[m + 1] - e[m]);
        jump += load(grading->jump[m] + face) * (e[m + 1] - e[m]);
      }
    }
    store(balance->mean_error + face, -mean);
    store(balance->jump_error + face, -jump);
    fit_amplitude(balance, stencil.reach, face, e);
  }
}

/* The exact mean of E e is minus half the rise of e across the cell, over its width. */
static void shape_force(const Balance *balance, const Scheme *scheme, Coefficient field) {
  for (int i = 0; i < scheme->mesh.cells; i += LANES) {
    const Lanes over_left = load(balance->over_left + i),
                over_right = load(balance->over_right + i);
    const Lanes per_both = 1 / (over_left * over_right);
    const Lanes left = over_right * per_both, right = over_left * per_both;
    const Lanes behind = scheme->grading ? load(scheme->mesh.slope_behind + i) : splat(0.5);
    const Lanes ahead = scheme->grading ? load(scheme->mesh.slope_ahead + i) : splat(0.5);
    const Lanes rise = behind * (1 - left * load(balance->over_right + i - 1)) +
                       ahead * (right * load(balance->over_left + i + 1) - 1);
    const Lanes error = 0.5 * (left - right) / width_at(scheme, i) - load(field.mean + i) -
                        load(field.tilt + i) * rise;
    store(balance->force_error[LEFT] + i, 0.5 * error * over_left);
    store(balance->force_error[RIGHT] + i, 0.5 * error * over_right);
  }
}

static void shape(const Balance *balance, const Scheme *scheme, Coefficient field) {
  shape_cells(balance, scheme, field);
  shape_ghosts(balance, scheme, LEFT);
  shape_ghosts(balance, scheme, RIGHT);
  shape_faces(balance, scheme);
  shape_force(balance, scheme, field);
}

static void apply(const Balance *balance, const Scheme *scheme, const double *density,
                  ptrdiff_t stride) {
  const int cells = scheme->mesh.cells;
  for (int i = 0; i < cells; i++)
    balance->density[i] = density[i * stride];
  for (int j = 0; j < MAX_REACH; j++) {
    balance->density[-1 - j] = balance->density[mesh_image(&scheme->mesh, -1 - j)];
    balance->density[cells + j] = balance->density[mesh_image(&scheme->mesh, cells + j)];
  }
  for (int face = 0; face <= cells; face += LANES) {
    Lanes amplitude = splat(0);
    for (int m = 0; m < WINDOW_CELLS; m++)
      amplitude += load(balance->fit[m] + face) * load(balance->density + face + m - MAX_REACH);
    store(balance->amplitude + face, amplitude);
    store(balance->corrections.mean + face, amplitude * load(balance->mean_error + face));
    store(balance->corrections.jump + face, amplitude * load(balance->jump_error + face));
  }
  for (int i = 0; i < cells; i += LANES)
    store(balance->corrections.force + i,
          load(balance->force_error[LEFT] + i) * load(balance->amplitude + i) +
              load(balance->force_error[RIGHT] + i) * load(balance->amplitude + i + 1));
}

const BalanceKernels KERNEL_NAME(balance_kernels) = {shape, apply};
