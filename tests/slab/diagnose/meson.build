module_tests += {
  'diagnostics': files('test_diagnostics.c'),
}
