module_sources += files(
  'directions.c',
  'phase_space.c',
  'spectrum.c',
  'velocity_marginal.c',
)
