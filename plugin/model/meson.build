module_sources += files(
  'check_settings.c',
  'create.c',
  'discretisations.c',
  'exported.c',
  'own_stage.c',
  'plugin.c',
  'state.c',
  'statistics.c',
  'step_radius.c',
)
