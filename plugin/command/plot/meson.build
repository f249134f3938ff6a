host_sources += files(
  'axis.c',
  'figure.c',
  'gallery.c',
  'gnuplot.c',
  'page.c',
  'plot_distribution.c',
  'plot_results.c',
  'plot_stability.c',
  'plot_steps.c',
  'plot_studies.c',
)
