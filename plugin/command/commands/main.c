/* arkbolt: an ordinary ARKODE host that loads the module with dlopen. */
#include "command/support/paths.h"
#include "command/support/ranks.h"
#include "command/support/simulation.h"

#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const command *const commands[] = {
    &command_run,    &command_check,   &command_sweep,   &command_admittance, &command_plot,
    &command_export, &command_methods, &command_compare, &command_converge,   &command_stability,
};

static arkbolt_status find_command(const char *name, const command **found, arkbolt_error *error) {
  for (int i = 0; i < LENGTH(commands); i++)
    if (!strcmp(name, commands[i]->name)) {
      *found = commands[i];
      return ARKBOLT_OK;
    }
  report_error(error, ARKBOLT_CODE_INPUT, "", "unknown command '%s'; the commands are %s", name,
               commands[0]->name);
  for (int i = 1; i < LENGTH(commands); i++)
    report_error(error, ARKBOLT_CODE_INPUT, "", "%s%s%s", error->message,
                 i + 1 < LENGTH(commands) ? ", " : " and ", commands[i]->name);
  return ARKBOLT_BAD_INPUT;
}

static arkbolt_status prepare(const command *chosen, job *task, arkbolt_error *error) {
  const list *assignments = &task->arguments->values[OPTION_SET];
  if (chosen->operands == PROBLEM_FILE) {
    TRY(arkbolt_input_read(task->path, &task->input, error));
    TRY(arkbolt_input_set(task->input, "--set", assignments->count,
                          (const char *const *)assignments->items, error));
  }
  const bool reads_results = chosen->operands == RESULT_FILE || chosen->operands == RESULT_FILES;
  return reads_results ? ARKBOLT_OK : module_load(&task->api, error);
}

static arkbolt_status perform(const command *chosen, const arguments *parsed,
                              const arkbolt_team *team, arkbolt_error *error) {
  job task = {.arguments = parsed, .quiet = parsed->value[OPTION_QUIET] != NULL, .team = team};
  if (team && !chosen->takes_ranks)
    return REFUSE(error, "", "'%s' runs in one process; start it without mpirun", chosen->name);
  if (chosen->operands != METHOD_NAMES) {
    if (parsed->operands.count == 0)
      return REFUSE(error, "", "no file is given; see 'arkbolt %s --help'", chosen->name);
    if (parsed->operands.count > 1 && chosen->operands != RESULT_FILES)
      return REFUSE(error, "", "unexpected argument '%s'; see 'arkbolt %s --help'",
                    parsed->operands.items[1], chosen->name);
    task.path = parsed->operands.items[0];
  }
  arkbolt_status status = prepare(chosen, &task, error);
  if (status == ARKBOLT_OK)
    status = chosen->perform(&task, error);
  arkbolt_input_destroy(task.input);
  return status;
}

static arkbolt_status print_version(arkbolt_error *error) {
  const arkbolt_api *api = NULL;
  emit(stdout, "arkbolt %s\n", ARKBOLT_VERSION);
  TRY(module_load(&api, error));
  emit(stdout, "module %s, ABI %d, SUNDIALS %s\n", api->version, ARKBOLT_ABI_VERSION,
       api->sundials_version);
  return ARKBOLT_OK;
}

/* An input lists the keys of its own kind. */
static arkbolt_status add_keys(const char *text, list *keys, arkbolt_error *error) {
  arkbolt_input *input = NULL;
  TRY(arkbolt_input_parse(text, "keys", &input, error));
  arkbolt_entry entry = {.size = sizeof entry};
  for (int i = 0; arkbolt_input_entry(input, NULL, NULL, i, &entry); i++)
    list_add(keys, text_format("%s", entry.key));
  arkbolt_input_destroy(input);
  return ARKBOLT_OK;
}

static int by_name(const void *first, const void *second) {
  return strcmp(*(char *const *)first, *(char *const *)second);
}

