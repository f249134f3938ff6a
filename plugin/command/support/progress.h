/* Long runs: the progress bar, and the user's request to stop. */
#ifndef ARKBOLT_COMMAND_SUPPORT_PROGRESS_H
#define ARKBOLT_COMMAND_SUPPORT_PROGRESS_H

#include "command/support/support.h"

typedef struct progress {
  bool enabled, visible;
  double started, drawn; /* clock times */
} progress;

/* From here on, SIGINT and SIGTERM only make stop_requested() true; one that comes more than a
 * second after the first ends the command at once. The bar shows on a terminal only. */
progress progress_start(bool quiet);

/* `done` goes from 0 to 1. */
void progress_show(progress *bar, double done);

/* For settings.progress: shows the bar, which may be NULL, and returns stop_requested(). */
int progress_report(double done, void *bar);

/* Stands in the bar's place during work whose length is not known. */
void progress_note(progress *bar, const char *text);
void progress_hide(progress *bar);

bool stop_requested(void);

#endif
