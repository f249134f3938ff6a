# The pictures need neither the binding nor xarray.
modules_dir = wheel ? package_dir : python_dir / 'arkbolt'
foreach name : ['__init__', 'impedance', 'maps', 'measured', 'page', 'pictures',
                'quantities', 'records', 'result', 'studies']
  fs.copyfile(name + '.py', install: true, install_dir: modules_dir)
endforeach

# The rest is installed by pip alone. Other builds make it for the tests, but not with a sanitizer,
# which would have to be loaded before Python.
if not wheel
  binding_python = import('python').find_installation(
    fs.exists('/usr/bin/python3') ? '/usr/bin/python3' : 'python3', modules: 'cffi',
    required: get_option('tests').disable_auto_if(meson.is_subproject()))
endif
has_binding = binding_python.found() and get_option('b_sanitize') == 'none'
if not has_binding
  subdir_done()
endif

package_files = []
foreach name : ['__main__.py', '_binding.pyi', 'calls.py', 'errors.py', 'figure.py', 'library.py',
                'model.py', 'problem.py', 'process.py', 'py.typed', 'work.py']
  package_files += fs.copyfile(name, install: wheel, install_dir: modules_dir)
endforeach
binding = binding_python.extension_module(
  '_binding',
  custom_target(output: '_binding.c', command: [binding_python, bind_script, '@OUTPUT@']),
  dependencies: [binding_python.dependency(), arkbolt_dep, arkbolt_io_dep],
  c_args: '-Werror=incompatible-pointer-types',
  override_options: ['warning_level=1', 'optimization=1'],
  build_rpath: wheel ? '$ORIGIN' : '',
  install_rpath: '$ORIGIN',
  install: wheel,
  subdir: 'arkbolt',
)
