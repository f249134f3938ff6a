module_sources += files(
  'average.c',
  'faces.c',
  'field.c',
  'grading.c',
  'breakpoints.c',
  'screening.c',
  'stencil.c',
)
