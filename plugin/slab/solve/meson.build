module_sources += files(
  'band.c',
  'direct.c',
  'factors.c',
  'lines.c',
  'robin.c',
  'slab.c',
  'sparse.c',
  'two_grid.c',
)
kernel_sources += files('band_in_doubles.c', 'band_in_floats.c', 'line_kernels.c')
