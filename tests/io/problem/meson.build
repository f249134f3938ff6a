io_tests += {
  'device': files('test_device.c'),
  'plausibility': files('test_plausibility.c'),
  'keys': files('test_keys.c'),
}
