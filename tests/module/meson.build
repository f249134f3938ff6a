foreach name : ['velocity', 'space', 'terms', 'walls', 'solvers', 'steps', 'diagnostics']
  test('module-' + name, executable(
    'test_' + name,
    'test_' + name + '.c',
    'support.c',
    include_directories: [public_include, private_include],
    link_with: module_core,
    dependencies: module_deps + [cmocka_dep],
  ), env: {'OPENBLAS_NUM_THREADS': '1'}, timeout: 120)
endforeach
