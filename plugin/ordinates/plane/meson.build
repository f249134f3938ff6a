module_sources += files(
  'block.c',
  'face_jumps.c',
  'lattice.c',
  'low_order.c',
  'mixer.c',
  'mode_matrix.c',
  'plane_equations.c',
  'plane_solver.c',
  'plane_source.c',
  'plane_sweep.c',
  'slow_modes.c',
  'unswept.c',
  'wall_ghosts.c',
)
kernel_sources += files(
  'low_order_kernels.c',
  'mixer_kernels.c',
  'mode_kernels.c',
  'ray_kernels.c',
  'unswept_kernels.c',
)
