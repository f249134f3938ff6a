#include "io/problem/coefficient.h"

#include "io/problem/physics.h"

#include <math.h>
#include <stdlib.h>

static void destroy_coefficient(void *data) {
  coefficient *const self = data;
  expression_destroy(self->formula);
  attachment_release(self->source);
  surface_clear(&self->grid);
  free(self->by_doping.entries);
}

coefficient *coefficient_blank(coefficient_set *set, int index) {
  coefficient *const self = arena_allocate(set->memory, sizeof *self, destroy_coefficient);
  if (self) {
    self->scale = UNSCALED;
    self->takes = physics_variables(set->input, index);
  }
  set->of_key[index] = self;
  return self;
}

static arkbolt_status read_table(const coefficient_set *set, int index, coefficient *self,
                                 arkbolt_error *error) {
  const key *const entry = key_at(index);
  const assignment *const slot = &set->input->assignments[index];
  if (!argument_among(entry->variables))
    return REFUSE(error, "",
                  "only a function of x, t or field can be a table; write an expression");
  TRY(input_load(set->input, index, error));
  const snippet name = text_excerpt(value_file_name(slot->value));
  const table_request request = {name.text, strchr(entry->name, '.') + 1, entry->variables,
                                 set->host, .unit = entry->unit};
  if (physics_variables(set->input, index) & USES_Y) {
    TRY(surface_read(attachment_text(slot->attached), &request, &self->grid, error));
    self->uses = USES_Y | (self->grid.axes[0].count > 1 ? USES_X : 0U);
    if (self->grid.values)
      return surface_cover(&self->grid, name.text, (double[]){set->x_max, set->depth}, error);
  }
  self->source = attachment_share(slot->attached);
  TRY(attachment_table(self->source, &request, &self->rows, error));
  self->uses = self->rows->argument->variable;
  if (self->uses == USES_X)
    return table_cover(self->rows, name.text, set->x_min, set->x_max, &self->span, error);
  if (self->uses == USES_T)
    return table_cover_run(self->rows, name.text, set->end, set->host != CRYSTAL_NONE, &self->span,
                           error);
  return table_cover_all(self->rows, name.text, &self->span, error);
}

static arkbolt_status read_formula(const coefficient_set *set, int index, coefficient *self,
                                   arkbolt_error *error) {
  if (input_has_unit(set->input, index))
    return scope_quantity(set->names, index, &self->constant, error);
  TRY(expression_create(input_value(set->input, index), physics_variables(set->input, index),
                        &set->names->constants, &self->formula, error));
  self->uses = expression_uses(self->formula);
  self->constant = expression_at(self->formula, &(arkbolt_point){0}, 0);
  if (self->uses == USES_T && !isfinite(self->constant))
    return REFUSE(error, "", "%s is not finite at t = 0", set->input->assignments[index].key);
  if (self->uses)
    return ARKBOLT_OK;
  expression_destroy(self->formula);
  self->formula = NULL;
  return isfinite(self->constant) ? ARKBOLT_OK : REFUSE(error, "", "the value is not finite");
}

arkbolt_status coefficient_create(coefficient_set *set, int index, arkbolt_error *error) {
  coefficient *const self = coefficient_blank(set, index);
  if (!self)
    return NO_MEMORY(error);
  const char *const text = input_value(set->input, index);
  if (value_file_name(text))
    return read_table(set, index, self, error);
  const arkbolt_status status = read_formula(set, index, self, error);
  if (status != ARKBOLT_OK && !set->names->located && argument_among(key_at(index)->variables) &&
      value_looks_like_path(text))
    return REFUSE(error, "", "to read a table, write file:%s", text_excerpt(text).text);
  return status;
}

/* `by_doping` is the doping, or for a law the mobility at rest. */
static double value_with(const coefficient *self, const arkbolt_point *at, double by_doping) {
  if (self->law)
    return mobility_in_field(self->law, by_doping, at->field);
  if (self->formula)
    return expression_at(self->formula, at, by_doping);
  if (self->grid.values)
    return surface_at(&self->grid, at->x, at->y);
  if (!self->rows)
    return self->constant;
  return table_span_at(&self->span, self->uses == USES_X       ? at->x
                                    : self->uses == USES_T     ? at->t
                                    : self->uses == USES_FIELD ? at->field
                                                               : by_doping);
}

static double by_doping_at(const coefficient *self, const arkbolt_point *at) {
  const double doping = value_with(self->doping, at, 0);
  return self->law ? mobility_at_rest(self->law, doping) : doping;
}

double coefficient_at(const coefficient *self, const arkbolt_point *at) {
  return value_with(self, at, self->uses & USES_DOPING ? by_doping_at(self, at) : 0);
}

/* A mobility that follows the field is read at the same places in every evaluation. */
static double cached_at(coefficient *self, const arkbolt_point *at) {
  if (!(self->uses & USES_DOPING))
    return value_with(self, at, 0);
  if (self->doping->uses & USES_Y)
    return coefficient_at(self, at);
  const cache_entry *const known = cache_find(&self->by_doping, at->x);
  return value_with(self, at,
                    known ? known->value
                          : cache_store(&self->by_doping, at->x, by_doping_at(self, at)));
}

