/* Where Newton's method starts: on a coarser mesh, or at rest and then by continuation. */
#include "mesh/drift_diffusion.h"

#include "mesh/coarse_guess.h"
#include "mesh/drift_newton.h"
#include "mesh/drift_only.h"
#include "nonlinear/continuation.h"

enum { STEP_ITERATIONS = 16 };

/* The depletion approximation: bares the donors beside a wall until they hold this potential. */
static void deplete(const DriftNewton *newton, int side, double drop) {
  const DriftDiffusion *guess = newton->guess;
  const Mesh *mesh = guess->mesh;
  for (int depth = 0; depth < mesh->cells; depth++) {
    const int i = side == LEFT ? depth : mesh->cells - 1 - depth;
    drop -= guess->doping[i] * mesh_width(mesh, i) *
            fabs(mesh_centre(mesh, i) - (side == LEFT ? mesh->x_min : mesh->x_max)) /
            guess->problem->gamma;
    if (drop < 0)
      return;
    guess->density[i] *= UNDOPED;
  }
}

/* Boltzmann's density at a bias, in equilibrium with one end. It starts from neutrality. */
static bool come_to_rest(DriftNewton *newton, double bias, int side) {
  enum { MAX_ITERATIONS = 200 };
  const DriftDiffusion *guess = newton->guess;
  const double emitted = fmax(guess->inflow[LEFT], guess->inflow[RIGHT]);
  newton->bias = bias;
  newton->level = (side == LEFT ? 0 : bias) - 0.5 * log(guess->inflow[side]);
  if (!isfinite(newton->level))
    return false;
  for (int i = 0; i < guess->mesh->cells; i++)
    guess->density[i] = fmax(guess->doping[i], UNDOPED * emitted);
  deplete(newton, !side, newton->level - (side == LEFT ? bias : 0));
  for (int i = 0; i < guess->mesh->cells; i++)
    guess->potential[i] = newton->level + 0.5 * log(guess->density[i]);
  newton->at_rest = true;
  const bool converged = drift_newton_converge(newton, MAX_ITERATIONS) > 0;
  newton->at_rest = false;
  return converged;
}

/* From one bias to another, while the source grows. */
typedef struct Path {
  DriftNewton *newton;
  double first_bias, last_bias, span;
  double *saved; /* the last solution: its potentials, then its densities */
  int steps;
  bool is_stuck; /* steps in time have failed too */
} Path;

static void go_back(const Path *path) {
  const DriftDiffusion *guess = path->newton->guess;
  array_copy(guess->potential, path->saved, guess->mesh->cells);
  array_copy(guess->density, path->saved + guess->mesh->cells, guess->mesh->cells);
}

/* Where the velocity falls, a front jumps from cell to cell, and no short step can follow it. */
static Effort solve_at(void *data, double reached, double next) {
  static const double FOLD = 0.03; /* a step that fails, over the way so far */
  enum { MAX_STEPS = 150, EASY = 6 };
  Path *path = data;
  DriftNewton *newton = path->newton;
  const DriftDiffusion *guess = newton->guess;
  const ptrdiff_t cells = guess->mesh->cells;
  if (path->steps++ == MAX_STEPS)
    return EFFORT_ABANDONED;
  array_copy(path->saved, guess->potential, cells);
  array_copy(path->saved + cells, guess->density, cells);
  const double share = next / path->span;
  newton->bias = (1 - share) * path->first_bias + share * path->last_bias;
  newton->feed = drift_is_fed(guess) ? share : 0;
  const int count = drift_newton_converge(newton, STEP_ITERATIONS);
  if (count > 0)
    return count <= EASY ? EFFORT_EASY : EFFORT_HARD;
  go_back(path);
  if (next - reached < FOLD * reached && !path->is_stuck) {
    path->is_stuck = !drift_newton_creep(newton);
    if (!path->is_stuck)
      return EFFORT_EASY;
    go_back(path);
  }
  newton->follows_rate = !newton->follows_rate;
  return EFFORT_FAILED;
}