static arkbolt_status print_keys(arkbolt_error *error) {
  list keys = {0};
  arkbolt_status status = add_keys("[device]\nlength = 1\n", &keys, error);
  if (status == ARKBOLT_OK)
    status = add_keys("[device]\ndepth = 1\n", &keys, error);
  if (status == ARKBOLT_OK)
    status = add_keys("[model]\nepsilon = 1\n", &keys, error);
  if (!keys.items)
    return status;
  qsort(keys.items, (size_t)keys.count, sizeof *keys.items, by_name);
  for (int i = 0; i < keys.count; i++)
    if (i == 0 || strcmp(keys.items[i], keys.items[i - 1]) != 0)
      emit(stdout, "%s\n", keys.items[i]);
  list_clear(&keys);
  return status;
}

/* `topic` may be NULL. */
static arkbolt_status print_help(const char *topic, arkbolt_error *error) {
  const command *chosen = NULL;
  if (!topic) {
    help_overview(stdout, commands, LENGTH(commands));
  } else if (!strcmp(topic, "keys")) {
    TRY(print_keys(error));
  } else if (!strcmp(topic, "man-page")) {
    help_man_page(commands, LENGTH(commands));
  } else {
    TRY(find_command(topic, &chosen, error));
    help_command(chosen);
  }
  return ARKBOLT_OK;
}

static arkbolt_status dispatch(int count, char *const *words, const arkbolt_team *team,
                               arkbolt_error *error) {
  if (count < 1) {
    help_overview(stderr, commands, LENGTH(commands));
    emit(stderr, "\n");
    return REFUSE(error, "", "no command is given");
  }
  if (!strcmp(words[0], "--version"))
    return print_version(error);
  if (!strcmp(words[0], "--help") || !strcmp(words[0], "-h") || !strcmp(words[0], "help"))
    return print_help(words[1], error);
  const command *chosen = NULL;
  TRY(find_command(words[0], &chosen, error));
  arguments parsed;
  arkbolt_status status = arguments_parse(count - 1, words + 1, chosen->options, &parsed, error);
  if (status != ARKBOLT_OK)
    report_error(error, ARKBOLT_CODE_INPUT, "", "%s; see 'arkbolt %s --help'", error->message,
                 chosen->name);
  else if (parsed.value[OPTION_HELP])
    help_command(chosen);
  else
    status = perform(chosen, &parsed, team, error);
  arguments_clear(&parsed);
  return status;
}

/* Were a standard stream closed, a result would take its number and receive its messages. */
static void occupy_standard_streams(void) {
  int descriptor = 0;
  do
    descriptor = open("/dev/null", O_RDONLY);
  while (descriptor >= 0 && descriptor <= STDERR_FILENO);
  if (descriptor >= 0)
    (void)close(descriptor);
}

int main(int argc, char **argv) {
  occupy_standard_streams();
  /* A closed pipe and a file size limit are then failed writes. */
  (void)signal(SIGPIPE, SIG_IGN);
  (void)signal(SIGXFSZ, SIG_IGN);
  /* Each solve of an estimate reuses the memory of the last, since fresh pages are slow. */
  (void)mallopt(M_MMAP_MAX, 0);
  (void)mallopt(M_TRIM_THRESHOLD, -1);
  arkbolt_error error = {0};
  ranks all;
  arkbolt_status status = ranks_start(&all, &error);
  if (status == ARKBOLT_OK)
    status = dispatch(argc - 1, argv + 1, all.team, &error);
  status = ranks_finish(&all, status, &error);
  errno = EIO;
  if ((fflush(stdout) != 0 || ferror(stdout)) && status == ARKBOLT_OK)
    status =
        FAIL(&error, ARKBOLT_CODE_FILE, "cannot write to standard output: %s", strerror(errno));
  if (status != ARKBOLT_OK)
    tell("error", "%s", error.message);
  return (int)status;
}
