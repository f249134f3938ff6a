host_sources += files(
  'ranking.c',
  'reference.c',
  'scan.c',
  'shortfall.c',
  'solution.c',
  'study.c',
  'tight_run.c',
  'trial.c',
)
host_sources += profile_source
