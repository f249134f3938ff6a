module_sources += files(
  'impurities.c',
  'material.c',
  'scattering.c',
)
