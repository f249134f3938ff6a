host_sources += files(
  'chosen.c',
  'predictor.c',
  'refine.c',
  'remesh.c',
  'search.c',
  'series.c',
  'simulation.c',
  'standing.c',
  'step_log.c',
  'summary.c',
  'verdict.c',
) + measure_sources
