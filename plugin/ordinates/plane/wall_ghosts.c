/* Beyond a side of a block lies another block, a contact, or a mirror. */
#include "ordinates/plane/plane_equations.h"

const arkbolt_electrode *plane_conductor(const PlaneEquations *equations, arkbolt_side side,
                                         int cell) {
  const CellBlock *block = &equations->block;
  if (block->neighbour[side] != NO_RANK)
    return NULL;
  const int index = equations->sheet->electrode[side][block->first[1 - side_axis(side)] + cell];
  const arkbolt_electrode *electrodes = equations->problem->electrodes;
  return index != NO_ELECTRODE && electrode_conducts(electrodes + index) ? electrodes + index
                                                                         : NULL;
}

static Fields ghost_in(const PlaneEquations *equations, arkbolt_side side, double *room,
                       int place) {
  const ptrdiff_t size = phase_node_size(&equations->space);
  return (Fields){room + place * size,
                  room + wall_length(&equations->space.mesh, side) * size + place, NULL};
}

Distribution plane_ghost(const PlaneEquations *equations, arkbolt_side side, int place) {
  return distribution_of(ghost_in(equations, side, equations->ghost[side], place));
}

static void reflect(const PlaneEquations *equations, int axis, Distribution wall, Fields ghost) {
  const ptrdiff_t width = equations->space.spectrum->width;
  *ghost.density = *wall.density;
  for (int a = 0; a < equations->space.directions->count; a++)
    array_copy(ghost.deviation + a * width,
               wall.deviation + equations->sphere->mirror[axis][a] * width, width);
}

static void emit_neutrally(const PlaneEquations *equations, arkbolt_side side, Distribution wall,
                           Fields ghost) {
  PhaseSpace space = equations->space;
  if (side_axis(side) == 1)
    space.directions = &equations->turned;
  (void)emitter_answer(&(Emitter){&space, side_end(side), true}, *ghost.density, wall,
                       ghost.deviation);
}

static void lay_wall(const PlaneEquations *equations, arkbolt_side side, bool is_change,
                     Distribution f) {
  const PhaseSpace *space = &equations->space;
  for (int place = 0; place < wall_length(&space->mesh, side); place++) {
    const int node = node_on_wall(&space->mesh, side, place);
    const arkbolt_electrode *contact = plane_conductor(equations, side, place / LINE_NODES);
    const Fields ghost = ghost_in(equations, side, equations->ghost[side], place);
    if (!contact) {
      reflect(equations, side_axis(side), phase_at(space, f, node), ghost);
      continue;
    }
    *ghost.density = is_change ? 0 : equations->sheet->emitted[point_of(equations, node)];
    if (!is_change && contact->kind == ARKBOLT_ELECTRODE_NEUTRAL)
      emit_neutrally(equations, side, phase_at(space, f, node), ghost);
    else
      array_zero(ghost.deviation, phase_node_size(space));
  }
}

/* Sends f at one side of the block, and receives what lies beyond the opposite one. */
static void pass_across(const PlaneEquations *equations, arkbolt_side side, Distribution f) {
  const PhaseSpace *space = &equations->space;
  const arkbolt_side opposite = side_of(side_axis(side), !side_end(side));
  const int *neighbour = equations->block.neighbour, length = wall_length(&space->mesh, side);
  for (int place = 0; place < length && neighbour[side] != NO_RANK; place++) {
    const Distribution own = phase_at(space, f, node_on_wall(&space->mesh, side, place));
    const Fields sent = ghost_in(equations, side, equations->outgoing, place);
    *sent.density = *own.density;
    array_copy(sent.deviation, own.deviation, phase_node_size(space));
  }
  equations->team->pass(equations->team, neighbour[side], equations->outgoing, neighbour[opposite],
                        equations->ghost[opposite],
                        (size_t)(length * (phase_node_size(space) + 1)));
}

void plane_lay_ghosts(const PlaneEquations *equations, bool is_change, Application *application) {
  for (arkbolt_side side = 0; side <= ARKBOLT_SIDE_BOTTOM; side++) {
    if (equations->team)
      pass_across(equations, side, application->f);
    if (equations->block.neighbour[side] == NO_RANK)
      lay_wall(equations, side, is_change, application->f);
    application->ghost[side_axis(side)][side_end(side)] = plane_ghost(equations, side, 0);
  }
}

void plane_emit_from(const PlaneEquations *equations, int contact) {
  const NodalMesh *mesh = &equations->space.mesh;
  const arkbolt_electrode *own = &equations->problem->electrodes[contact];
  for (int place = 0; place < wall_length(mesh, own->side); place++)
    if (plane_conductor(equations, own->side, place / LINE_NODES) == own)
      *ghost_in(equations, own->side, equations->ghost[own->side], place).density = own->density;
}

/* The flux of the electrons that move towards a side. */
static double flux_towards(const PhaseSpace *space, arkbolt_side side, double density,
                           const double *deviation) {
  const Spectrum *spectrum = space->spectrum;
  double flux = 0;
  for (int a = 0; a < space->directions->count; a++) {
    const double cosine = (2 * side_end(side) - 1) * space->directions->cosine[side_axis(side)][a];
    for (int i = 0; i < spectrum->size && cosine > 0; i++)
      flux += space->directions->share[a] * cosine * spectrum->weight[i] * spectrum->speed[i] *
              (density * spectrum->maxwellian[i] +
               (deviation ? deviation[a * spectrum->width + i] : 0));
  }
  return flux;
}

/* A neutral contact emits more or less than its Maxwellian, and so many more come from it. */
void plane_exchange(const PlaneEquations *equations, int contact, Distribution state,
                    Distribution traced, Exchange *exchange) {
  const PhaseSpace *space = &equations->space;
  const arkbolt_problem *problem = equations->problem;
  *exchange = (Exchange){0};
  for (arkbolt_side side = 0; side <= ARKBOLT_SIDE_BOTTOM; side++) {
    const arkbolt_side inward = side_of(side_axis(side), !side_end(side));
    lay_wall(equations, side, false, state);
    for (int place = 0; place < wall_length(&space->mesh, side); place++) {
      const arkbolt_electrode *other = plane_conductor(equations, side, place / LINE_NODES);
      if (!other || other == &problem->electrodes[contact])
        continue;
      const ptrdiff_t k = other - problem->electrodes;
      const int node = node_on_wall(&space->mesh, side, place);
      const Distribution wall = phase_at(space, traced, node);
      const Fields ghost = ghost_in(equations, side, equations->ghost[side], place);
      const double area = LIFT * volume_of(equations, node) /
                          nodal_width(&space->mesh, side_axis(side), node / MAX_CELL_NODES);
      const double going =
          area * flux_towards(space, side, *wall.density, wall.deviation) / problem->epsilon;
      const double emission = flux_towards(space, inward, *ghost.density, ghost.deviation) /
                              flux_towards(space, inward, *ghost.density, NULL);
      exchange->going[k] += going;
      exchange->coming[k] +=
          going * emission * exp(2 * (equations->voltages.of[contact] - equations->voltages.of[k]));
    }
  }
  team_sum(equations->team, exchange->going, problem->electrode_count);
  team_sum(equations->team, exchange->coming, problem->electrode_count);
}
