/* The equations of a device along one axis, or of a uniform material. A state holds f's deviation,
 * its density, and the charge. The charge follows from the density, but many Debye lengths would
 * turn the density's round-off into volts. So it is an unknown of its own, with the density's rate,
 * and what differs between the two decays. */
#ifndef ARKBOLT_ORDINATES_TRANSPORT_EQUATIONS_H
#define ARKBOLT_ORDINATES_TRANSPORT_EQUATIONS_H

#include "mesh/mesh.h"
#include "ordinates/transport/boltzmann.h"
#include "ordinates/transport/emission.h"
#include "ordinates/transport/space_charge.h"

typedef struct Fields {
  double *deviation, *density, *charge;
} Fields;

/* How the density changes at one state of a run, from the stage that ended there. */
typedef struct DensityTrend {
  double t, span;         /* NaN if there is none; the stage's */
  double *density, *rate; /* [node] */
} DensityTrend;

typedef struct Equations {
  const arkbolt_problem *problem;
  arkbolt_error *fault;
  const Mesh *mesh;
  PhaseSpace space;
  Pool pool;
  double *x, *doping; /* [node]; a node on a face lies just within its cell */
  double *impurities;
  Emitter emitter[ENDS];
  double restoring;         /* the rate at which the charge returns to the density's */
  const bool *is_disturbed; /* NULL, or whether the field must come from the density instead */
  double slack; /* of the last steady solve: the share of the thermal flux that it may leave */
  double bias_share, rest_bias; /* it applies this share of the way from the bias of rest */

  DensityTrend trend;

  /* Of the last update. */
  Medium medium;
  Ramp *ramps;
  double *work;   /* [node] */
  double *drift;  /* [cell], where a rate needs it */
  double *source; /* [node] eps times the generation; NULL if there is none */
  double source_time;
  double contact_density[ENDS], *emitted[ENDS];
  Arrival arrival[ENDS];
} Equations;

/* The space and the mesh describe the same cells, and outlive it. Destroy it whatever the status.
 */
arkbolt_status equations_create(Equations *equations, const arkbolt_problem *problem,
                                const Mesh *mesh, const PhaseSpace *space, arkbolt_error *fault);
void equations_destroy(Equations *equations);

/* Samples it anew if it may have changed. */
bool equations_reread_doping(Equations *equations, bool *changed);

static inline bool has_ends(const PhaseSpace *space) {
  return space->mesh.axes > 0;
}

static inline ptrdiff_t state_size(const PhaseSpace *space) {
  return phase_size(space) + nodal_nodes(&space->mesh) + charge_points(&space->mesh);
}

static inline Fields fields_of(const PhaseSpace *space, double *state) {
  double *density = state + phase_size(space);
  return (Fields){state, density, density + nodal_nodes(&space->mesh)};
}

static inline Distribution distribution_of(Fields fields) {
  return (Distribution){fields.density, fields.deviation};
}

/* Moves to the density what electrons the deviation holds. */
void fields_normalise(const PhaseSpace *space, Fields fields);

static inline int wall_cell(const PhaseSpace *space, int end) {
  return end * (nodal_cells(&space->mesh) - 1);
}

static inline ptrdiff_t wall_node(const PhaseSpace *space, int end) {
  return end * (nodal_nodes(&space->mesh) - 1);
}

/* Writes a function of x and t at the nodes, with its true mean in every cell. Each of these
 * returns false, with a fault, if a function of the problem is not finite. */
bool equations_sample(const Equations *equations, const arkbolt_function *function, const char *key,
                      double t, double *values);

/* The same for a source that depends on the density. */
bool equations_react(const Equations *equations, double t, const double *density, double *values);

/* Brings all that follows from a time and a state up to date. */
bool equations_update(Equations *equations, double t, Fields state);

/* The drift over a weak force at a node, which is about the mean free path. */
static inline double equations_free_path(const Equations *equations, ptrdiff_t node) {
  const Spectrum *spectrum = equations->space.spectrum;
  return spectrum_free_path(spectrum, equations->medium.rate[node],
                            equations->impurities + node * spectrum->width);
}

bool equations_rate_uses_field(const Equations *equations);

/* At a place, for the size of a force and its product with the drift. */
double relaxation_rate(const arkbolt_problem *problem, arkbolt_point at, double force,
                       double power);

/* Fills a medium's rates for its forces. */
bool equations_fill_rates(const Equations *equations, Medium *medium);

/* The density that a contact emits, and the bias as far as it is applied. */
double equations_contact_density(const Equations *equations, int end, double t);
double equations_bias(const Equations *equations, double t);

/* What lies beyond an end, after an update. */
static inline Distribution equations_ghost(const Equations *equations, int end) {
  return (Distribution){&equations->contact_density[end], equations->emitted[end]};
}

/* The rate of the state of the last update, from some terms. The source goes with the streaming. */
void equations_rate(const Equations *equations, unsigned terms, Fields state, Fields rate);

/* Adds a multiple of the density's charge, less the doping's. */
void equations_add_charge(const Equations *equations, double factor, const double *density,
                          double *charge);

#endif
