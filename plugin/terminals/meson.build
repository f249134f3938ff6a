module_sources += files(
  'admittance.c',
  'arnoldi.c',
  'small_signal.c',
)
