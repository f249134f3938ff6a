module_sources += files(
  'bulk.c',
  'cell_matrix.c',
  'element_streams.c',
  'energy_modes.c',
  'flight_sweep.c',
  'gmres.c',
  'kinetic_solver.c',
  'ladders.c',
  'linearisation.c',
  'mode_basis.c',
  'mode_streams.c',
  'penalty_solver.c',
  'recoil_filter.c',
  'two_streams.c',
)
kernel_sources += files('element_kernels.c', 'flight_kernels.c', 'gmres_kernels.c', 'tile_kernels.c')
