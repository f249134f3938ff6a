module_sources += files(
  'bulk.c',
  'cell_matrix.c',
  'flight_sweep.c',
  'kinetic_solver.c',
  'linearisation.c',
  'penalty_solver.c',
  'two_streams.c',
)
kernel_sources += files('flight_kernels.c', 'tile_kernels.c')
