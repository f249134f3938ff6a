subdir('energy')
module_tests += {
  'ordinates': files('test_ordinates.c'),
  'unswept': files('test_unswept.c'),
}
