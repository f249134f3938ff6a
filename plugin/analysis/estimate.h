/* The error of a finished run, from solving again at other resolutions. */
#ifndef ARKBOLT_ANALYSIS_ESTIMATE_H
#define ARKBOLT_ANALYSIS_ESTIMATE_H

#include "analysis/pass.h"

/* What the other runs may take. Where finer grids cost more, coarser ones serve. */
typedef struct Allowance {
  double work, bytes;
} Allowance;

#define MOSTLY_RAYS 0.5

typedef struct Estimate {
  Errors total; /* NaN if a part is */
  int part_count;
  Errors parts[MAX_AXES + 1]; /* by axis_at(); NaN: not measured */
  double leeway;     /* the density may err by so many tolerances, and those errors are over this */
  bool is_rough;     /* coarser meshes had to serve */
  bool flux_is_zero; /* and so its error is relative to a driven flux */
  double ray_share;  /* of the mesh's part, that more velocities would undo; 0 if not measured */
  bool flux_is_noise;    /* round-off alone keeps it from the tolerance */
  arkbolt_error failure; /* why a part is not measured; no code if for want of work */
} Estimate;

/* By axis_at(): NULL, or what the same resolution erred by beside other grids. */
typedef struct KnownParts {
  const Errors *of[MAX_AXES + 1];
} KnownParts;

/* The other runs start from `seed`, a state of the run's model, or from the data if it is NULL. */
Estimate estimate_error(const Pass *run, N_Vector seed, double tolerance, Allowance allowance,
                        KnownParts known);

/* An estimate with nothing measured. */
Estimate estimate_none(void);

/* The total, or the sum of the parts that were measured: what the error is known to reach. */
Errors estimate_known(const Estimate *estimate);

/* Errors such as the estimate's, with the density's at its true size. */
static inline Errors estimate_shown(const Estimate *estimate, Errors errors) {
  errors.of[TRACED_DENSITY] *= fmax(estimate->leeway, 1);
  return errors;
}

/* Whether a finer mesh would do more harm than good. */
static inline bool estimate_blames_rays(const Estimate *estimate) {
  return estimate->ray_share > MOSTLY_RAYS;
}

/* The measured part with the largest error. */
int estimate_culprit(const Estimate *estimate);

static inline bool estimate_is_whole(const Estimate *estimate) {
  return !isnan(errors_worst(estimate->total));
}

static inline bool estimate_meets(const Estimate *estimate, double tolerance) {
  return errors_worst(estimate->total) <= tolerance;
}

#endif
