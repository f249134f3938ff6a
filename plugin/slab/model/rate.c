#include "slab/model/rate.h"

#include "base/function.h"
#include "base/wording.h"
#include <math.h>

static const double GAUSS_NODE = 0.28867513459481288; /* 1/sqrt(12) */

/* A piece of a cell is halved until Gauss's rule and Simpson's agree to this share of the rate. */
static const double PIECE_ERROR = 1e-6;
enum { MAX_DEPTH = 20, MAX_CELL_NODES = 400 };

typedef struct Placing {
  Rate *rate;
  double centre, width, strong_field;
  ptrdiff_t count, capacity, cell_start;
  bool out_of_memory;
} Placing;

static double value_at(const Rate *rate, double x, double field) {
  return function_at(&rate->problem->rate, &(arkbolt_point){.x = x, .field = field});
}

/* The ends are taken just inside, since a jump on a face needs no nodes. */
static bool is_rough(const Placing *placing, double from, double to, double field) {
  static const double AT[] = {-0.5 + 1e-7, 0, 0.5 - 1e-7, -0.28867513459481288,
                              0.28867513459481288};
  static const double WEIGHT[] = {1. / 6, 4. / 6, 1. / 6, -0.5, -0.5};
  double miss = 0, size = 0;
  for (int i = 0; i < 5; i++) {
    const double position = (from + to) / 2 + (to - from) * AT[i];
    const double value =
        value_at(placing->rate, placing->centre + placing->width * position, field);
    miss += WEIGHT[i] * value;
    size += fabs(value) / 5;
  }
  return fabs(miss) * (to - from) > PIECE_ERROR * size;
}

static void place(Placing *placing, double from, double to, int depth) {
  Rate *rate = placing->rate;
  if (depth < MAX_DEPTH && placing->count - placing->cell_start < MAX_CELL_NODES &&
      (is_rough(placing, from, to, 0) ||
       (rate->uses_field && is_rough(placing, from, to, placing->strong_field)))) {
    place(placing, from, (from + to) / 2, depth + 1);
    place(placing, (from + to) / 2, to, depth + 1);
    return;
  }
  if (placing->count + 2 > placing->capacity) {
    RateNode *grown = realloc(rate->nodes, (size_t)(2 * placing->capacity + 64) * sizeof *grown);
    placing->out_of_memory |= !grown;
    if (!grown)
      return;
    rate->nodes = grown;
    placing->capacity = 2 * placing->capacity + 64;
  }
  for (int side = -1; side <= 1; side += 2)
    rate->nodes[placing->count++] =
        (RateNode){(from + to) / 2 + side * GAUSS_NODE * (to - from), (to - from) / 2};
}

/* A breakpoint in a thin layer is the end of two pieces, which both see it. */
static bool place_nodes(Rate *rate, const Mesh *mesh, double strong_field) {
  Placing placing = {.rate = rate, .strong_field = strong_field};
  for (int i = 0; i < mesh->cells; i++) {
    placing.centre = mesh_centre(mesh, i);
    placing.width = mesh_width(mesh, i);
    placing.cell_start = rate->first_node[i] = placing.count;
    const double right = mesh_face(mesh, i + 1);
    for (double x = mesh_face(mesh, i), from = -0.5; x < right;) {
      x = breakpoints_next(mesh->breakpoints, x, right);
      const double to = x < right ? (x - placing.centre) / placing.width : 0.5;
      place(&placing, from, to, 0);
      from = to;
    }
  }
  rate->first_node[mesh->cells] = placing.count;
  return !placing.out_of_memory;
}

/* A device's rate and field are scaled numbers, which would tell its author nothing. */
static bool refuse(const Rate *rate, double x, double field, double value, arkbolt_error *error) {
  const arkbolt_problem *problem = rate->problem;
  const char *key = key_text(problem, "collision.rate");
  char place[128] = "";
  if (rate->varies)
    (void)snprintf(place, sizeof place,
                   rate->uses_field && !problem->x_unit.text ? " at x = %s, field = %g"
                                                             : " at x = %s",
                   X_TEXT(problem, x), field);
  const arkbolt_code code = isfinite(value) ? ARKBOLT_CODE_INPUT : ARKBOLT_CODE_NOT_FINITE;
  if (problem->x_unit.text)
    report_error(error, code, key, "the mobility must be positive and finite, but is not%s", place);
  else
    report_error(error, code, key, "the rate must be positive and finite, but is %g%s", value,
                 place);
  report_where(error, problem, rate->varies ? x : NAN, NAN);
  return false;
}

