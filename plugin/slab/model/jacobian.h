/* The Jacobian of the implicit side: a short sum of products, each an operator in x times a matrix
 * in v. The terms are linear in the state for a given field, so the kernels themselves give both.
 */
#ifndef ARKBOLT_SLAB_MODEL_JACOBIAN_H
#define ARKBOLT_SLAB_MODEL_JACOBIAN_H

#include "core/preconditioner.h"
#include "slab/model/contact.h"
#include "slab/model/system.h"

/* The unknowns of a cell that a Jacobian covers. PART_COUPLED adds the potential at the cell's
 * right face, with Poisson's equation as its row. PART_FLIGHT covers all, but writes no rows: it
 * holds only the fluxes' responses and the coefficients. */
typedef enum Part { PART_EVEN, PART_ODD, PART_ALL, PART_COUPLED, PART_FLIGHT } Part;

/* Where all cells are alike there are MAX_REACH kinds of row at each wall, and the interior's. */
enum { ROW_KINDS = 2 * MAX_REACH + 1, INTERIOR_KIND = MAX_REACH };

enum { EVEN, ODD };

/* The coefficients that multiply a matrix in v. */
enum { BY_FIELD, BY_STRENGTH, BY_RATE, COEFFICIENTS };

/* The corrections of the balance that a cell's rates read. */
enum { LEFT_MEAN, RIGHT_MEAN, LEFT_JUMP, RIGHT_JUMP, CELL_FORCE, CORRECTIONS };

/* Their derivatives by the density and by the mean field of one cell. */
typedef struct BalanceSlopes {
  double by_density[CORRECTIONS], by_field[CORRECTIONS];
} BalanceSlopes;

/* What does not change with the state. A response is a cell's rates, `padded` long. */
typedef struct Responses {
  int kinds;
  ptrdiff_t padded;
  /* [kind][block][parity]: the response of the fluxes to f/M = 1 in that part. They keep the speeds
   * apart, but for the Milne mean at a wall, which is in `layer`: [side][block][parity]. */
  double *flux, *layer;
  double wall_flux[2][ROW_KINDS]; /* [side][block]: a reservoir's, per unit of the density */
  double *rise;                   /* [kind][block]: the same of TERM_RISE, to both parts at once */
  double *correction;             /* [kind][CORRECTIONS] */
  double *matrix[COEFFICIENTS];   /* blocks; NULL for a term that is absent */
  double *interior; /* NULL, or the fluxes' whole row of INTERIOR_KIND, where that is small */
} Responses;

/* A cell's share of the linearisation. The pointers may be NULL. */
typedef struct Linearised {
  double mean[COEFFICIENTS], tilt[COEFFICIENTS];
  const double *by_mean, *by_tilt; /* its rates' derivatives by its field */
  const double *by_drift;          /* by its flux, through the field that heats */
  double drift;                    /* its flux over its density */
  const ContactSlope *contact;
  const double *source_slope;
  const double *collisions;     /* the host's block, in the place of the matrix BY_RATE */
  const BalanceSlopes *balance; /* [block] */
} Linearised;

typedef struct RowKernel RowKernel;

/* A row is 2 reach + 1 column-major blocks, from the cell `reach` to the left onwards. */
typedef struct Jacobian {
  System *system;
  Pool pool;
  const RowKernel *kernel;
  Part part;
  unsigned terms;
  int first, unknowns; /* the part's place in a cell of the state */
  int size, reach;     /* of a block, and in cells */
  ptrdiff_t height, block_entries, row_entries;
  double stiffness; /* at which the responses were read, and the system's version */
  long version;
  Responses responses;

  /* Copies from the last update, so that the rows outlive the system's next evaluation. */
  double *mean[COEFFICIENTS], *tilt[COEFFICIENTS];
  double *collisions, *varied; /* a host's: a block for each cell and a full one, and work space */
  double *by_mean, *by_tilt, *by_drift, *drift, *source_slope;
  ContactSlope *contacts; /* [side], where one is neutral */
  bool balanced;
  Balance balance;              /* only where the field varies; it is work space first */
  BalanceSlopes *through_field; /* [cell][block], with Poisson */

  double *shifted, *row; /* work space */
} Jacobian;

/* False if memory runs out. */
bool jacobian_create(Jacobian *jacobian, System *system, Part part);
void jacobian_destroy(Jacobian *jacobian);

/* Whether it is the same at every time and state, and exact. */
bool jacobian_is_constant(const Jacobian *jacobian);

