module_tests += {
  'fields': files('test_fields.c'),
  'sampling': files('test_sampling.c'),
  'terms': files('test_terms.c'),
  'walls': files('test_walls.c'),
}
