module_sources += files(
  'boltzmann.c',
  'charge_balance.c',
  'emission.c',
  'equations.c',
  'fitting.c',
  'fluxes_of_state.c',
  'sizes.c',
  'space_charge.c',
)
kernel_sources += files('boltzmann_kernels.c')