/* A barrier in reverse bias passes so little that the rest is in equilibrium with the other end. */
static bool is_blocking(const DriftDiffusion *guess, int side, double bias) {
  static const double BARRIER = 1e-3; /* what it emits, over the doping beside it */
  const double beyond_rest = bias - drift_diffusion_rest_bias(guess, bias);
  return guess->inflow[side] < BARRIER * guess->doping[side == LEFT ? 0 : guess->mesh->cells - 1] &&
         (side == LEFT ? beyond_rest > 0 : beyond_rest < 0);
}

static bool continue_to(DriftNewton *newton, double bias) {
  static const double FIRST_STEP = 4;
  const DriftDiffusion *guess = newton->guess;
  const int emitting = guess->inflow[LEFT] > 0 ? LEFT : RIGHT;
  if (guess->mesh->end[LEFT] != guess->mesh->end[RIGHT]) /* no current passes a mirror */
    return come_to_rest(newton, bias, emitting);
  const int barrier = is_blocking(guess, LEFT, bias) ? LEFT : RIGHT;
  bool begun = is_blocking(guess, barrier, bias) && come_to_rest(newton, bias, !barrier);
  for (int i = 0; i < guess->mesh->cells && begun; i++)
    guess->density[i] = fmax(guess->density[i], guess->inflow[barrier]);
  begun = begun && drift_newton_converge(newton, STEP_ITERATIONS);
  if (!begun && !come_to_rest(newton, drift_diffusion_rest_bias(guess, 0), emitting))
    return false;
  const double span = fmax(fabs(bias - newton->bias), FIRST_STEP);
  Path path = {newton, newton->bias, bias, span, .saved = array_reserve(2L * guess->mesh->cells)};
  const bool arrived = path.saved && continuation_follow(&(Continuation){0, span, FIRST_STEP, 0,
                                                                         solve_at, &path}) == span;
  free(path.saved);
  return arrived;
}

/* An iteration moves the edge of a depleted stretch by about a cell, so a coarser mesh finds it. */
static bool refine_coarser(DriftNewton *newton, double bias) {
  enum { FEWEST_CELLS = 48, ITERATIONS = 40 };
  const DriftDiffusion *guess = newton->guess;
  const ptrdiff_t room = guess->mesh->cells / 2 + 2;
  double *memory =
      guess->mesh->cells >= FEWEST_CELLS && guess->mesh->end[LEFT] == guess->mesh->end[RIGHT]
          ? array_create(5 * room)
          : NULL;
  if (!memory)
    return false;
  Mesh mesh;
  DriftDiffusion coarse = guess_coarsened(guess, &mesh, memory, room);
  const bool begun = drift_diffusion_solve(&coarse, bias);
  bool solved = false;
  newton->bias = bias;
  newton->feed = drift_is_fed(guess);
  for (int attempt = 0; begun && !solved && attempt < 3; attempt++) {
    guess_interpolate(&coarse, guess);
    newton->follows_rate = attempt == 0;
    solved = attempt < 2 ? drift_newton_converge(newton, ITERATIONS) : drift_newton_creep(newton);
  }
  free(memory);
  newton->feed = 0;
  newton->follows_rate = false;
  return solved;
}

bool drift_diffusion_solve(DriftDiffusion *guess, double bias) {
  const int from = bias > 0 ? LEFT : RIGHT;
  if (guess->problem->scattering == ARKBOLT_SCATTERING_PHONONS && !drift_is_fed(guess) &&
      !is_blocking(guess, from, bias) && drift_only_solve(guess, bias))
    return true;
  guess->flux = 0;
  array_zero(guess->density, guess->mesh->cells);
  if (guess->fluxes)
    array_zero(guess->fluxes, guess->mesh->cells + 1);
  Pool pool = {0};
  DriftNewton newton;
  const bool solved = drift_newton_create(&newton, &pool, guess) &&
                      (refine_coarser(&newton, bias) || continue_to(&newton, bias));
  pool_free(&pool);
  return solved;
}
