# Meshes along x, cell means on them and a drift-diffusion guess, for any discretisation.
module_sources += files(
  'average.c',
  'breakpoint_search.c',
  'breakpoints.c',
  'coarse_guess.c',
  'drift_diffusion.c',
  'drift_newton.c',
  'drift_only.c',
  'faces.c',
  'features.c',
  'first_mesh.c',
  'monitor.c',
  'passes.c',
)
