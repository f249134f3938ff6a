/* A model on any table of operations. */
#ifndef ARKBOLT_MODEL_CREATE_H
#define ARKBOLT_MODEL_CREATE_H

#include "integrate/model.h"

/* In discretisations.c: the table that serves a problem. */
const Operations *operations_for(const arkbolt_problem *problem);

/* As arkbolt_model_create(), for structs of this version that are both given. */
arkbolt_status model_create_with(const Operations *ops, const arkbolt_problem *problem,
                                 const arkbolt_settings *settings, SUNContext context,
                                 arkbolt_model **model, arkbolt_error *error);

/* The same for another model's data, on other grids or with other steps. */
arkbolt_status model_create_like(const arkbolt_model *twin, const arkbolt_problem *problem,
                                 const arkbolt_settings *settings, arkbolt_model **model,
                                 arkbolt_error *error);

/* Of any setting that is a size; its square must fit a double. */
#define SMALLEST_SIZE 1e-100

/* In check_settings.c. */
arkbolt_status settings_check(const arkbolt_settings *settings, arkbolt_error *error);

/* Refuses a SUNDIALS that is not binary compatible with the module's. */
arkbolt_status sundials_check(int major, int minor, arkbolt_error *error);

#endif
