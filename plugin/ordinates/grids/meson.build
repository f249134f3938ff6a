module_sources += files(
  'mimic.c',
  'ordinate_axes.c',
  'ordinate_grids.c',
)
