module_sources += files(
  'electrostatics.c',
  'graded_axis.c',
  'point_matrix.c',
  'rough_flow.c',
  'sheet.c',
  'wells.c',
)
