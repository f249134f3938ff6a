module_sources += files(
  'anderson.c',
  'continuation.c',
  'least_squares.c',
  'newton.c',
  'operating_point.c',
  'quasi_static.c',
  'stage.c',
  'stage_predictor.c',
  'steady.c',
)
