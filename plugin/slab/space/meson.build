module_sources += files(
  'field.c',
  'grading.c',
  'screening.c',
  'stencil.c',
)
