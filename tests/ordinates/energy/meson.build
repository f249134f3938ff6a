module_tests += {
  'energy': files('test_energy.c'),
}
