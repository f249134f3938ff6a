if has_binding and command_python.found()
  test('python', binding_python,
       args: ['-B', '-m', 'pytest', '-q', '-p', 'no:cacheprovider', meson.current_source_dir()],
       env: {'ARKBOLT': arkbolt_exe.full_path(),
             'PYTHONPATH': meson.project_build_root() / 'plugin/python'},
       depends: [arkbolt_exe, arkbolt_lib, binding, package_files],
       suite: 'python', priority: 6, timeout: 300)
endif
