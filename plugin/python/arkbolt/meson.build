foreach name : ['__init__', 'page', 'pictures', 'quantities', 'records', 'result', 'studies']
  fs.copyfile(name + '.py', install: true, install_dir: python_dir / 'arkbolt')
endforeach
