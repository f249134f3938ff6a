host_sources += files(
  'ladder.c',
  'numbers.c',
  'profile.c',
  'reference.c',
  'scan.c',
  'shortfall.c',
  'solution.c',
  'study.c',
  'trial.c',
  'tight_run.c',
)
