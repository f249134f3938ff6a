#include "slab/solve/lines.h"

#include "slab/velocity/nodal.h"

/* The entry of a pair of the rule's matrices from f(v) to f(v) or, with a sign of -1, from f(-v).
 */
static float signed_entry(const Rule *rule, const double *on_even, const double *on_odd, int sign,
                          int to, int from) {
  if (from >= rule->speeds)
    return 0;
  const ptrdiff_t at = to + from * rule->width;
  return (float)(rule->unit[to] * rule->per_unit[from] * (on_even[at] + sign * on_odd[at]) / 2);
}

static void fill_coupling(const System *system, int element, Coupling *coupling) {
  const Rule *rule = &system->rule;
  const Collision *collision = &system->collision;
  const double *even = rule->upwind_even, *odd = rule->upwind_odd;
  for (int i = 0; i < LINE_BLOCK; i++) {
    const int to = element * ELEMENT_NODES + i % ELEMENT_NODES;
    const int from = element * ELEMENT_NODES + i / LINE_SIZE;
    coupling->colliding[i % LINE_SIZE] =
        collision->mean_rate > 0 ? (float)(collision->frequency[to] / collision->mean_rate - 1) : 0;
    coupling->force[i] = signed_entry(rule, rule->force_on_even, rule->force_on_odd, 1, to, from);
    coupling->upwind[i] = signed_entry(rule, even, odd, 1, to, from);
    coupling->above[i] = signed_entry(rule, even, odd, 1, to, from + ELEMENT_NODES);
    coupling->below[i] = element > 0 ? signed_entry(rule, even, odd, 1, to, from - ELEMENT_NODES)
                                     : signed_entry(rule, even, odd, -1, to, from);
  }
}

bool lines_create(Lines *lines, System *system) {
  *lines = (Lines){.kernels = KERNEL_SELECT(line_kernels, system->simd),
                   .cells = system->problem.cells,
                   .elements = system->rule.speeds / ELEMENT_NODES};
  if (!jacobian_create(&lines->jacobian, system, PART_FLIGHT))
    return false;
  Pool *pool = &lines->jacobian.pool;
  const ptrdiff_t floats = system->size / 2; /* one for each unknown, counted in doubles */
  lines->coupling = pool_items(pool, lines->elements, sizeof(Coupling));
  lines->rows = pool_items(pool, lines->cells, sizeof(LineRow));
  lines->flight = (void *)pool_array(pool, floats * ROW_KINDS);
  lines->lower = (void *)pool_reserve(pool, floats * ELEMENT_NODES * (MAX_REACH + 1));
  lines->upper = (void *)pool_reserve(pool, floats * ELEMENT_NODES * MAX_REACH);
  lines->given = (void *)pool_reserve(pool, floats);
  lines->solution = (void *)pool_reserve(pool, floats);
  lines->mirrored = (void *)pool_reserve(pool, floats / lines->elements);
  for (int element = 0; element < lines->elements && !pool->failed; element++)
    fill_coupling(system, element, &lines->coupling[element]);
  return !pool->failed;
}

void lines_destroy(Lines *lines) {
  jacobian_destroy(&lines->jacobian);
}

/* f(+-v) is even +- eps odd. It is kept in units of the rate of a flight through the cell. */
static void read_flight(const Lines *lines, int cell, int block) {
  const Jacobian *jacobian = &lines->jacobian;
  const Scheme *scheme = &jacobian->system->scheme;
  const double epsilon = scheme->epsilon, unit = epsilon * mesh_width(&scheme->mesh, cell) / 2;
  const double pace = scheme_pace(scheme);
  Row even[2], odd[2];
  for (int part = EVEN; part <= ODD; part++) {
    const double *response = jacobian_response(jacobian, jacobian->responses.flux,
                                               jacobian_row_kind(jacobian, cell), block, part);
    rule_nodal_even(scheme->rule, response, even[part]);
    rule_nodal_odd(scheme->rule, response, odd[part]);
  }
  for (int k = 0; k < scheme->rule->speeds; k++) {
    const ptrdiff_t row = (ptrdiff_t)(k / ELEMENT_NODES) * lines->cells + cell;
    float *entry = lines->flight + k % ELEMENT_NODES +
                   (row * ROW_KINDS + block + MAX_REACH - jacobian->reach) * LINE_SIZE;
    const double damping = pace * even[EVEN][k] + odd[ODD][k];
    const double carrying = epsilon * odd[EVEN][k] + pace * even[ODD][k] / epsilon;
    entry[0] = (float)(unit * (damping + carrying));
    entry[ELEMENT_NODES] = (float)(unit * (damping - carrying));
  }
}

