# The program that the benchmark times. It reaches into the module for its stage matrix and sweep.
rival_deps = [dependency('petsc', include_type: 'system'),
              dependency('mpi-c', include_type: 'system')]
foreach name : ['sundials_nvecserial', 'sundials_sunlinsolklu', 'klu']
  rival_deps += cc.find_library(name, dirs: name == 'klu' ? [] : sundials_dirs)
endforeach

# The flags of the module's widest kernels, or better.
native_args = ['-march=native', '-ffp-contract=fast']
executable(
  'contenders', 'contenders.c', 'requests.c', 'own.c', 'stage_matrix.c', 'stock.c',
  'stock_solver.c', 'petsc.c', 'petsc_solver.c',
  c_args: ['-isystem', '/usr/include/suitesparse'] + native_args,
  include_directories: private_include,
  link_with: module_core,
  dependencies: [arkbolt_io_dep] + module_deps + rival_deps,
)

executable('ensemble', ensemble_sources, dependencies: math_dep,
           c_args: monte_carlo_args + native_args)
