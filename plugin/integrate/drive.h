/* The steps of one call of arkbolt_step. What a step needs in ARKODE's memory is put there for that
 * step alone. The calls return an ARKODE flag. */
#ifndef ARKBOLT_INTEGRATE_DRIVE_H
#define ARKBOLT_INTEGRATE_DRIVE_H

#include "integrate/model.h"

/* Takes a step from ARKODE's time towards t_out, or all the steps of a start. ARK_TOO_MUCH_WORK
 * stands for the settings' max_steps. */
int drive_step(arkbolt_model *model, double t_out, N_Vector state, double *t);

/* Gives the state at a time inside ARKODE's last step, or at a root before it. */
int drive_look_back(arkbolt_model *model, double t_out, N_Vector state, double *t);

/* For the moment when ARKODE asks for the weights of the step under way. If it turns out to have
 * been reset, the step is planned again as a start. */
int drive_notice_reset(arkbolt_model *model, N_Vector state);

typedef struct StepTolerance {
  double factor;
  bool density_only;
} StepTolerance;

/* Of the step under way. NULL: the host drives. */
StepTolerance drive_tolerance(const Call *call);

#endif