/* A built-in field is balanced by diffusion, and heats nothing. So a field counts in full only
 * where the drift along it has reached that of a uniform bar, and not at all where there is none.
 */
static double heating_field(const Rate *rate, int cell, double field, double full_rate) {
  const double share = fmin(fmax(rate->drift[cell] * full_rate / (rate->unit_drift * field), 0), 1);
  return fabs(field) * share * (2 - share);
}

/* Across a jump the tilt describes nothing and could outweigh the mean, so it fades. */
bool rate_sample(const Rate *rate, const Mesh *mesh, Coefficient field, double *mean, double *tilt,
                 arkbolt_error *error) {
  for (int i = 0; i < mesh->cells; i++) {
    const double centre = mesh_centre(mesh, i), width = mesh_width(mesh, i);
    double sum = 0, moment = 0;
    for (ptrdiff_t n = rate->first_node[i]; n < rate->first_node[i + 1]; n++) {
      const RateNode node = rate->nodes[n];
      const double x = centre + width * node.position;
      const double here = field.mean ? field.mean[i] + 12 * field.tilt[i] * node.position : 0;
      double strength = fabs(here), value = value_at(rate, x, strength);
      if (rate->drift && here != 0) {
        strength = heating_field(rate, i, here, value);
        value = strength < fabs(here) ? value_at(rate, x, strength) : value;
      }
      if (!(value > 0 && isfinite(value)))
        return refuse(rate, x, strength, value, error);
      sum += node.share * value;
      moment += node.share * value * node.position;
    }
    const double change = 12 * moment / sum;
    mean[i] = sum / rate->typical;
    tilt[i] = moment / rate->typical / (1 + change * change * change * change);
    if (rate->raised[i] > 0) {
      mean[i] = rate->raised[i];
      tilt[i] = 0;
    }
  }
  return true;
}

arkbolt_status rate_create(Rate *rate, const arkbolt_problem *problem, const Mesh *mesh,
                           double strong_field, arkbolt_error *error) {
  const arkbolt_function *function = &problem->rate;
  *rate = (Rate){.problem = problem,
                 .typical = 1,
                 .varies = function_uses(function, ARKBOLT_ARG_X | ARKBOLT_ARG_FIELD) ||
                           problem_has_deep_barrier(problem),
                 .uses_field = function_uses(function, ARKBOLT_ARG_FIELD)};
  if (!rate->varies) {
    rate->typical = value_at(rate, mesh->x_min, 0);
    return (rate->typical > 0 && isfinite(rate->typical)) ||
                   refuse(rate, 0, 0, rate->typical, error)
               ? ARKBOLT_OK
               : ARKBOLT_BAD_INPUT;
  }
  rate->first_node = calloc((size_t)mesh->cells + 1, sizeof *rate->first_node);
  rate->resting = array_create(5 * (ptrdiff_t)mesh->cells);
  if (!rate->first_node || !rate->resting || !place_nodes(rate, mesh, strong_field))
    return NO_MEMORY(error);
  rate->mean = rate->resting + mesh->cells;
  rate->tilt = rate->mean + mesh->cells;
  rate->raised = rate->tilt + 2 * (ptrdiff_t)mesh->cells;
  rate->drift = problem->heating_field && rate->uses_field ? rate->tilt + mesh->cells : NULL;
  if (!rate_sample(rate, mesh, (Coefficient){0}, rate->mean, rate->tilt, error))
    return ARKBOLT_BAD_INPUT;
  rate->typical = mesh_integral(mesh, rate->mean, 1) / mesh->length;
  for (int i = 0; i < mesh->cells; i++) {
    rate->resting[i] = rate->mean[i] /= rate->typical;
    rate->tilt[i] /= rate->typical;
  }
  return ARKBOLT_OK;
}

void rate_destroy(Rate *rate) {
  free(rate->first_node);
  free(rate->nodes);
  free(rate->resting);
  *rate = (Rate){0};
}

void strength_sample(const Mesh *mesh, Coefficient field, double *mean, double *tilt) {
  for (int i = 0; i < mesh->cells; i++) {
    const double left = fabs(field.mean[i] - 12 * GAUSS_NODE * field.tilt[i]);
    const double right = fabs(field.mean[i] + 12 * GAUSS_NODE * field.tilt[i]);
    mean[i] = (left + right) / 2;
    tilt[i] = GAUSS_NODE * (right - left) / 2;
  }
}
