# The folders mirror plugin/. Each adds its programs to one of these lists, or runs its own.
test_include = [public_include, private_include, include_directories('.')]
module_tests = {}
# Meson has malloc fill its memory, to expose reads of what was never written. That slows the long
# suites, which mostly repeat the others' code, and the compilers and plots that some of them run.
unfilled = {'MALLOC_PERTURB_': '0'}
subdir('core')
subdir('nonlinear')
subdir('materials')
subdir('slab')
subdir('ordinates')
subdir('tables')
subdir('stability')
subdir('integrate')
subdir('analysis')

# These link the module's private functions.
module_fixtures = static_library('fixtures', 'base/fixtures.c', include_directories: test_include,
                                 dependencies: module_deps + [cmocka_dep])
many_vector_dep = cc.find_library('sundials_nvecmanyvector', dirs: sundials_dirs)
foreach name, sources : module_tests
  is_long = name in ['radius', 'solvers']
  test('module-' + name, executable(
    'test_' + name, sources,
    include_directories: test_include,
    link_with: [module_fixtures, module_core],
    dependencies: module_deps + [cmocka_dep, many_vector_dep],
  ), env: {'OPENBLAS_NUM_THREADS': '1'} + (is_long ? unfilled : {}), timeout: 300,
  suite: is_long ? ['accuracy'] : [])
endforeach

subdir('io')
subdir('command')
subdir('python')
subdir('installed')
subdir('validation')
