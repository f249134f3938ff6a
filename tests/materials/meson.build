module_tests += {
  'scattering': files('test_scattering.c'),
}
