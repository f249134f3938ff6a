module_tests += {
  'solvers': files('test_solvers.c'),
  'steady': files('test_steady.c'),
}
