module_tests += {
  'start': files('test_start.c'),
  'steps': files('test_steps.c'),
}

# These see the module as a host does. Each has the dependencies that it alone needs.
host_tests = {'attached': [], 'callbacks': [], 'calls': [], 'cheapest': [], 'control': [],
              'data': [cc.find_library('sundials_cvodes', dirs: sundials_dirs)], 'memory': [],
              'own': [], 'pieces': [], 'sequences': []}
parallel_deps = [cc.find_library('sundials_nvecparallel', dirs: sundials_dirs, required: false),
                 dependency('mpi-c', 'ompi-c', 'mpich', method: 'pkg-config', required: false,
                            include_type: 'system')]
if sundials['MPI_ENABLED'] == '1' and parallel_deps[0].found() and parallel_deps[1].found()
  host_tests += {'parallel': parallel_deps
                             + cc.find_library('sundials_nvecmpiplusx', dirs: sundials_dirs)}
endif

host_deps = [arkbolt_dep, sundials_dep, math_dep, cmocka_dep, dependency('threads')]
host_fixtures = static_library('hosts', 'exact.c', 'wave.c', dependencies: host_deps)
foreach name, own_deps : host_tests
  test('hosts-' + name, executable(
    'test_' + name,
    'test_' + name + '.c',
    link_with: host_fixtures,
    dependencies: host_deps + own_deps,
  ), env: {'OPENBLAS_NUM_THREADS': '1'}, timeout: 120)
endforeach
