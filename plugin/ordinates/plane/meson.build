module_sources += files(
  'block.c',
  'face_jumps.c',
  'low_order.c',
  'plane_equations.c',
  'plane_solver.c',
  'plane_source.c',
  'plane_sweep.c',
  'slow_modes.c',
  'wall_ghosts.c',
)
kernel_sources += files('ray_kernels.c')
