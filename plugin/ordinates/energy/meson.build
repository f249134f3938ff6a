module_sources += files(
  'energy_collisions.c',
  'energy_edges.c',
  'energy_element.c',
  'energy_grid.c',
)
