io_tests += {
  'breakpoints': files('test_breakpoints.c'),
  'device': files('test_device.c'),
  'plausibility': files('test_plausibility.c'),
  'keys': files('test_keys.c'),
}
