/* The eigenvectors of the upwind derivatives decouple a cell's nodes: into one real mode and four
 * complex pairs, of which one each is kept. A mode has three equations in each element of energy.
 * LANES elements are solved at once, and then joined by what passes their edges. */
#include "ordinates/phase/phase_lanes.h"
#include "ordinates/plane/plane_sweep.h"

enum { PLANE_MODES = 5, STRETCH = ENERGY_NODES * LANES };

typedef struct Complex {
  Lanes real, imaginary;
} Complex;

/* A stretch of energies: in their own order, or by the nodes within the elements. */
typedef struct Triple {
  Lanes of[ENERGY_NODES];
} Triple;

#if LANES == 1
INLINE Triple by_nodes(Triple in) {
  return in;
}

INLINE Triple by_energies(Triple in) {
  return in;
}

INLINE Lanes from_upwind(Lanes x, Lanes beyond, int apart, bool rises) {
  (void)x, (void)apart, (void)rises;
  return beyond;
}

INLINE Lanes most_downwind(Lanes x, bool rises) {
  (void)rises;
  return x;
}
#else
#if LANES == 2
#define EACH_LANE(pick, j) pick(j, 0), pick(j, 1)
#elif LANES == 4
#define EACH_LANE(pick, j) pick(j, 0), pick(j, 1), pick(j, 2), pick(j, 3)
#else
#define EACH_LANE(pick, j)                                                                         \
  pick(j, 0), pick(j, 1), pick(j, 2), pick(j, 3), pick(j, 4), pick(j, 5), pick(j, 6), pick(j, 7)
#endif

