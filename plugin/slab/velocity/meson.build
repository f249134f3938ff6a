module_sources += files(
  'collision.c',
  'gauss.c',
  'milne.c',
  'piecewise.c',
  'project.c',
  'remap.c',
  'rule.c',
)
kernel_sources += files('remap_kernels.c')
