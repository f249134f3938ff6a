host_sources += files(
  'distance.c',
  'ladder.c',
  'numbers.c',
  'reference.c',
  'scan.c',
  'shortfall.c',
  'solution.c',
  'study.c',
  'trial.c',
  'tight_run.c',
)
host_sources += profile_source
