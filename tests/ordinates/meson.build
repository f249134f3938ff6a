subdir('energy')
