# A locale with a decimal comma. localedef warns of the categories that it lacks.
run_command('localedef', '-c', '-f', files('locale/charmap'), '-i', files('locale/comma'),
            meson.current_build_dir() / 'comma', check: false)

io_test_deps = [arkbolt_dep, arkbolt_io_dep, cmocka_dep, math_dep, dependency('netcdf'),
                dependency('threads')]
io_fixtures = static_library('io_fixtures', 'io_fixtures.c', dependencies: io_test_deps)
io_tests = {}
subdir('text')
subdir('problem')
subdir('result')
foreach name, sources : io_tests
  test('io-' + name,
       executable('test_' + name, sources, link_with: io_fixtures, dependencies: io_test_deps,
                  include_directories: test_include),
       env: {'TEST_LOCALES': meson.current_build_dir()},
       suite: 'io', timeout: 120)
endforeach

# fuzz/run.sh links these with libFuzzer; here they are only kept compiling.
static_library('io_fuzz', files('fuzz/fuzz_expression.c', 'fuzz/fuzz_method.c', 'fuzz/fuzz_problem.c',
                                'fuzz/fuzz_restart.c', 'fuzz/fuzz_table.c'),
               include_directories: [public_include, private_include], dependencies: sundials_dep)
