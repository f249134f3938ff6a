module_tests += {'toy': files('test_toy.c', 'toy.c')}
