project('arkbolt', 'c', version: '1.1.0', meson_version: '>=1.0',
        default_options: ['c_std=c11', 'buildtype=release', 'warning_level=3'])

cc = meson.get_compiler('c')
fs = import('fs')
add_project_arguments('-D_XOPEN_SOURCE=700', language: 'c')

# A subproject gets its host's build type, and without optimisation runs 14 times slower.
if meson.is_subproject() and get_option('optimization') == '0'
  add_project_arguments('-O2', language: 'c')
elif meson.is_subproject() and get_option('optimization') == 'plain'
  warning('buildtype=plain leaves optimisation to CFLAGS; without it arkbolt is many times slower')
endif

public_include = include_directories('include')
private_include = include_directories('plugin')
math_dep = cc.find_library('m')
openmp_dep = dependency('openmp')

# SUNDIALS has no pkg-config file, so its flags are kept as text for ours.
sundials_prefix = get_option('sundials_prefix')
sundials_cflags = []
sundials_libs = []
sundials_dirs = []
if sundials_prefix != ''
  foreach folder : ['lib', 'lib64', get_option('libdir')]
    if sundials_dirs == [] and fs.exists(sundials_prefix / folder / 'libsundials_arkode.so')
      sundials_dirs = [sundials_prefix / folder]
    endif
  endforeach
  if sundials_dirs == [] or not fs.is_absolute(sundials_prefix)
    error('sundials_prefix must be the absolute path of a folder with lib/libsundials_arkode.so')
  endif
  sundials_cflags = ['-I' + sundials_prefix / 'include']
  sundials_libs = ['-L' + sundials_dirs[0], '-Wl,-rpath,' + sundials_dirs[0]]
endif
cc.find_library('sundials_arkode', dirs: sundials_dirs)
sundials_libs += '-lsundials_arkode'

sundials = {}
foreach name : ['VERSION', 'VERSION_MAJOR', 'DOUBLE_PRECISION', 'MPI_ENABLED']
  sundials += {name: cc.get_define('SUNDIALS_' + name, args: sundials_cflags,
                                   prefix: '#include <sundials/sundials_config.h>').strip('"')}
endforeach
if sundials['VERSION'].version_compare('<6.4') or sundials['DOUBLE_PRECISION'] == ''
  error('arkbolt needs SUNDIALS 6.4 or later in double precision; found', sundials['VERSION'])
endif
sundials_requires = []
if sundials['VERSION_MAJOR'].to_int() >= 7
  sundials_libs += '-lsundials_core'
  if sundials['MPI_ENABLED'] == '1' # then every header of version 7 includes mpi.h
    sundials_requires += dependency('mpi-c', 'ompi-c', 'mpich', method: 'pkg-config')
  endif
endif
sundials_dep = declare_dependency(compile_args: sundials_cflags, link_args: sundials_libs,
                                  dependencies: sundials_requires)

# A wheel is one folder with no links, so there each library's file is named as its soname.
wheel = get_option('wheel')
library_options = {'version': meson.project_version()}
if wheel
  binding_python = import('python').find_installation(pure: false)
  package_dir = binding_python.get_install_dir() / 'arkbolt'
  library_options = {'install_dir': package_dir}
endif

# Adds to module_sources and module_archives.
module_sources = []
module_archives = []
module_deps = [sundials_dep, math_dep, openmp_dep]
subdir('plugin')
subdir('plugin/io')
subdir('plugin/mpi')
subdir('plugin/command')
subdir('plugin/python')
if wheel
  subdir_done()
endif

install_subdir('include/arkbolt', install_dir: get_option('includedir'))
install_subdir('problems', install_dir: get_option('datadir') / 'arkbolt')
install_subdir('doc', install_dir: get_option('datadir') / 'doc/arkbolt', strip_directory: true)

subdir('packaging')
foreach name, variable : {'arkbolt': 'arkbolt_dep', 'arkbolt-io': 'arkbolt_io_dep'}
  if is_variable(variable)
    meson.override_dependency(name, get_variable(variable))
  endif
endforeach

cmocka_dep = dependency('cmocka',
                        required: get_option('tests').disable_auto_if(meson.is_subproject()))
if cmocka_dep.found() or get_option('benchmark')
  subdir('validation/monte_carlo')
endif
if cmocka_dep.found()
  subdir('tests')
endif
if get_option('benchmark')
  subdir('validation/benchmark')
endif

summary({'SUNDIALS': sundials['VERSION'], 'MPI': has_mpi, 'tests': cmocka_dep.found(),
         'benchmark': get_option('benchmark')}, bool_yn: true)
