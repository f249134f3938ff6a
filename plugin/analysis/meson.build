module_sources += files(
  'error_parts.c',
  'estimate.c',
  'pass.c',
  'predictor.c',
  'search.c',
  'solve.c',
  'spectroscopy.c',
  'steady_error.c',
  'steps.c',
  'unstable_state.c',
  'variants.c',
  'verdict.c',
)