/* Linearises. False with the reason in the system's fault. */
bool jacobian_update(Jacobian *jacobian, double t, const double *state);

/* Whether all rows away from the walls are the same. */
bool jacobian_is_uniform(const Jacobian *jacobian);

/* Some cells in a row; none if the last is before the first. */
typedef struct Stretch {
  int first, last;
} Stretch;

/* The longest stretch whose rows agree to this share, as they do where the field is level. */
Stretch jacobian_equal_rows(const Jacobian *jacobian, double share);

struct RowKernel {
  void (*write)(const Jacobian *jacobian, Pencil pencil, int cell, const Linearised *linearised,
                double *row);
  void (*write_fluxes)(const Jacobian *jacobian, double factor, int kind, double *row);
};

KERNEL_DECLARE(RowKernel, row_kernel);

/* NULL, unless the cell lies beside a neutral contact. */
const ContactSlope *jacobian_contact(const Jacobian *jacobian, int cell);

/* Writes a row of the pencil. Blocks beyond an end that is not periodic are zero. */
void jacobian_row(const Jacobian *jacobian, Pencil pencil, int cell, double *row);

static inline int jacobian_blocks(const Jacobian *jacobian) {
  return 2 * jacobian->reach + 1;
}

/* The cell `offset` away, or -1 beyond the mesh. */
static inline int jacobian_neighbour(const Jacobian *jacobian, int cell, int offset) {
  const Mesh *mesh = &jacobian->system->scheme.mesh;
  const int neighbour = cell + offset;
  if (neighbour >= 0 && neighbour < mesh->cells)
    return neighbour;
  return mesh_is_periodic(mesh) ? mesh_image(mesh, neighbour) : -1;
}

static inline int jacobian_row_kind(const Jacobian *jacobian, int cell) {
  const Mesh *mesh = &jacobian->system->scheme.mesh;
  if (jacobian->system->scheme.viscosity_stride)
    return cell;
  if (mesh_is_periodic(mesh) || (cell >= MAX_REACH && cell < mesh->cells - MAX_REACH))
    return INTERIOR_KIND;
  return cell < MAX_REACH ? cell : ROW_KINDS - (mesh->cells - cell);
}

/* A response of `flux` or `layer`. */
static inline double *jacobian_response(const Jacobian *jacobian, double *array, int kind,
                                        int block, int parity) {
  return array + (((ptrdiff_t)kind * jacobian_blocks(jacobian) + block) * 2 + parity) *
                     jacobian->responses.padded;
}

static inline double *jacobian_rise(const Jacobian *jacobian, int kind, int block) {
  return jacobian->responses.rise +
         ((ptrdiff_t)kind * jacobian_blocks(jacobian) + block) * jacobian->responses.padded;
}

/* Cells of one colour are so far apart that no row holds two of them. So on a ring the last few
 * each have their own. */
static inline int colours_of(const Mesh *mesh) {
  return ROW_KINDS + (mesh_is_periodic(mesh) ? mesh->cells % ROW_KINDS : 0);
}

static inline int colour_of(const Mesh *mesh, int cell) {
  const int shared = mesh->cells - (colours_of(mesh) - ROW_KINDS);
  return cell < shared ? cell % ROW_KINDS : ROW_KINDS + cell - shared;
}

/* In entries.c. Calls `visit` for each entry that can be non-zero, by rows, with ascending columns.
 */
typedef void Visitor(void *context, ptrdiff_t row, ptrdiff_t column, double value);
void jacobian_visit(const Jacobian *jacobian, Pencil pencil, Visitor *visit, void *context);
ptrdiff_t jacobian_entries(const Jacobian *jacobian);

/* In blocks.c. False if memory runs out. */
bool jacobian_read_responses(Jacobian *jacobian);

/* In callback_slopes.c. The second is the host's flux linearised about a uniform Maxwellian, as a
 * callback whose data is the system. */
bool jacobian_follow_collisions(Jacobian *jacobian, const double *state);
int linearised_flux(const arkbolt_faces *faces, void *system);

/* In response.c: how the rates follow the field and the drift, and how the balance follows both.
 * The system must be up to date. */
bool jacobian_follow_field(Jacobian *jacobian, const double *state);
void jacobian_follow_balance(Jacobian *jacobian, const double *state);

/* A cell's slopes from that, for each block. */
void jacobian_balance_slopes(const Jacobian *jacobian, int cell, BalanceSlopes *slopes);

#endif
