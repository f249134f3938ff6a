module_tests += {'estimate': files('test_estimate.c'), 'solve_call': files('test_solve_call.c')}
