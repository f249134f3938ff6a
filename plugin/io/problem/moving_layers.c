#include "io/problem/moving_layers.h"

#include <math.h>
#include <stdlib.h>

/* Of the domain: a thinner layer may fall between the samples of every first mesh. */
static const double THINNEST = 1e-3;

/* Of the values beside it: a layer that stands out by less is none. */
static const double FAINTEST = 1e-3;

/* Where the other variables are held, as shares of their spans. None is round. */
static const double HELD_AT[] = {0.0131, 0.187, 0.382, 0.618, 0.854, 0.983};

/* The places of a source at the last time that was asked for, in the model's units. */
typedef struct moving_places {
  const coefficient *source;
  transect along;
  double t;
  point_list points;
} moving_places;

static void destroy_places(void *data) {
  free(((moving_places *)data)->points.at);
}

static double next_place(const arkbolt_point *at, void *data) {
  moving_places *const self = data;
  point_list *const points = &self->points;
  if (at->t != self->t) {
    self->t = at->t;
    self->along.at.t = at->t * self->source->scale.t;
    points->count = 0;
    if (switches_find_all(self->source->formula, &self->along, points, NULL) != ARKBOLT_OK)
      points->count = 0; /* so many make a ripple, which no sample misses */
    for (size_t i = 0; i < points->count; i++)
      points->at[i] /= self->source->scale.x;
  }
  const size_t next = point_list_beyond(points, at->x);
  return next < points->count ? points->at[next] : INFINITY;
}

static double value_on(const coefficient *function, const transect *along, double place) {
  arkbolt_point at = along->at;
  *(along->variable == USES_X ? &at.x : &at.y) = place;
  return coefficient_at(function, &at);
}

/* Whether the function leaves the range of its values on both sides, as a steep edge does not. */
static bool stands_out(const coefficient *function, const transect *along, const double *places,
                       size_t count) {
  const double margin = (places[count - 1] - places[0]) / 2;
  const double before = value_on(function, along, fmax(places[0] - margin, along->from));
  const double after = value_on(function, along, fmin(places[count - 1] + margin, along->to));
  for (size_t i = 1; i < count; i++) {
    const double inside = value_on(function, along, (places[i - 1] + places[i]) / 2);
    if (fmax(inside - fmax(before, after), fmin(before, after) - inside) >
        FAINTEST * fmax(fabs(before), fabs(after)))
      return true;
  }
  return false;
}

/* The middle of a layer thinner than `width` that holds none of the fixed places; or NaN. */
static double find_thin_layer(const coefficient *function, const transect *along,
                              const point_list *fixed, double width) {
  point_list points = {0};
  double found = NAN;
  (void)switches_find_all(function->formula, along, &points, NULL);
  for (size_t first = 0, last = 0; first < points.count && isnan(found); first = ++last) {
    while (last + 1 < points.count && points.at[last + 1] - points.at[last] < width)
      last++;
    const double from = points.at[first], to = points.at[last];
    if (to - from < 4 * width &&
        point_list_beyond(fixed, from - width) == point_list_beyond(fixed, to + width) &&
        stands_out(function, along, points.at + first, last - first + 1))
      found = (from + to) / 2;
  }
  free(points.at);
  return found;
}

static arkbolt_status refuse_thin_layers(const coefficient_set *set, int index, unsigned variable,
                                         int named_cells, arkbolt_error *error) {
  const bool is_x = variable == USES_X;
  transect along = {variable, is_x ? set->x_min : 0, is_x ? set->x_max : set->depth,
                    .held = (USES_X | USES_Y | USES_T) & ~variable};
  const double share = fmin(THINNEST, 1.0 / fmax(named_cells, 1));
  point_list fixed = {0};
  arkbolt_status status = coefficient_breakpoints(set, index, variable, &fixed, error);
  point_list_sort(&fixed);
  int seen = 0; /* the tip of a wedge is thin on one line alone */
  for (int k = 0; status == ARKBOLT_OK && k < COUNT(HELD_AT); k++) {
    along.at = (arkbolt_point){.x = set->x_min + HELD_AT[k] * (set->x_max - set->x_min),
                               .y = HELD_AT[k] * set->depth,
                               .t = isfinite(set->end) ? HELD_AT[k] * set->end : 0};
    const double place =
        find_thin_layer(set->of_key[index], &along, &fixed, share * (along.to - along.from));
    if (!isnan(place) && ++seen == 2)
      status = REFUSE_VALUE(set->input, index, error,
                            "it has a layer that moves or lies aslant, as at %c = %.4g, and is "
                            "under %g of the domain thick. Widen it, or name cells as narrow",
                            is_x ? 'x' : 'y', place, share);
  }
  free(fixed.at);
  return status;
}

arkbolt_status moving_layers_follow(const coefficient_set *set, arkbolt_problem *problem,
                                    arkbolt_error *error) {
  const int spacings[] = {key_find("grid.spacing"), key_find("grid.spacing_y")};
  for (int i = 0; i < KEY_COUNT; i++) {
    const coefficient *const function = set->of_key[i];
    if (!function || !function->formula || i == spacings[0] || i == spacings[1])
      continue;
    const bool is_followed = function == problem->source.data && !(set->depth > 0);
    if (!is_followed && function->uses & USES_X)
      TRY(refuse_thin_layers(set, i, USES_X, problem->cells, error));
    if (function->uses & USES_Y)
      TRY(refuse_thin_layers(set, i, USES_Y, problem->cells_y, error));
    if (!is_followed || !(function->uses & USES_X) || !(function->uses & USES_T))
      continue;
    moving_places *const places = arena_allocate(set->memory, sizeof *places, destroy_places);
    if (!places)
      return NO_MEMORY(error);
    *places = (moving_places){function, {USES_X, set->x_min, set->x_max, .held = USES_T}, .t = NAN};
    problem->moving_breakpoint = (arkbolt_function){.evaluate = next_place, .data = places};
  }
  return ARKBOLT_OK;
}
