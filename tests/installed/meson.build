# For the linters and editors. The tests build the examples against the installed files.
klu_cflags = ['-isystem', '/usr/include/suitesparse']
foreach name : ['1_attach', '2_dlopen', '3_own_setup', '4_circuit', '5_callbacks', '6_device',
                '7_solve', '8_own_term', '9_pauli']
  static_library('example_' + name, '../../doc/examples' / name + '.c', c_args: klu_cflags,
                 dependencies: [arkbolt_dep, sundials_dep], build_by_default: false)
endforeach
if has_mpi
  static_library('example_10_ranks', '../../doc/examples/10_ranks.c',
                 dependencies: [arkbolt_dep, sundials_dep] + mpi_deps, build_by_default: false)
endif

if not meson.is_subproject()
  hosts_python = find_program('/usr/bin/python3', 'python3')
  hosts_pytest = ['-m', 'pytest', '-q', '-p', 'no:cacheprovider']
  hosts_env = {
    'PYTHONDONTWRITEBYTECODE': '1',
    'ARKBOLT_BUILD': meson.project_build_root(),
    'ARKBOLT_CC': ' '.join(cc.cmd_array()),
    'ARKBOLT_SANITIZE': get_option('b_sanitize'),
    'ARKBOLT_SUNDIALS_PREFIX': sundials_prefix,
  }
  test('hosts-examples', hosts_python, args: hosts_pytest + files('test_examples.py'),
       env: hosts_env, depends: [arkbolt_lib, arkbolt_io_lib, arkbolt_exe], priority: 5,
       suite: 'packaging', timeout: 300)
  test('layers', hosts_python, args: hosts_pytest + files('test_layers.py'), env: hosts_env,
       depends: [arkbolt_lib, arkbolt_io_lib, arkbolt_exe])
  test('packaging', hosts_python, args: hosts_pytest + files('test_packaging.py'),
       env: hosts_env + unfilled, suite: 'packaging', priority: 10, timeout: 900)
endif
