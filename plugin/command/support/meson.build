host_sources += files(
  'arguments.c',
  'cases.c',
  'claim.c',
  'dataset.c',
  'help.c',
  'module.c',
  'output.c',
  'paths.c',
  'progress.c',
  'range.c',
  'report_table.c',
  'support.c',
)
host_sources += draft_source + dataset_source
