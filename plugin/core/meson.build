module_sources += files(
  'arrays.c',
  'choices.c',
  'pulses.c',
  'slope.c',
  'spacing.c',
  'vector.c',
  'warnings.c',
)
kernel_sources += files('array_kernels.c')
