validation_python = import('python').find_installation(
  fs.exists('/usr/bin/python3') ? '/usr/bin/python3' : 'python3',
  modules: ['pytest', 'numpy', 'scipy', 'netCDF4', 'matplotlib'],
  required: get_option('tests'),
)
if validation_python.found()
  foreach name : ['bounds', 'monte_carlo', 'pages', 'references', 'survey']
    test(
      'validation-' + name,
      validation_python,
      args: ['-B', '-m', 'pytest', '-q', '-p', 'no:cacheprovider', files('test_@0@.py'.format(name))],
      env: {'ARKBOLT': arkbolt_exe.full_path(), 'OPENBLAS_NUM_THREADS': '1', 'OMP_NUM_THREADS': '1',
            'MONTE_CARLO': meson.project_build_root() / 'validation/monte_carlo'} + unfilled,
      depends: [arkbolt_exe, arkbolt_lib, monte_carlo_programs],
      suite: 'validation',
      priority: name == 'bounds' ? 20 : 0,
      timeout: 900,
    )
  endforeach
endif
