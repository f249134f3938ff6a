/* arkbolt plot: has python/draw.py draw the picture, and puts it in its place. */
#include "command/support/output.h"
#include "command/support/paths.h"

#include <errno.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

static arkbolt_status add_items(list *words, const char *flag, const char *text,
                                arkbolt_error *error) {
  list items = {0};
  const arkbolt_status status = text ? list_split(&items, flag, text, error) : ARKBOLT_OK;
  for (int i = 0; i < items.count; i++)
    list_add(words, text_format("%s=%s", flag, items.items[i]));
  list_clear(&items);
  return status;
}

static bool is_table(const char *path) {
  static const char *const endings[] = {".csv", ".tsv", ".txt", ".dat"};
  for (int i = 0; i < LENGTH(endings); i++)
    if (!strcasecmp(path_extension(path), endings[i]))
      return !path_is_netcdf(path);
  return false;
}

static arkbolt_status python_words(const arguments *given, const char *output, list *words,
                                   arkbolt_error *error) {
  const char *python = getenv("ARKBOLT_PYTHON");
  list_add(words, text_format("%s", python && *python ? python : "/usr/bin/python3"));
  list_add(words, text_format("-BE")); /* PYTHONPATH may name the current directory */
  list_add(words, path_of_own("python/draw.py", "arkbolt/python/draw.py"));
  list_add(words, text_format("--output=%s", output));
  if (given->value[OPTION_LOG])
    list_add(words, text_format("--log"));
  if (given->value[OPTION_SIZE])
    list_add(words, text_format("--size=%s", given->value[OPTION_SIZE]));
  if (given->value[OPTION_TITLE])
    list_add(words, text_format("--title=%s", given->value[OPTION_TITLE]));
  TRY(add_items(words, "--show", given->value[OPTION_SHOW], error));
  TRY(add_items(words, "--labels", given->value[OPTION_LABELS], error));
  list_add(words, text_format("--"));
  for (int i = 0; i < given->operands.count; i++) {
    if (!is_table(given->operands.items[i]))
      TRY(arkbolt_file_check(given->operands.items[i], error));
    list_add(words, text_format("%s", given->operands.items[i]));
  }
  list_add(words, NULL);
  return ARKBOLT_OK;
}

/* Runs a program, and collects its standard output. Returns 0 or an errno. */
static int run(char *const *words, FILE *collected, int *ending) {
  int ends[2];
  posix_spawn_file_actions_t actions;
  if (!collected || pipe(ends) != 0 || posix_spawn_file_actions_init(&actions) != 0)
    return errno;
  pid_t child = 0;
  (void)posix_spawn_file_actions_addclose(&actions, ends[0]);
  (void)posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  const int cause = posix_spawnp(&child, words[0], &actions, NULL, words, environ);
  (void)posix_spawn_file_actions_destroy(&actions);
  (void)close(ends[1]);
  char block[BUFSIZ];
  for (ssize_t count = 0; (count = read(ends[0], block, sizeof block)) > 0;)
    (void)fwrite(block, 1, (size_t)count, collected);
  (void)close(ends[0]);
  if (cause)
    return cause;
  return waitpid(child, ending, 0) == child && !fflush(collected) && !ferror(collected) ? 0 : errno;
}

/* The script has the command's exit statuses, and writes either the picture or a message. */
static arkbolt_status draw(char *const *words, char **drawn, size_t *size, arkbolt_error *error) {
  int ending = 0;
  FILE *collected = open_memstream(drawn, size);
  const int cause = run(words, collected, &ending);
  if (collected)
    (void)fclose(collected);
  if (cause)
    return FAIL(error, ARKBOLT_CODE_FILE,
                "cannot run %s: %s; pictures need Python with matplotlib and netCDF4: on Debian, "
                "install python3-matplotlib and python3-netcdf4, or name one in ARKBOLT_PYTHON",
                words[0], strerror(cause));
  if (!WIFEXITED(ending) || *size == 0)
    return FAIL(error, ARKBOLT_CODE_FILE, "%s could not draw the picture", words[0]);
  if (WEXITSTATUS(ending) == 2)
    return REFUSE(error, "", "%s", *drawn);
  return ending ? FAIL(error, ARKBOLT_CODE_FILE, "%s", *drawn) : ARKBOLT_OK;
}

static arkbolt_status save(const job *task, const char *path, const char *drawn, size_t size,
                           arkbolt_error *error) {
  TRY(path_check_picture(task, path, error));
  output_file file = output_open(path);
  if (file.stream)
    (void)fwrite(drawn, 1, size, file.stream);
  return output_close(&file, error);
}

static arkbolt_status perform_plot(const job *task, arkbolt_error *error) {
  char *output = path_of_output(task, ".png");
  list words = {0};
  char *drawn = NULL;
  size_t size = 0;
  arkbolt_status status = python_words(task->arguments, output, &words, error);
  if (status == ARKBOLT_OK)
    status = draw(words.items, &drawn, &size, error);
  if (status == ARKBOLT_OK)
    status = save(task, output, drawn, size, error);
  if (status == ARKBOLT_OK && !task->quiet)
    emit(stdout, "output: %s\n", output);
  list_clear(&words);
  free(drawn);
  free(output);
  return status;
}

static const option_use options[] = {
    {OPTION_OUTPUT, "PICTURE", "ends in .png, .svg or .pdf (default: A.png, here)", false},
    {OPTION_SHOW, "NAMES",
     "the panels, from density, doping, flux, potential, field, velocity, temperature, energy, f, "
     "energy_distribution, current, ends, flux_left, flux_right, mass, steps, voltage, "
     "terminal_current, conductance, capacitance, upper_share, error_density and error_flux",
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
    .usage = "A.nc [B.nc | MEASURED.csv]... [OPTIONS]",
    .summary = "draw what one of the others wrote",
    .description = "Draws a run, a sweep, an admittance, a study or a step log, with matplotlib. "
                   "Several of the first three kinds overlay, and a measured table is laid over "
                   "the panels that have its columns. No display is needed.",
    .options = options,
    .example = "arkbolt plot diode.nc\n"
               "arkbolt plot diode.nc --show density --log --size 8.6x7cm --title '' -o diode.pdf",
    .perform = perform_plot,
};
