module_sources += files(
  'cheapest.c',
  'method.c',
  'method_analysis.c',
  'method_builtin.c',
)
