io_tests += {
  'columns': files('test_columns.c'),
  'exports': files('test_exports.c'),
  'expressions': files('test_expressions.c'),
  'spellings': files('test_spellings.c'),
  'tables': files('test_tables.c'),
}
