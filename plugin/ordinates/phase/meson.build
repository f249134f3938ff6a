module_sources += files(
  'directions.c',
  'phase_space.c',
  'spectrum.c',
  'sphere.c',
  'velocity_marginal.c',
)
kernel_sources += files('phase_kernels.c')
