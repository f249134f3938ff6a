host_sources += files(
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
