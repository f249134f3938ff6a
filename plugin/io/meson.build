draft_source = files('../base/draft.c') # the command compiles it too
# Problem files in, NetCDF out. It reaches the module only through the table that a host passes.
io_sources = get_variable('driver_sources', [])
subdir('text')
subdir('problem')
subdir('result')
io_deps = [dependency('muparser'), dependency('netcdf'), dependency('zlib'),
           dependency('udunits'), dependency('threads'),
           math_dep, sundials_dep.partial_dependency(compile_args: true, includes: true)]

arkbolt_io_lib = shared_library(
  'arkbolt-io', io_sources,
  include_directories: [public_include, private_include],
  dependencies: io_deps + get_variable('driver_deps', []),
  gnu_symbol_visibility: 'hidden',
  link_args: ['-Wl,--version-script=' + meson.current_source_dir() / 'exports.map', '-Wl,-z,defs',
              '-Wl,-z,nodelete'],
  link_depends: 'exports.map',
  soversion: '1',
  install: true,
  kwargs: library_options,
)
arkbolt_io_dep = declare_dependency(link_with: arkbolt_io_lib, include_directories: public_include,
                                    dependencies: sundials_dep)
