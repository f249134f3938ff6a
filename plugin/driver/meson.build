# Part of libarkbolt-io.
driver_sources = files('curve.c', 'run_admittance.c', 'run_file.c', 'run_sweep.c', 'simulate.c')
driver_deps = [openmp_dep]
