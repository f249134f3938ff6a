module_sources += files(
  'admittance.c',
  'arnoldi.c',
  'circuit.c',
  'circuit_create.c',
  'circuit_solver.c',
  'circuit_table.c',
  'first_voltage.c',
  'growing_mode.c',
  'load_line.c',
  'loads.c',
  'reduced_model.c', 'small_signal.c',
)