static double evaluate_scaled(const arkbolt_point *at, void *data) {
  coefficient *const self = data;
  const rescaling *const scale = &self->scale;
  const arkbolt_point physical = {at->x * scale->x,
                                  at->v,
                                  at->w,
                                  at->t * scale->t,
                                  at->density * scale->density,
                                  at->field * scale->field,
                                  at->y * scale->x};
  const double value = cached_at(self, &physical);
  if (self->is_unsigned && value < 0)
    return NAN;
  if (scale->is_reciprocal)
    return scale->factor / value;
  return scale->factor * value + scale->offset;
}

/* The module has no bit for w, so a kernel ignores v only if it uses neither velocity. */
static unsigned ignored_arguments(unsigned takes, unsigned uses) {
  return (takes & ~uses & USES_Y ? ARKBOLT_ARG_Y : 0U) | (uses & USES_X ? 0U : ARKBOLT_ARG_X) |
         (uses & (USES_V | USES_W) ? 0U : ARKBOLT_ARG_V) | (uses & USES_T ? 0U : ARKBOLT_ARG_T) |
         (uses & (USES_RHO | USES_DENSITY) ? 0U : ARKBOLT_ARG_DENSITY) |
         (takes & ~uses & USES_FIELD ? ARKBOLT_ARG_FIELD : 0U);
}

arkbolt_function coefficient_function(coefficient *self) {
  const unsigned uses = self->uses & USES_DOPING
                            ? (self->uses & ~(unsigned)USES_DOPING) | self->doping->uses
                            : self->uses;
  if (uses)
    return (arkbolt_function){evaluate_scaled, self, 0, ignored_arguments(self->takes, uses)};
  return (arkbolt_function){NULL, NULL, evaluate_scaled(&(arkbolt_point){0}, self),
                            ignored_arguments(self->takes, 0)};
}

/* Those in time include when a layer that moves passes an end of the domain. */
static arkbolt_status formula_breakpoints(const coefficient_set *set, const expression *formula,
                                          transect along, point_list *points,
                                          arkbolt_error *error) {
  TRY(switches_find_all(formula, &along, points, error));
  for (int end = 0; end < 2 && along.variable == USES_T; end++) {
    along.held = USES_X | USES_Y;
    along.at = (arkbolt_point){.x = end ? set->x_max : set->x_min, .y = end * set->depth};
    TRY(switches_find_all(formula, &along, points, error));
  }
  return ARKBOLT_OK;
}

arkbolt_status coefficient_breakpoints(const coefficient_set *set, int index, unsigned variable,
                                       point_list *points, arkbolt_error *error) {
  const coefficient *const self = set->of_key[index];
  const double from = variable == USES_X ? set->x_min : 0;
  const double to = variable == USES_X ? set->x_max : variable == USES_Y ? set->depth : set->end;
  if (!self || !(self->uses & variable))
    return ARKBOLT_OK;
  if (self->formula)
    return input_locate_key(set->input, index,
                            formula_breakpoints(set, self->formula,
                                                (transect){variable, from, .to = to}, points,
                                                error),
                            error);
  const point_list *const lines = &self->grid.axes[variable == USES_Y];
  for (size_t i = 0; i < self->span.count + lines->count; i++) {
    const double at = lines->count ? lines->at[i] : self->span.x[i] * self->span.unit;
    if (at > from && at < to)
      TRY(point_list_add(points, at, error));
  }
  return ARKBOLT_OK;
}

static void free_points(void *data) {
  free(((point_list *)data)->at);
}

static arkbolt_status list_breakpoints(coefficient_set *set, unsigned variable, double unit,
                                       const double **list, size_t *count, arkbolt_error *error) {
  point_list *const points = arena_allocate(set->memory, sizeof *points, free_points);
  if (!points)
    return NO_MEMORY(error);
  const int spacing = key_find(variable == USES_Y ? "grid.spacing_y" : "grid.spacing");
  for (int i = 0; i < KEY_COUNT; i++)
    if (i != spacing)
      TRY(coefficient_breakpoints(set, i, variable, points, error));
  for (size_t i = 0; i < points->count; i++)
    points->at[i] /= unit;
  point_list_sort(points);
  if (points->count) {
    *list = points->at;
    *count = points->count;
  }
  return ARKBOLT_OK;
}

arkbolt_status coefficients_breakpoints(coefficient_set *set, const arkbolt_units *units,
                                        arkbolt_problem *problem, arkbolt_error *error) {
  TRY(list_breakpoints(set, USES_X, units->x.scale, &problem->breakpoints,
                       &problem->breakpoint_count, error));
  TRY(list_breakpoints(set, USES_Y, units->x.scale, &problem->breakpoints_y,
                       &problem->breakpoint_count_y, error));
  return list_breakpoints(set, USES_T, units->time.scale, &problem->time_breakpoints,
                          &problem->time_breakpoint_count, error);
}
