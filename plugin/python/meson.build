# What `arkbolt plot` runs, and the package. The build tree gets a copy, where the command looks.
python_dir = wheel ? package_dir / 'python' : get_option('libdir') / 'arkbolt' / 'python'
fs.copyfile('draw.py', install: true, install_dir: python_dir)
bind_script = files('bind.py')
subdir('arkbolt')
