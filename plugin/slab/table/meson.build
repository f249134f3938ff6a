module_sources += files(
  'choose.c',
  'disturbance.c',
  'fourier.c',
  'host_matrix.c',
  'newton_step.c',
  'quantities.c',
  'resources.c',
  'risks.c',
  'slab_terminal.c',
  'steady_state.c',
  'stepping.c',
  'table.c',
)
