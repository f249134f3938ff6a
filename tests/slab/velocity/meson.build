module_tests += {
  'velocity': files('test_velocity.c'),
}
