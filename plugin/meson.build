# The module. Each folder uses only those before it.
kernel_sources = []
subdir('tables')
subdir('core')
subdir('nonlinear')
subdir('stability')
subdir('mesh')
subdir('materials')
subdir('slab')
subdir('ordinates')
subdir('terminals')
subdir('integrate')
subdir('model')
subdir('analysis')
subdir('driver')
module_deps += [dependency('superlu', include_type: 'system'), dependency('lapack')]

module_args = ['-fno-math-errno']
# AddressSanitizer sees each access through a bad pointer, and these three would double its cost.
sanitized = get_option('b_sanitize') == 'address,undefined'
if sanitized
  module_args += '-fno-sanitize=null,object-size,pointer-overflow'
endif

# One copy of the hot loops for each vector width; the processor picks among them at run time.
# They are vectorised by hand, so the compiler's attempts would only cost build time.
kernel_flags = {'1': [], '2': []}
if host_machine.cpu_family() == 'x86_64'
  kernel_flags += {'4': ['-mavx2', '-mfma'], '8': ['-mavx512f']}
endif
kernel_args = module_args + ['-ffp-contract=fast', '-fno-tree-vectorize']
# Two more checks are dear in unrolled loops. The bounds of every array are still checked.
if sanitized
  kernel_args += ['-fno-sanitize-address-use-after-scope', '-fno-sanitize=alignment']
endif
foreach lanes, flags : kernel_flags
  module_archives += static_library(
    'kernels' + lanes, kernel_sources,
    c_args: ['-DLANES=' + lanes] + kernel_args + flags,
    include_directories: [public_include, private_include],
    dependencies: sundials_dep.partial_dependency(compile_args: true),
    gnu_symbol_visibility: 'hidden',
  )
endforeach

# The tests link this archive, which still has the private functions.
module_core = static_library(
  'core', module_sources,
  c_args: module_args,
  include_directories: [public_include, private_include],
  dependencies: module_deps,
  link_whole: module_archives,
  gnu_symbol_visibility: 'hidden',
)

# OpenMP's threads outlive a dlclose, so the module stays loaded (nodelete).
arkbolt_lib = shared_library(
  'arkbolt',
  link_whole: module_core,
  dependencies: module_deps,
  link_args: ['-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
              '-Wl,-z,nodelete'] + (get_option('b_sanitize') == 'none' ? ['-Wl,-z,defs'] : []),
  link_depends: 'exports.map',
  soversion: '1',
  install: true,
  kwargs: library_options,
)
arkbolt_dep = declare_dependency(link_with: arkbolt_lib, include_directories: public_include,
                                 dependencies: [sundials_dep, math_dep])
