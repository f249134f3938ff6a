# The command. It calls the libraries through their public headers, and loads the module with dlopen.
prefix = get_option('prefix')
bindir = prefix / get_option('bindir')
libdir = prefix / get_option('libdir')

# Relative where possible, so that an installation can be moved.
libdir_from_bindir = libdir
if fs.parent(bindir) == prefix and not fs.is_absolute(get_option('libdir'))
  libdir_from_bindir = '..' / get_option('libdir')
endif

# A wheel has the command one folder below the libraries, and takes it from the build as it is.
command_options = {
  'install_rpath': fs.is_absolute(libdir_from_bindir) ? libdir : '$ORIGIN' / libdir_from_bindir}
if wheel
  command_options = {'install_dir': package_dir / 'command', 'install_rpath': '$ORIGIN/..',
                     'build_rpath': '$ORIGIN/..'}
endif

host_sources = []
subdir('support')
subdir('study')
subdir('commands')

arkbolt_exe = executable(
  'arkbolt', host_sources,
  c_args: '-DLIBDIR_FROM_BINDIR="@0@"'.format(libdir_from_bindir),
  include_directories: [public_include, private_include],
  link_with: arkbolt_io_lib,
  dependencies: [sundials_dep, math_dep, openmp_dep, dependency('netcdf'),
                 cc.find_library('dl', required: false)],
  install: true,
  kwargs: command_options,
)
if wheel
  subdir_done()
endif
meson.override_find_program('arkbolt', arkbolt_exe)
if meson.can_run_host_binaries()
  custom_target(output: 'arkbolt.1', command: [arkbolt_exe, 'help', 'man-page'], capture: true,
                install: true, install_dir: get_option('mandir') / 'man1')
endif
install_data('arkbolt.bash', rename: 'arkbolt',
             install_dir: get_option('datadir') / 'bash-completion' / 'completions')
