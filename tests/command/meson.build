command_python = import('python').find_installation(
  fs.exists('/usr/bin/python3') ? '/usr/bin/python3' : 'python3',
  modules: ['pytest', 'numpy', 'scipy', 'netCDF4', 'xarray', 'matplotlib'],
  required: get_option('tests'),
)
if command_python.found()
  command_tests = run_command(
    command_python, '-c',
    'import glob, sys; print(*sorted(n[5:-3] for n in glob.glob("test_*.py", root_dir=sys.argv[1])))',
    meson.current_source_dir(),
    check: true,
  ).stdout().split()
  longest_first = {'tolerance': 30, 'estimate': 8, 'studies': 8, 'manual': 9, 'plot': 9, 'device_faults': 9, 'stability': 5,
                   'long_runs': 5}
  computing = ['admittance', 'circuit', 'leaps', 'long_runs', 'materials', 'methods', 'plane',
               'plane_commands', 'plane_terminals', 'plane_wells', 'silicon', 'stability',
               'studies', 'sweep', 'usage']
  sanitized_run = get_option('b_sanitize') != 'none'
  foreach name : command_tests
    if sanitized_run and name in ['manual', 'plot', 'resources']
      continue # the first two add little C; the last limits the addresses that a sanitizer needs
    endif
    is_long = name in ['device_faults', 'devices', 'estimate', 'tolerance']
    filling = is_long or name in ['manual', 'plot'] ? unfilled : {}
    test(
      'command-' + name,
      command_python,
      args: ['-B', '-m', 'pytest', '-q', '-p', 'no:cacheprovider', files('test_@0@.py'.format(name))],
      env: {'ARKBOLT': arkbolt_exe.full_path(), 'ARKBOLT_SANITIZE': get_option('b_sanitize'),
            'ARKBOLT_TEST_STRIDE': sanitized_run and name in computing ? '5' : '1'} + filling,
      depends: [arkbolt_exe, arkbolt_lib] + (has_mpi ? [arkbolt_mpi_lib] : []),
      suite: is_long ? 'accuracy' : 'command',
      priority: longest_first.get(name, 0),
      timeout: 900,
    )
  endforeach
endif

# tests/io/fuzz/run.sh links these with libFuzzer; here they are only kept compiling.
static_library('command_fuzz', 'fuzz/fuzz_arguments.c', 'fuzz/fuzz_result.c',
               include_directories: test_include, dependencies: sundials_dep)
