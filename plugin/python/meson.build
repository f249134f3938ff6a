# What `arkbolt plot` runs. The build tree gets a copy, where the command looks for it.
python_dir = get_option('libdir') / 'arkbolt' / 'python'
fs.copyfile('draw.py', install: true, install_dir: python_dir)
subdir('arkbolt')
