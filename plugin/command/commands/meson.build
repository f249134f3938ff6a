host_sources += files(
  'admittance_command.c',
  'check.c',
  'compare.c',
  'converge.c',
  'export.c',
  'main.c',
  'methods.c',
  'plot.c',
  'run.c',
  'stability.c',
  'sweep.c',
)
