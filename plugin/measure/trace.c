#include "measure/trace.h"

#include "base/report.h"
#include <math.h>
#include <stdlib.h>

/* Interpolation through six faces is of higher order than any scheme that it compares. */
enum { STENCIL = 6 };

void trace_clear(Trace *trace) {
  for (int k = 0; k < trace->count; k++)
    free(trace->snapshots[k].density);
  free(trace->snapshots);
  free(trace->faces);
  *trace = (Trace){0};
}

static bool begin(Trace *trace, int cells) {
  trace->cells = cells;
  trace->faces = malloc(((size_t)cells + 1) * sizeof(double));
  return trace->faces != NULL;
}

/* A snapshot of zeros, or NULL. Its three arrays are one allocation. */
static Snapshot *append(Trace *trace, double t) {
  const size_t cells = (size_t)trace->cells;
  Snapshot *grown = realloc(trace->snapshots, ((size_t)trace->count + 1) * sizeof *grown);
  if (!grown)
    return NULL;
  trace->snapshots = grown;
  double *values = calloc(3 * cells + 1, sizeof *values);
  if (!values)
    return NULL;
  grown[trace->count] = (Snapshot){t, values, values + cells, values + 2 * cells};
  return &grown[trace->count++];
}

arkbolt_status trace_record(Trace *trace, const arkbolt_api *api, arkbolt_model *model, double t,
                            N_Vector state, arkbolt_error *error) {
  const bool ready = trace->faces || begin(trace, (int)api->count(model, ARKBOLT_DENSITY));
  const Snapshot *now = ready ? append(trace, t) : NULL;
  if (!now)
    return FAIL(error, ARKBOLT_CODE_MEMORY, "out of memory for the estimate of the error");
  arkbolt_status status = api->get(model, ARKBOLT_X_FACES, t, state, trace->faces, error);
  if (!status)
    status = api->get(model, ARKBOLT_DENSITY, t, state, now->density, error);
  if (!status)
    status = api->get(model, ARKBOLT_POTENTIAL, t, state, now->potential, error);
  return status ? status : api->get(model, ARKBOLT_FACE_FLUX, t, state, now->flux, error);
}

/* Neville's scheme; it overwrites the values. */
static double interpolate(const double *node, double *value, double x) {
  for (int span = 1; span < STENCIL; span++)
    for (int k = 0; k + span < STENCIL; k++)
      value[k] += (value[k + 1] - value[k]) * (x - node[k]) / (node[k + span] - node[k]);
  return value[0];
}

static int first_face(const Trace *trace, int cell) {
  const int centred = cell + 1 - STENCIL / 2, last = trace->cells + 1 - STENCIL;
  return centred < 0 ? 0 : centred > last ? last : centred;
}

static double flux_at(const Trace *trace, const Snapshot *now, int cell, double x) {
  const int first = first_face(trace, cell);
  double value[STENCIL];
  memcpy(value, now->flux + first, sizeof value);
  return interpolate(trace->faces + first, value, x);
}

/* The mass between a cell's left face and x. No long sum has rounded it. */
static double mass_up_to(const Trace *trace, const Snapshot *now, int cell, double x) {
  const int first = first_face(trace, cell);
  const double *node = trace->faces + first;
  double value[STENCIL] = {0};
  for (int k = 1; k < STENCIL; k++)
    value[k] = value[k - 1] + now->density[first + k - 1] * (node[k] - node[k - 1]);
  const double origin = value[cell - first];
  return interpolate(node, value, x) - origin;
}

/* Writes snapshot `index` of `fine` as means and face values on the mesh of `coarse`. */
static void restrict_to(const Trace *fine, int index, const Trace *coarse, const Snapshot *out) {
  const Snapshot *now = &fine->snapshots[index];
  int cell = 0;
  double taken = 0; /* of the mass of `cell` */
  out->flux[0] = now->flux[0];
  for (int i = 0; i < coarse->cells; i++) {
    const double x = coarse->faces[i + 1];
    double mass = -taken;
    for (; cell + 1 < fine->cells && fine->faces[cell + 1] < x; cell++)
      mass += now->density[cell] * (fine->faces[cell + 1] - fine->faces[cell]);
    taken = mass_up_to(fine, now, cell, x);
    out->density[i] = (mass + taken) / (x - coarse->faces[i]);
    out->flux[i + 1] = flux_at(fine, now, cell, x);
  }
}

bool trace_subtract(const Trace *a, const Trace *b, double factor, Trace *difference) {
  const bool swapped = b->cells < a->cells;
  const Trace *coarse = swapped ? b : a, *fine = swapped ? a : b;
  const int cells = coarse->cells;
  const double weight = swapped ? -factor : factor;
  *difference = (Trace){0};
  if (!begin(difference, cells))
    return false;
  memcpy(difference->faces, coarse->faces, ((size_t)cells + 1) * sizeof(double));
  for (int k = 0; k < coarse->count; k++) {
    const Snapshot *own = &coarse->snapshots[k], *out = append(difference, own->t);
    if (!out) {
      trace_clear(difference);
      return false;
    }
    restrict_to(fine, k, coarse, out);
    for (int i = 0; i < cells; i++)
      out->density[i] = weight * (own->density[i] - out->density[i]);
    for (int i = 0; i <= cells; i++)
      out->flux[i] = weight * (own->flux[i] - out->flux[i]);
  }
  return true;
}

void trace_add(Trace *sum, const Trace *term, double factor) {
  for (int k = 0; k < sum->count; k++) {
    for (int i = 0; i < sum->cells; i++)
      sum->snapshots[k].density[i] += factor * term->snapshots[k].density[i];
    for (int i = 0; i <= sum->cells; i++)
      sum->snapshots[k].flux[i] += factor * term->snapshots[k].flux[i];
  }
}

double trace_mass(const Trace *trace, int index) {
  double mass = 0;
  for (int i = 0; i < trace->cells; i++)
    mass += fabs(trace->snapshots[index].density[i]) * (trace->faces[i + 1] - trace->faces[i]);
  return mass;
}

double trace_flux(const Trace *trace, int index) {
  double largest = 0;
  for (int i = 0; i <= trace->cells; i++)
    largest = fmax(largest, fabs(trace->snapshots[index].flux[i]));
  return largest;
}
