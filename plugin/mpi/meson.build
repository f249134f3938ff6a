# libarkbolt-mpi. It is a library apart, so that a run without mpirun never loads MPI.
wanted = get_option('mpi').disable_auto_if(wheel)
mpi_deps = [
  dependency('mpi-c', 'ompi-c', 'mpich', method: 'pkg-config', include_type: 'system', required: wanted),
  dependency('superlu_dist', include_type: 'system', required: wanted),
  cc.find_library('sundials_nvecmpiplusx', dirs: sundials_dirs, required: wanted),
]
has_mpi = sundials['MPI_ENABLED'] == '1'
foreach needed : mpi_deps
  has_mpi = has_mpi and needed.found()
endforeach
if not has_mpi
  wanted.require(false, error_message: 'SUNDIALS was built without MPI')
  subdir_done()
endif

arkbolt_mpi_lib = shared_library(
  'arkbolt-mpi', files('distributed_lu.c', 'mpi_team.c'),
  include_directories: [public_include, private_include],
  dependencies: [sundials_dep, math_dep, openmp_dep] + mpi_deps,
  gnu_symbol_visibility: 'hidden',
  version: meson.project_version(),
  soversion: '1',
  install: true,
)
