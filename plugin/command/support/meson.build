host_sources += files(
  'arguments.c',
  'claim.c',
  'help.c',
  'module.c',
  'output.c',
  'paths.c',
  'progress.c',
  'range.c',
  'ranks.c',
  'report_table.c',
  'simulation.c',
  'summary.c',
  'support.c',
  'variables.c',
)
host_sources += draft_source + dataset_source
