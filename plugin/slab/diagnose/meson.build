module_sources += files(
  'diagnose_data.c',
  'diagnose_mesh.c',
  'diagnose_state.c',
)