static double collision_rate(const System *system, int cell) {
  const Scheme *scheme = &system->scheme;
  return scheme->stiffness * system->collision.mean_rate *
         (scheme->rate.mean ? scheme->rate.mean[cell] : 1);
}

static void fill_row(const System *system, Pencil pencil, int cell, LineRow *row) {
  const Scheme *scheme = &system->scheme;
  const double rate = collision_rate(system, cell);
  row->per_loss = 1 / (pencil.shift + pencil.scale * rate);
  row->colliding = (float)(pencil.scale * rate * row->per_loss);
  const double scale = pencil.scale * row->per_loss / scheme->epsilon;
  const double force = system_has_field(system) ? scale * scheme_pace(scheme) : 0;
  row->flight = (float)(scale / mesh_width(&scheme->mesh, cell));
  for (int i = 0; i < LINE_SIZE; i++) {
    row->field[i] =
        (float)(force > 0 ? (i < ELEMENT_NODES ? force : -force) * scheme->field.mean[cell] : 0);
    row->strength[i] = (float)(force > 0 ? force * scheme->strength.mean[cell] : 0);
  }
}

bool lines_update(Lines *lines, Pencil pencil, double t, const double *state) {
  Jacobian *jacobian = &lines->jacobian;
  if (!jacobian_update(jacobian, t, state))
    return false;
  const bool is_read =
      lines->stiffness == jacobian->stiffness && lines->version == jacobian->version;
  lines->stiffness = jacobian->stiffness;
  lines->version = jacobian->version;
  lines->shift = pencil.shift;
  for (int cell = 0; cell < lines->cells; cell++) {
    for (int block = 0; block < jacobian_blocks(jacobian) && !is_read; block++)
      read_flight(lines, cell, block);
    fill_row(jacobian->system, pencil, cell, &lines->rows[cell]);
  }
  lines->kernels->factor(lines);
  return true;
}

/* Between closed ends the exact solve keeps the mass. */
void lines_solve(const Lines *lines, double *vector) {
  const System *system = lines->jacobian.system;
  const Mesh *mesh = &system->scheme.mesh;
  const bool conserves = !mesh_has_inflow(mesh) && lines->shift > 0;
  const double mass = conserves ? mesh_integral(mesh, vector, system->cell_size) / lines->shift : 0;
  lines->kernels->solve(lines, vector);
  const double moved = conserves ? system_absolute_mass(system, vector) : 0;
  const double lost = moved > 0 ? mass - mesh_integral(mesh, vector, system->cell_size) : 0;
  for (ptrdiff_t i = 0; lost != 0 && i < system->size; i += system->cell_size)
    vector[i] += lost * (fabs(vector[i]) / moved);
}

/* The lines are cut at a mirror, and at the ends of a ring. A fit to the spectral radius that this
 * leaves at fifth order, by the cells that the fastest electron crosses. */
static double contraction_at_ends(const System *system, Pencil pencil) {
  static const double HALF_WAY = 1.3;
  const Mesh *mesh = &system->scheme.mesh;
  double cells = 0;
  for (int side = LEFT; side <= RIGHT; side++)
    if (mesh->end[side] != ARKBOLT_BOUNDARY_INFLOW)
      cells = fmax(cells, pencil.scale / pencil.shift * system->problem.v_max /
                              system->problem.epsilon / mesh_width(mesh, side * (mesh->cells - 1)));
  return cells / (cells + HALF_WAY);
}

/* The gain returns the share of the loss that collisions make. A charge drives a current that takes
 * away (plasma frequency / loss)^2 of it. */
double lines_contraction(const System *system, Pencil pencil, const double *state) {
  const double screening =
      system_has_poisson(system) ? system->scheme.stiffness / system->problem.gamma : 0;
  double worst = contraction_at_ends(system, pencil);
  for (int i = 0; i < system->problem.cells; i++) {
    const double rate = collision_rate(system, i);
    const double loss = pencil.shift / pencil.scale + rate;
    const double plasma = screening > 0 ? screening * state[(ptrdiff_t)i * system->cell_size] : 0;
    worst = fmax(worst, fmax(rate, plasma / loss) / loss);
  }
  return worst;
}
