/* Every difference between SUNDIALS 6.4 and 7 that the module and its hosts meet. A host may rely
 * on ARKBOLT_ARK(), arkbolt_context_create() and arkbolt_silence(); the other names are the
 * module's own. */
#ifndef ARKBOLT_SUNDIALS_COMPAT_H
#define ARKBOLT_SUNDIALS_COMPAT_H

#include <arkbolt/status.h>
#include <arkode/arkode_arkstep.h>
#include <sundials/sundials_config.h>
#include <sundials/sundials_context.h>

#if SUNDIALS_VERSION_MAJOR >= 7
#define ARKBOLT_SUN_NO_COMM SUN_COMM_NULL
#else
#define ARKBOLT_SUN_NO_COMM NULL
#endif

/* The pair ARK2 came with 6.6. */
#define ARKBOLT_SUN_HAS_ARK2 (SUNDIALS_VERSION_MAJOR >= 7 || SUNDIALS_VERSION_MINOR >= 6)

/* From 6.7 a step's first stage may take its rates from the step before. They are stale if the data
 * have changed in between, so the module puts this many idle stages before a table's own. */
#define ARKBOLT_SUN_IDLE_STAGES (SUNDIALS_VERSION_MAJOR >= 7 || SUNDIALS_VERSION_MINOR >= 7 ? 1 : 0)

/* A context without MPI; returns 0 on success. */
ARKBOLT_INLINE int arkbolt_context_create(SUNContext *context) {
  return SUNContext_Create(ARKBOLT_SUN_NO_COMM, context);
}

/* ARKStep's function of this name, which from 7.1 is ARKode's. */
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 701
#define ARKBOLT_ARK(name) ARKode##name
#else
#define ARKBOLT_ARK(name) ARKStep##name
#endif

/* Stops ARKODE from printing its errors. In SUNDIALS 7 this holds for the whole context. */
ARKBOLT_INLINE void arkbolt_silence(void *arkode_mem, SUNContext context) {
#if SUNDIALS_VERSION_MAJOR >= 7
  (void)arkode_mem;
  (void)SUNContext_ClearErrHandlers(context);
#else
  (void)context;
  (void)ARKStepSetErrFile(arkode_mem, NULL);
#endif
}

#endif