/* The place in a triple that lane l of vector j comes from. */
#define NODE(j, l) (3 * (l) + (j))
#define ENERGY(j, l) (((j)*LANES + (l)) % 3 * LANES + ((j)*LANES + (l)) / 3)
#define FIRST_TWO(place) ((place) < 2 * LANES ? (place) : -1)
#define THIRD(place, l) ((place) < 2 * LANES ? (l) : (place)-LANES)
#define NODE_FIRST(j, l) FIRST_TWO(NODE(j, l))
#define NODE_THIRD(j, l) THIRD(NODE(j, l), l)
#define ENERGY_FIRST(j, l) FIRST_TWO(ENERGY(j, l))
#define ENERGY_THIRD(j, l) THIRD(ENERGY(j, l), l)
#define PICK(in, order, j)                                                                         \
  __builtin_shufflevector(                                                                         \
      __builtin_shufflevector((in).of[0], (in).of[1], EACH_LANE(order##_FIRST, j)), (in).of[2],    \
      EACH_LANE(order##_THIRD, j))

INLINE Triple by_nodes(Triple in) {
  return (Triple){{PICK(in, NODE, 0), PICK(in, NODE, 1), PICK(in, NODE, 2)}};
}

INLINE Triple by_energies(Triple in) {
  return (Triple){{PICK(in, ENERGY, 0), PICK(in, ENERGY, 1), PICK(in, ENERGY, 2)}};
}

#define BELOW(apart, l) ((l) >= (apart) ? (l) - (apart) : LANES + (l))
#define ABOVE(apart, l) ((l) + (apart) < LANES ? (l) + (apart) : LANES + (l))
#define UPWIND(apart)                                                                              \
  (rises ? __builtin_shufflevector(x, beyond, EACH_LANE(BELOW, apart))                             \
         : __builtin_shufflevector(x, beyond, EACH_LANE(ABOVE, apart)))

/* Each lane gets the one that lies 1, 2 or 4 upwind of it; or `beyond`, if none does. */
INLINE Lanes from_upwind(Lanes x, Lanes beyond, int apart, bool rises) {
  if (apart == 1)
    return UPWIND(1);
  return apart == 2 ? UPWIND(2) : UPWIND(4);
}

INLINE Lanes most_downwind(Lanes x, bool rises) {
  return splat(rises ? x[LANES - 1] : x[0]);
}
#endif

INLINE Complex times(Complex a, Complex b) {
  return (Complex){a.real * b.real - a.imaginary * b.imaginary,
                   a.real * b.imaginary + a.imaginary * b.real};
}

INLINE Complex plus_product(Complex a, Complex b, Complex c) {
  return (Complex){a.real + b.real * c.real - b.imaginary * c.imaginary,
                   a.imaginary + b.real * c.imaginary + b.imaginary * c.real};
}

INLINE Complex scaled(Lanes factor, Complex a) {
  return (Complex){factor * a.real, factor * a.imaginary};
}

INLINE Complex plus_multiple(Complex a, Lanes factor, Complex b) {
  return (Complex){a.real + factor * b.real, a.imaginary + factor * b.imaginary};
}

INLINE Complex real_plus_multiple(Lanes a, Lanes factor, Complex b) {
  return (Complex){a + factor * b.real, factor * b.imaginary};
}

INLINE Complex inverse(Complex a) {
  const Lanes per_square = 1 / (a.real * a.real + a.imaginary * a.imaginary);
  return (Complex){a.real * per_square, -a.imaginary * per_square};
}

/* Applies a matrix along both axes of a cell's nodes. */
INLINE void transform(const double matrix[LINE_NODES][LINE_NODES], Lanes z[MAX_CELL_NODES]) {
#pragma GCC unroll 6
  for (int line = 0; line < MAX_AXES_OF_SPACE * LINE_NODES; line++) {
    const ptrdiff_t step = line < LINE_NODES ? 1 : LINE_NODES;
    Lanes *own = z + line % LINE_NODES * (LINE_NODES / step);
    const Lanes first = own[0], second = own[step], third = own[2 * step];
#pragma GCC unroll 3
    for (int m = 0; m < LINE_NODES; m++)
      own[m * step] = matrix[m][0] * first + matrix[m][1] * second + matrix[m][2] * third;
  }
}

/* Of the modes: the real one, those that are complex along x, along y, and along both, with the
 * same sign and with opposite ones. */
typedef struct Amplitudes {
  Triple real[PLANE_MODES], imaginary[PLANE_MODES];
} Amplitudes;

/* The source at the energies from i on, with what enters through the upwind faces and from other
 * directions. */
INLINE void gather_side(const Ray *ray, const double *source, const double *f, ptrdiff_t i,
                        Lanes z[MAX_CELL_NODES]) {
  const Spectrum *spectrum = ray->sweep->equations->space.spectrum;
#pragma GCC unroll 9
  for (int k = 0; k < MAX_CELL_NODES; k++)
    z[k] = load_ahead(source + ray->node[k] + ray->row + i, ray->ahead);
  for (int g = 0; g < ray->turning.count; g++) {
    const Lanes factor = ray->turning.factor[g] * load(spectrum->bend + i);
    const double *giver = f + ray->turning.from[g] * spectrum->width + i;
#pragma GCC unroll 9
    for (int k = 0; k < MAX_CELL_NODES; k++)
      z[k] -= factor * load(giver + ray->node[k]);
    if (!ray->is_first)
      continue;
#pragma GCC unroll 9
    for (int k = 0; k < MAX_CELL_NODES; k++)
      __builtin_prefetch(giver + ray->node[k] + ray->ahead);
  }
#pragma GCC unroll 2
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++) {
    if (!ray->upwind[axis])
      continue;
    const Lanes lift = LIFT * ray->per_width[axis] * load(spectrum->speed + i);
#pragma GCC unroll 3
    for (int m = 0; m < LINE_NODES; m++) {
      const int k = m * nodal_node_step(1 - axis);
      const double *entering = ray->upwind[axis] + ray->node[k] + i;
      z[k] += lift * (axis == 0 ? load(entering) : load_ahead(entering, ray->ahead));
    }
  }
}

/* From the products of the two axes' parts, into vector v of each triple. */
INLINE void pair_parts(const Lanes z[MAX_CELL_NODES], int v, Amplitudes *modes) {
  const Complex found[PLANE_MODES] = {{z[0], splat(0)},
                                      {z[1], z[2]},
                                      {z[3], z[6]},
                                      {z[4] - z[8], z[5] + z[7]},
                                      {z[4] + z[8], z[5] - z[7]}};
#pragma GCC unroll 5
  for (int mode = 0; mode < PLANE_MODES; mode++) {
    modes->real[mode].of[v] = found[mode].real;
    modes->imaginary[mode].of[v] = found[mode].imaginary;
  }
}

INLINE void part_pairs(const Amplitudes *modes, int v, Lanes z[MAX_CELL_NODES]) {
  const Triple *real = modes->real, *imaginary = modes->imaginary;
  z[0] = real[0].of[v];
  z[1] = real[1].of[v];
  z[2] = imaginary[1].of[v];
  z[3] = real[2].of[v];
  z[6] = imaginary[2].of[v];
  z[4] = (real[4].of[v] + real[3].of[v]) / 2;
  z[8] = (real[4].of[v] - real[3].of[v]) / 2;
  z[5] = (imaginary[3].of[v] + imaginary[4].of[v]) / 2;
  z[7] = (imaginary[3].of[v] - imaginary[4].of[v]) / 2;
}

/* What the modes share of their matrices, and of the elements' edges. */
typedef struct Elements {
  Lanes matrix[ENERGY_NODES][ENERGY_NODES];
  Triple speed, lift, trace;
} Elements;

INLINE void prepare_elements(const Ray *ray, ptrdiff_t first, Elements *elements) {
  const ElementRun *run = &ray->sweep->runs[first / RUN_ENERGIES];
  const ptrdiff_t e = first % RUN_ENERGIES / ENERGY_NODES;
  const Way way = ray->along > 0 ? RISING : FALLING;
  const double *own = ray->loss + first;
  const Triple loss = by_nodes((Triple){{load(own), load(own + LANES), load(own + 2L * LANES)}});
#pragma GCC unroll 3
  for (int j = 0; j < ENERGY_NODES; j++) {
#pragma GCC unroll 3
    for (int l = 0; l < ENERGY_NODES; l++)
      elements->matrix[j][l] = ray->along * load(run->climb[way][j][l] + e);
    elements->matrix[j][j] += loss.of[j] + ray->own_turning * load(run->bend[j] + e);
    elements->speed.of[j] = load(run->speed[j] + e);
    elements->lift.of[j] = fabs(ray->along) * load(run->lift[way][j] + e);
    elements->trace.of[j] = load(run->trace[way][j] + e);
  }
}

/* A mode in each element: with nothing entering, and for a unit value at its upwind edge. */
typedef struct Solutions {
  Complex own[ENERGY_NODES], entered[ENERGY_NODES];
} Solutions;

/* By Cramer's rule. Only the diagonal is complex. */
INLINE void solve_elements(const Elements *elements, Complex slope, Triple real, Triple imaginary,
                           Solutions *solutions) {
  const Lanes(*c)[ENERGY_NODES] = elements->matrix;
  Complex diagonal[ENERGY_NODES], adjugate[ENERGY_NODES][ENERGY_NODES];
#pragma GCC unroll 3
  for (int j = 0; j < ENERGY_NODES; j++)
    diagonal[j] = real_plus_multiple(c[j][j], elements->speed.of[j], slope);
#pragma GCC unroll 3
  for (int j = 0; j < ENERGY_NODES; j++) {
    const int k = (j + 1) % ENERGY_NODES, l = (j + 2) % ENERGY_NODES;
    adjugate[j][j] = times(diagonal[k], diagonal[l]);
    adjugate[j][j].real -= c[k][l] * c[l][k];
    adjugate[j][k] = real_plus_multiple(c[j][l] * c[l][k], -c[j][k], diagonal[l]);
    adjugate[j][l] = real_plus_multiple(c[j][k] * c[k][l], -c[j][l], diagonal[k]);
  }
  const Complex per_determinant = inverse(
      plus_multiple(plus_multiple(times(diagonal[0], adjugate[0][0]), c[0][1], adjugate[1][0]),
                    c[0][2], adjugate[2][0]));
#pragma GCC unroll 3
  for (int j = 0; j < ENERGY_NODES; j++) {
    Complex own = times(adjugate[j][0], (Complex){real.of[0], imaginary.of[0]});
    Complex entered = scaled(elements->lift.of[0], adjugate[j][0]);
#pragma GCC unroll 2
    for (int l = 1; l < ENERGY_NODES; l++) {
      own = plus_product(own, adjugate[j][l], (Complex){real.of[l], imaginary.of[l]});
      entered = plus_multiple(entered, elements->lift.of[l], adjugate[j][l]);
    }
    solutions->own[j] = times(own, per_determinant);
    solutions->entered[j] = times(entered, per_determinant);
  }
}

INLINE Complex at_edge(const Elements *elements, const Complex *z) {
  const Lanes *trace = elements->trace.of;
  return plus_multiple(plus_multiple(scaled(trace[0], z[0]), trace[1], z[1]), trace[2], z[2]);
}

INLINE Complex upwind_of(Complex z, Complex beyond, int apart, bool rises) {
  return (Complex){from_upwind(z.real, beyond.real, apart, rises),
                   from_upwind(z.imaginary, beyond.imaginary, apart, rises)};
}

/* What enters each element, from what would leave it on its own and the share that it passes on.
 * The reach doubles with each step. `carried` goes from one stretch to the next. */
INLINE Complex join_elements(bool rises, Complex leaving, Complex passed, Complex *carried) {
  const Complex zero = {splat(0), splat(0)}, one = {splat(1), splat(0)}, first = *carried;
  leaving = plus_product(leaving, passed, upwind_of(zero, first, 1, rises));
#pragma GCC unroll 3
  for (int apart = 1; apart < LANES; apart *= 2) {
    leaving = plus_product(leaving, passed, upwind_of(leaving, zero, apart, rises));
    passed = times(passed, upwind_of(passed, one, apart, rises));
  }
  *carried = (Complex){most_downwind(leaving.real, rises), most_downwind(leaving.imaginary, rises)};
  return upwind_of(leaving, first, 1, rises);
}

INLINE void solve_modes(const Ray *ray, ptrdiff_t first, Amplitudes *modes, Complex *carried) {
  static const int SIGNS[PLANE_MODES][MAX_AXES_OF_SPACE] = {
      {0, 0}, {1, 0}, {0, 1}, {1, 1}, {1, -1}};
  const double *eigenvalue = ray->sweep->modes.slope, *per_width = ray->per_width;
  Elements elements;
  prepare_elements(ray, first, &elements);
#pragma GCC unroll 5
  for (int mode = 0; mode < PLANE_MODES; mode++) {
    const int x = SIGNS[mode][0], y = SIGNS[mode][1];
    const Complex slope = {
        splat(per_width[0] * eigenvalue[x ? COMPLEX_REAL : REAL_MODE] +
              per_width[1] * eigenvalue[y ? COMPLEX_REAL : REAL_MODE]),
        splat((x * per_width[0] + y * per_width[1]) * eigenvalue[COMPLEX_IMAGINARY])};
    Solutions solutions;
    solve_elements(&elements, slope, by_nodes(modes->real[mode]), by_nodes(modes->imaginary[mode]),
                   &solutions);
    const Complex leaving = at_edge(&elements, solutions.own),
                  passed = at_edge(&elements, solutions.entered);
    const Complex edge = ray->along > 0 ? join_elements(true, leaving, passed, carried + mode)
                                        : join_elements(false, leaving, passed, carried + mode);
    Triple real, imaginary;
#pragma GCC unroll 3
    for (int j = 0; j < ENERGY_NODES; j++) {
      const Complex z = plus_product(solutions.own[j], edge, solutions.entered[j]);
      real.of[j] = z.real;
      imaginary.of[j] = z.imaginary;
    }
    modes->real[mode] = by_energies(real);
    modes->imaginary[mode] = by_energies(imaginary);
  }
}

static void solve(const Ray *ray, const double *source, double *f) {
  const CellModes *line = &ray->sweep->modes;
  const ptrdiff_t width = ray->sweep->equations->space.spectrum->width;
  const ptrdiff_t stretches = (width + STRETCH - 1) / STRETCH;
  Complex carried[PLANE_MODES] = {0};
  for (ptrdiff_t step = 0; step < stretches; step++) {
    const ptrdiff_t first = STRETCH * (ray->along > 0 ? step : stretches - 1 - step);
    Amplitudes modes;
    for (int v = 0; v < ENERGY_NODES; v++) {
      const ptrdiff_t i = first + (ptrdiff_t)v * LANES;
      Lanes z[MAX_CELL_NODES] = {0};
      if (i < width)
        gather_side(ray, source, f, i, z);
      transform(line->of_node, z);
      pair_parts(z, v, &modes);
    }
    solve_modes(ray, first, &modes, carried);
    for (int v = 0; v < ENERGY_NODES && first + (ptrdiff_t)v * LANES < width; v++) {
      Lanes z[MAX_CELL_NODES];
      part_pairs(&modes, v, z);
      transform(line->at_node, z);
#pragma GCC unroll 9
      for (int k = 0; k < MAX_CELL_NODES; k++)
        store(f + ray->node[k] + ray->row + first + (ptrdiff_t)v * LANES, z[k]);
    }
  }
}

const RayKernels KERNEL_NAME(ray_kernels) = {solve};
