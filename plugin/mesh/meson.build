# Meshes along x, cell means on them and a drift-diffusion guess, for any discretisation.
module_sources += files(
  'average.c',
  'breakpoint_search.c',
  'breakpoints.c',
  'drift_diffusion.c',
  'faces.c',
  'first_mesh.c',
  'monitor.c',
)
