module_tests += {
  'space': files('test_space.c'),
}
