profile_source = files('profile.c') # the command's studies compile it too
module_sources += profile_source + files(
  'choices.c',
  'error_norm.c',
  'large_pages.c',
  'pulses.c',
  'remesh.c',
  'revision.c',
  'slope.c',
  'spacing.c',
  'trace.c',
  'vector.c',
  'warnings.c',
  'x_axis.c',
)
kernel_sources += files('array_kernels.c')
