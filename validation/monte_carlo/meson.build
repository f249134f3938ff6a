# The Monte Carlo programs, which share no code with the module. tabulate_monte_carlo.py runs them.
ensemble_sources = files('crystal.c', 'ensemble.c', 'flight.c', 'mesh_field.c')
monte_carlo_args = ['-fno-math-errno', '-fno-trapping-math']
monte_carlo_programs = []
foreach name, sources : {'one_electron': ['crystal.c', 'one_electron.c'],
                         'ensemble': ensemble_sources}
  monte_carlo_programs += executable(name, sources, c_args: monte_carlo_args,
                                     dependencies: math_dep)
endforeach
