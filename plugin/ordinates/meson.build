# Momentum in three dimensions, by discrete ordinates. Each folder uses only those before it.
subdir('energy')
subdir('phase')
subdir('transport')
subdir('solve')
subdir('grids')
subdir('table')
# Two space dimensions.
subdir('sheet')
subdir('plane')
subdir('transistor')
