/* What is kept of a run in order to judge it: a few fields on a tensor mesh, at a few times. */
#ifndef ARKBOLT_CORE_TRACE_H
#define ARKBOLT_CORE_TRACE_H

#include <arkbolt/model.h>
#include <stdbool.h>

enum { MAX_DIMENSIONS = 3, MAX_FIELDS = 10 };

typedef enum Centring {
  CELL_MEANS,
  WEIGHTED_MEANS, /* times the density: a trace holds n q, and a difference n dq */
  FACE_VALUES,    /* on the faces across one axis */
  LUMPED          /* values with no place on the mesh, such as the contacts' currents */
} Centring;

typedef enum Norm {
  NORM_NONE,            /* its error is not measured */
  NORM_INTEGRAL,        /* of the error's size over that of the field's, at the worst record */
  NORM_LARGEST,         /* the largest error over the largest value, both of all records */
  NORM_LARGEST_INTEGRAL /* the same, of the integrals of their sizes */
} Norm;

/* Its values are stored as arkbolt_get() gives them: the first axis changes fastest. */
typedef struct TracedField {
  const char *name; /* in a message */
  arkbolt_quantity quantity;
  Norm norm;
  Centring centring;
  int axis; /* of FACE_VALUES */
} TracedField;

/* The fields begin with these two, and where there is a mesh with the third. */
enum { TRACED_DENSITY, TRACED_FLUX, TRACED_POTENTIAL };

typedef struct TraceLayout {
  int dimensions, field_count;
  arkbolt_quantity faces[MAX_DIMENSIONS];
  TracedField fields[MAX_FIELDS];
  double growth; /* of a refined mesh's widths, that the scheme bears; 0: what a stencil does */
} TraceLayout;

typedef struct Snapshot {
  double t;
  double *values[MAX_FIELDS];
} Snapshot;

/* Zero is the empty trace. */
typedef struct Trace {
  const TraceLayout *layout;
  int cells[MAX_DIMENSIONS];
  double *faces[MAX_DIMENSIONS];
  size_t sizes[MAX_FIELDS];
  int count;
  Snapshot *snapshots;
} Trace;

void trace_clear(Trace *trace);

/* Makes room for the faces, given the layout and the cells. False if memory runs out. */
bool trace_reserve_mesh(Trace *trace);

/* A snapshot of zeros, or NULL. */
Snapshot *trace_append(Trace *trace, double t);

/* factor (a - b), on the coarser mesh along each axis. Both have the same times. False if memory
 * runs out. */
bool trace_subtract(const Trace *a, const Trace *b, double factor, Trace *difference);

/* sum += factor term, for two traces on one mesh. */
void trace_add(Trace *sum, const Trace *term, double factor);
bool trace_has_mesh_of(const Trace *a, const Trace *b);

/* Of a field's size at a snapshot. Lumped values are summed. */
double trace_integral(const Trace *trace, int index, int field);
double trace_largest(const Trace *trace, int index, int field);

/* Of the domain. */
double trace_volume(const Trace *trace);

#endif
