module_sources += files(
  'cheapest.c',
  'linear_table.c',
  'method.c',
  'method_analysis.c',
  'method_builtin.c',
)
