module_tests += {
  'past': files('test_past.c'),
  'solvers': files('test_solvers.c'),
  'steady': files('test_steady.c'),
}
