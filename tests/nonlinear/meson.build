module_tests += {'stage-predictor': files('test_stage_predictor.c')}
