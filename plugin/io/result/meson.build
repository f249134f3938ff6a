dataset_source = files('dataset.c') # the command compiles it too
io_sources += draft_source + dataset_source + files(
  'admittance_file.c',
  'adopt.c',
  'attributes.c',
  'checkpoint_rows.c',
  'header.c',
  'record.c',
  'record_layout.c',
  'restart.c',
  'result.c',
  'step_log.c',
  'stored.c',
  'sweep_file.c',
  'sweep_layout.c',
  'sweep_resume.c',
  'sweep_store.c',
)
