module_sources += files(
  'ordinate_choices.c',
  'ordinate_diagnosis.c',
  'ordinate_disturbance.c',
  'ordinate_quantities.c',
  'ordinate_steady.c',
  'ordinate_stepping.c',
  'ordinate_terminal.c',
  'ordinate_transfer.c',
  'ordinates.c',
)
