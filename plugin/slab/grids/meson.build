module_sources += files('grids.c', 'velocity_axis.c')
