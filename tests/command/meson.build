command_python = import('python').find_installation(
  fs.exists('/usr/bin/python3') ? '/usr/bin/python3' : 'python3',
  modules: ['pytest', 'numpy', 'netCDF4', 'xarray'],
  required: get_option('tests'),
)
if command_python.found()
  command_tests = ['usage', 'run', 'input', 'long_runs', 'methods', 'studies', 'sweep', 'plot']
  if get_option('b_sanitize') == 'none' # the manual's runs are larger, and reach no other code
    command_tests += 'manual'
  endif
  foreach name : command_tests
    test(
      'command-' + name,
      command_python,
      args: ['-B', '-m', 'pytest', '-q', '-p', 'no:cacheprovider', files('test_@0@.py'.format(name))],
      env: {'ARKBOLT': arkbolt_exe.full_path()},
      depends: [arkbolt_exe, arkbolt_lib],
      suite: 'command',
      timeout: 180,
    )
  endforeach
endif

# Only compiled here; the file says how to run it.
static_library('command_fuzz_readers', 'fuzz_readers.c', include_directories: public_include)
