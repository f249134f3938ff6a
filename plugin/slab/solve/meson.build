module_sources += files(
  'anderson.c',
  'arrays.c',
  'band.c',
  'change.c',
  'contacts.c',
  'factors.c',
  'least_squares.c',
  'lines.c',
  'newton.c',
  'past.c',
  'residual.c',
  'robin.c',
  'sparse.c',
  'stage.c',
  'steady.c',
  'two_grid.c',
)
kernel_sources += files('band_in_doubles.c', 'band_in_floats.c', 'solve_kernels.c')
