module_sources += files(
  'assemble.c',
  'cell.c',
  'check_problem.c',
  'current.c',
  'entries.c',
  'first_grids.c',
  'jacobian.c',
  'blocks.c',
  'rate.c',
  'response.c',
  'roughness.c',
  'sample.c',
  'splitting.c',
  'system.c',
  'traits.c',
  'transfer.c',
)
kernel_sources += files('balance_kernels.c', 'model_kernels.c', 'rows.c')
