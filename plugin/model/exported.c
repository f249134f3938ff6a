/* The headers' inline functions as symbols, for languages that cannot compile C. */
#define ARKBOLT_INLINE ARKBOLT_EXPORT extern inline
#include <arkbolt/arkbolt.h>

#include "base/report.h"

void arkbolt_fill_defaults(arkbolt_problem *problem, arkbolt_settings *settings,
                           arkbolt_solve_options *options) {
  const arkbolt_problem default_problem = arkbolt_default_problem();
  const arkbolt_settings default_settings = arkbolt_default_settings();
  const arkbolt_solve_options default_options = arkbolt_default_solve_options();
  if (problem)
    sized_copy(problem, &default_problem);
  if (settings)
    sized_copy(settings, &default_settings);
  if (options)
    sized_copy(options, &default_options);
}
