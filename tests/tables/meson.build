# Built from the sources, since the module does not export its private functions.
test('methods', executable(
  'test_methods',
  'test_methods.c',
  '../../plugin/tables/method.c',
  '../../plugin/tables/method_analysis.c',
  '../../plugin/tables/method_builtin.c',
  include_directories: [public_include, private_include],
  dependencies: [sundials_dep, math_dep, cmocka_dep],
))
