/* A host for a problem with a known solution. Between periodic ends and as eps goes to 0,
 *   density = 1 + cos(2 pi x) exp(-2 pi^2 t) / 2. */
#ifndef TESTS_WAVE_H
#define TESTS_WAVE_H

#include <arkbolt/arkbolt.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

#define ARK ARKBOLT_ARK

enum { WAVE_CELLS = 48, WAVE_VELOCITIES = 8 };

#define WAVE_RATE (2 * M_PI * M_PI)

typedef struct wave {
  SUNContext context;
  arkbolt_model *model;
  N_Vector state;
  void *arkode; /* created, but not attached */
  double t;
} wave;

wave wave_create(double epsilon, const arkbolt_settings *settings);
void wave_destroy(wave *host);

/* The amplitude of the cosine in a state, 1 at the start; NAN if it cannot be read. */
double wave_amplitude(arkbolt_model *model, double t, N_Vector state);

void assert_close(double value, double expected, double bound);
void assert_ok(arkbolt_status status, const arkbolt_error *error);

#endif
