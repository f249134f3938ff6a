# The folders mirror plugin/. Each adds its programs to one of these lists, or runs its own.
test_include = [public_include, private_include, include_directories('.')]
module_tests = {}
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
  # Meson has malloc fill its memory, and SuperLU asks for far more than it touches.
  filling = name == 'solvers' ? {'MALLOC_PERTURB_': '0'} : {}
  test('module-' + name, executable(
    'test_' + name, sources,
    include_directories: test_include,
    link_with: [module_fixtures, module_core],
    dependencies: module_deps + [cmocka_dep, many_vector_dep],
  ), env: {'OPENBLAS_NUM_THREADS': '1'} + filling, timeout: 300,
  suite: name in ['radius', 'solvers'] ? ['accuracy'] : [])
endforeach

subdir('io')
subdir('command')
subdir('python')
subdir('installed')
subdir('validation')
