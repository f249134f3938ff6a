module_sources += files(
  'instability.c',
  'krylov.c',
  'linear_step.c',
  'radius.c',
  'watch.c',
)
