project('arkbolt', 'c', version: '1.0.0', meson_version: '>=1.0',
        default_options: ['c_std=c11', 'buildtype=release', 'warning_level=3'])

cc = meson.get_compiler('c')
add_project_arguments('-D_XOPEN_SOURCE=700', language: 'c')

public_include = include_directories('include')
private_include = include_directories('plugin')
math_dep = cc.find_library('m')
openmp_dep = dependency('openmp')
sundials_dep = declare_dependency(dependencies: [
  cc.find_library('sundials_arkode'),
  cc.find_library('sundials_core', required: false),
])

# Adds to module_sources and module_archives.
module_sources = []
module_archives = []
module_deps = [sundials_dep, math_dep, openmp_dep]
subdir('plugin')
subdir('plugin/io')
subdir('plugin/host')

cmocka_dep = dependency('cmocka')
subdir('tests')
