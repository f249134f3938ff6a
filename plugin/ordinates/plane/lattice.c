#include "ordinates/plane/lattice.h"

Lattice lattice_in(Pool *pool, const PlaneEquations *equations, int width, int height,
                   ptrdiff_t most_values) {
  return (Lattice){
      equations, {width, height}, pool_reserve(pool, 2 * most_values * (width + height))};
}

/* Sends the line at this depth from one side. What comes from beyond the opposite side replaces
 * the outer line there, or is added to it. */
static void pass_line(const Lattice *lattice, arkbolt_side side, int depth, bool adds,
                      ptrdiff_t count, double *values) {
  const arkbolt_team *team = lattice->equations->team;
  const int axis = side_axis(side), end = side_end(side), last = lattice->along[axis] - 1;
  const int *neighbour = lattice->equations->block.neighbour, length = lattice->along[1 - axis];
  const int to = neighbour[side], from = neighbour[side_of(axis, !end)];
  double *sent = lattice->room, *received = sent + length * count;
  for (int k = 0; k < length && to != NO_RANK; k++)
    array_copy(sent + k * count,
               values + lattice_site(lattice, axis, end ? last - depth : depth, k) * count, count);
  team->pass(team, to, sent, from, received, (size_t)(length * count));
  for (int k = 0; k < length && from != NO_RANK; k++) {
    double *own = values + lattice_site(lattice, axis, end ? 0 : last, k) * count;
    for (ptrdiff_t j = 0; j < count; j++)
      own[j] = (adds ? own[j] : 0) + received[k * count + j];
  }
}

/* One axis after the other, so that the corners get theirs too. */
void lattice_unite(const Lattice *lattice, ptrdiff_t count, double *values) {
  for (int k = 0; k < WALLS && lattice->equations->team; k++)
    pass_line(lattice, side_of(k / ENDS, k % ENDS), 0, k % ENDS == 0, count, values);
}

void lattice_lay_ghosts(const Lattice *lattice, ptrdiff_t count, double *values) {
  for (int k = 0; k < WALLS && lattice->equations->team; k++)
    pass_line(lattice, side_of(k / ENDS, k % ENDS), 1, false, count, values);
}
