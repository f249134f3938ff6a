module_sources += files(
  'check_settings.c',
  'create.c',
  'discretisations.c',
  'plugin.c',
  'state.c',
  'statistics.c',
  'step_radius.c',
)
