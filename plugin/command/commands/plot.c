/* arkbolt plot: picks the picture from the files. */
#include "command/plot/pictures.h"

#include "command/support/paths.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_FILES = 20, LARGEST_PIXELS = 10000, LARGEST_INCHES = 30 };

typedef struct kind {
  const char *mark;                                /* a variable that no later kind has */
  void (*draw)(dataset *, figure *, const char *); /* NULL: a run or a sweep */
} kind;

static const kind kinds[] = {{"parameter", NULL},        {"step_size", plot_step_log},
                             {"radius", plot_stability}, {"order", plot_convergence},
                             {"error", plot_comparison}, {"time", NULL}};

static arkbolt_status find_kind(dataset *file, const kind **found, arkbolt_error *error) {
  for (int i = 0; i < LENGTH(kinds); i++)
    if (dataset_has(file, kinds[i].mark)) {
      *found = &kinds[i];
      if (dataset_extent(file, kinds[i].mark, 0) == 0)
        return REFUSE(error, "%s holds no record to draw", file->path);
      return ARKBOLT_OK;
    }
  return REFUSE(error, "%s is not a run, sweep, study or step log of arkbolt", file->path);
}

/* `name`, and how the file ended if that was not well. */
static char *marked(const dataset *file, const char *name) {
  char *status = dataset_attribute(file, "status");
  const bool whole = !status[0] || !strcmp(status, "complete");
  char *text = whole ? text_format("%s", name) : text_format("%s (%s)", name, status);
  free(status);
  return text;
}

/* The files' names, with their folders if two have the same. */
static list names_of(const list *paths) {
  bool distinct = true;
  for (int i = 0; i < paths->count; i++)
    for (int k = 0; k < i; k++)
      distinct = distinct && strcmp(path_name(paths->items[i]), path_name(paths->items[k])) != 0;
  list names = {0};
  for (int i = 0; i < paths->count; i++)
    list_add(&names, text_format("%s", distinct ? path_name(paths->items[i]) : paths->items[i]));
  return names;
}

static arkbolt_status read_labels(const job *task, const dataset *files, list *labels,
                                  arkbolt_error *error) {
  const list *paths = &task->arguments->operands;
  const char *given = task->arguments->value[OPTION_LABELS];
  if (given)
    TRY(list_split(labels, "--labels", given, error));
  else
    *labels = names_of(paths);
  if (labels->count != paths->count)
    return REFUSE(error, "--labels has %d items for %d files", labels->count, paths->count);
  for (int i = 0; i < labels->count; i++) {
    char *label = marked(&files[i], labels->items[i]);
    free(labels->items[i]);
    labels->items[i] = label;
  }
  return ARKBOLT_OK;
}

static void add_item(char **text, const char *separator, char *item) {
  char *longer = text_format("%s%s%s", *text, **text ? separator : "", item);
  free(*text);
  free(item);
  *text = longer;
}

/* No title hides that a result has warnings, or did not end well. */
static void add_notice(const job *task, const dataset *files, const list *labels, figure *picture) {
  const bool alone = labels->count == 1;
  char *notice = allocate(1, 1);
  for (int i = 0; i < labels->count; i++) {
    char *names = dataset_warning_names(&files[i]);
    char *ending = marked(&files[i], "this result");
    if (alone && task->arguments->value[OPTION_TITLE] && strchr(ending, '('))
      add_item(&notice, "; ", text_format("%s", ending));
    if (*names)
      add_item(&notice, "; ",
               text_format("warnings%s%s: %s", alone ? "" : " of ", alone ? "" : labels->items[i],
                           names));
    free(ending);
    free(names);
  }
  if (*notice)
    figure_notice(picture, notice);
  free(notice);
}

static arkbolt_status draw_alone(const job *task, dataset *file, const kind *found,
                                 const char *title, figure *picture, arkbolt_error *error) {
  const char *const *given = task->arguments->value;
  if (task->arguments->operands.count > 1)
    return REFUSE(error, "%s is a study or a step log; only runs and sweeps overlay", file->path);
  if (given[OPTION_SHOW] || given[OPTION_LOG])
    return REFUSE(error, "%s is a study or a step log; --show and --log are for runs and sweeps",
                  file->path);
  found->draw(file, picture, title);
  return ARKBOLT_OK;
}

static arkbolt_status draw(const job *task, dataset *files, plot_request *request, figure *picture,
                           arkbolt_error *error) {
  TRY(read_labels(task, files, &request->labels, error));
  const list *labels = &request->labels;
  request->title = labels->count == 1 ? labels->items[0] : "";
  add_notice(task, files, labels, picture);
  for (int i = 0; i < labels->count; i++) {
    const kind *found = NULL;
    TRY(find_kind(&files[i], &found, error));
    if (found->draw)
      return draw_alone(task, &files[i], found, request->title, picture, error);
  }
  return plot_results(files, request, picture, error);
}

