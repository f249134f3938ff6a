# How other builds find an installation: pkg-config and CMake.

# Outside the system's own folders, a program built with pkg-config finds the libraries by rpath.
pkgconfig = import('pkgconfig')
pkgconfig_libs = ['-L${libdir}'] + (get_option('prefix') == '/usr' ? [] : ['-Wl,-rpath,${libdir}'])
pkgconfig.generate(
  name: 'arkbolt',
  description: 'The semiconductor Boltzmann-Poisson equation as a module for ARKODE',
  libraries: pkgconfig_libs + ['-larkbolt'] + sundials_libs + ['-lm'],
  extra_cflags: sundials_cflags,
  requires: sundials_requires,
  variables: ['module=${libdir}/libarkbolt.so.1'],
)
pkgconfig.generate(
  name: 'arkbolt-io',
  description: 'Problem files and NetCDF results for arkbolt',
  libraries: ['-L${libdir}', '-larkbolt-io'],
  requires: 'arkbolt = ' + meson.project_version(),
)
if has_mpi
  pkgconfig.generate(
    name: 'arkbolt-mpi',
    description: 'Teams of MPI ranks for arkbolt',
    libraries: ['-L${libdir}', '-larkbolt-mpi'],
    requires: ['arkbolt = ' + meson.project_version(), mpi_deps[0].name()],
  )
endif

# The CMake package finds the headers from its own place, so the installation may be moved.
installed_libdir = get_option('prefix') / get_option('libdir')
to_root = []
foreach folder : installed_libdir.strip('/').split('/')
  to_root += '..'
endforeach
includedir_from_libdir = '/'.join(to_root) + (get_option('prefix') / get_option('includedir'))
if not fs.is_absolute(get_option('libdir')) and not fs.is_absolute(get_option('includedir'))
  includedir_from_libdir = get_option('includedir')
  foreach folder : get_option('libdir').split('/')
    includedir_from_libdir = '..' / includedir_from_libdir
  endforeach
endif
cmake_values = {
  'VERSION': meson.project_version(),
  'VERSION_MAJOR': meson.project_version().split('.')[0],
  'INCLUDEDIR_FROM_LIBDIR': includedir_from_libdir,
  'SUNDIALS_INCLUDE': sundials_prefix == '' ? '' : ';' + sundials_prefix / 'include',
  'SUNDIALS_LIBS': ';'.join(sundials_libs),
  'NEEDS_MPI': sundials_requires.length() > 0 ? 'TRUE' : 'FALSE',
}
foreach name : ['arkboltConfig.cmake', 'arkboltConfigVersion.cmake']
  configure_file(input: name + '.in', output: name, configuration: cmake_values, format: 'cmake@',
                 install_dir: get_option('libdir') / 'cmake/arkbolt')
endforeach
