# One dimension in space and one in velocity. Each folder uses only those before it.
subdir('velocity')
subdir('space')
subdir('model')
subdir('diagnose')
subdir('solve')
subdir('grids')
subdir('table')
