module_sources += files(
  'barring.c',
  'leakage.c',
  'plane_axes.c',
  'plane_checks.c',
  'plane_currents.c',
  'plane_quantities.c',
  'plane_steady.c',
  'plane_table.c',
  'plane_transfer.c',
  'settle.c',
)