static arkbolt_status draw_files(const job *task, figure *picture, arkbolt_error *error) {
  const arguments *given = task->arguments;
  if (given->operands.count > MOST_FILES)
    return REFUSE(error, "at most %d files overlay, not %d", MOST_FILES, given->operands.count);
  dataset files[MOST_FILES];
  int opened = 0;
  arkbolt_status status = ARKBOLT_OK;
  while (status == ARKBOLT_OK && opened < given->operands.count) {
    status = dataset_open(given->operands.items[opened], &files[opened], error);
    opened += status == ARKBOLT_OK;
  }
  plot_request request = {.show = given->value[OPTION_SHOW],
                          .logarithmic = given->value[OPTION_LOG] != NULL};
  if (status == ARKBOLT_OK && opened > 0)
    status = draw(task, files, &request, picture, error);
  list_clear(&request.labels);
  for (int i = 0; i < opened; i++) /* damage is the cause of whatever else went wrong */
    if (dataset_close(&files[i], error) != ARKBOLT_OK)
      status = ARKBOLT_BAD_INPUT;
  return status;
}

/* WIDTHxHEIGHT, with a unit after the height or after both. */
static arkbolt_status read_size(const char *text, page_size *size, arkbolt_error *error) {
  static const struct {
    const char *name;
    double inches;
  } units[] = {{"", 0}, {"px", 0}, {"in", 1}, {"cm", 1 / 2.54}, {"mm", 1 / 25.4}};
  char *end = NULL;
  const double width = strtod(text, &end);
  const char *first_unit = end;
  const char *cross = strpbrk(end + 2 * !strncmp(end, "px", 2), "xX");
  const double height = cross ? strtod(cross + 1, &end) : 0;
  for (int i = 0; cross && i < LENGTH(units); i++) {
    const size_t length = (size_t)(cross - first_unit);
    const bool agree = !length || (length == strlen(end) && !strncmp(first_unit, end, length));
    const double factor = units[i].inches > 0 ? units[i].inches : 1;
    *size = (page_size){width * factor, height * factor, units[i].inches > 0};
    if (agree && !strcmp(end, units[i].name) && width > 0 && height > 0 &&
        fmax(size->width, size->height) <= (size->in_inches ? LARGEST_INCHES : LARGEST_PIXELS))
      return ARKBOLT_OK;
  }
  return REFUSE(error,
                "--size '%s': write WIDTHxHEIGHT in pixels, such as 800x600, or with cm, mm or in, "
                "such as 8.6x6.5cm; the most is %d pixels or %d in",
                text, LARGEST_PIXELS, LARGEST_INCHES);
}

static arkbolt_status plot_to(const job *task, const char *output, arkbolt_error *error) {
  const char *const *given = task->arguments->value;
  page_size size = {0};
  if (given[OPTION_SIZE])
    TRY(read_size(given[OPTION_SIZE], &size, error));
  figure *picture = NULL;
  TRY(figure_create(output, &picture, error));
  figure_choose(picture, given[OPTION_TITLE], size);
  arkbolt_status status = draw_files(task, picture, error);
  if (status == ARKBOLT_OK)
    status = path_check_picture(task, output, error);
  return figure_finish(picture, status, error);
}

static arkbolt_status perform_plot(const job *task, arkbolt_error *error) {
  char *output = path_of_output(task, ".png");
  const arkbolt_status status = plot_to(task, output, error);
  if (status == ARKBOLT_OK && !task->quiet)
    emit(stdout, "output: %s\n", output);
  free(output);
  return status;
}

static const option_use options[] = {
    {OPTION_OUTPUT, "PICTURE", "ends in .png, .svg or .pdf (default: A.png, here)", false},
    {OPTION_SHOW, "NAMES",
     "the panels, from density, doping, flux, potential, field, velocity, temperature, f, current, "
     "ends, flux_left, flux_right, mass, steps, error_density and error_flux",
     false},
    {OPTION_LOG, NULL, "logarithmic axes for the density, f and the size of the current", false},
    {OPTION_SIZE, "WxH", "in pixels, or for print with a unit: 8.6x6.5cm", false},
    {OPTION_TITLE, "TEXT", "in the place of the file's name; '' for none", false},
    {OPTION_LABELS, "LIST", "what the legend calls the files", false},
    QUIET_OPTION,
    {0},
};

const command command_plot = {
    .name = "plot",
    .operands = RESULT_FILES,
    .usage = "A.nc [B.nc]... [OPTIONS]",
    .summary = "draw what one of the others wrote",
    .description = "Draws a run, a sweep, a study or a step log, with gnuplot. Several runs, or "
                   "several sweeps, overlay. No display is needed.",
    .options = options,
    .example = "arkbolt plot diode.nc\n"
               "arkbolt plot diode.nc --show density --log --size 8.6x7cm --title '' -o diode.pdf",
    .perform = perform_plot,
};
