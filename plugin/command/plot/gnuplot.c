#include "command/plot/gnuplot.h"

#include "command/support/output.h"

#include <errno.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

/* Every byte is an octal escape, which gnuplot expands after it has looked for quotes, backquotes
 * and macros. */
void gnuplot_quote(FILE *script, const char *text) {
  char *printable = text_printable(text);
  emit(script, "\"");
  for (const char *at = printable; *at; at++)
    emit(script, "\\%03o", (unsigned char)*at);
  emit(script, "\"");
  free(printable);
}

/* 0 or an errno. The streams become gnuplot's standard input, output and error. */
static int spawn(FILE *const streams[3], int *ending) {
  posix_spawn_file_actions_t actions;
  int cause = posix_spawn_file_actions_init(&actions);
  if (cause)
    return cause;
  for (int i = 0; i < 3 && !cause; i++)
    cause = posix_spawn_file_actions_adddup2(&actions, fileno(streams[i]), i);
  /* Read as a file, a script stops at its first error. */
  char *const words[] = {"gnuplot", "--default-settings", "/dev/stdin", NULL};
  pid_t child = 0;
  if (!cause)
    cause = posix_spawnp(&child, words[0], &actions, NULL, words, environ);
  (void)posix_spawn_file_actions_destroy(&actions);
  return cause || waitpid(child, ending, 0) == child ? cause : errno;
}

static arkbolt_status report_failure(FILE *messages, const char *path, arkbolt_error *error) {
  char line[512];
  char last[sizeof line] = "it gave no reason";
  rewind(messages);
  while (fgets(line, sizeof line, messages))
    if (line[strspn(line, " \t\n")])
      (void)snprintf(last, sizeof last, "%.*s", (int)strcspn(line, "\n"), line);
  return FAIL(error, "gnuplot could not draw %s: %s", path, last);
}

static arkbolt_status copy(FILE *picture, const char *path, arkbolt_error *error) {
  rewind(picture);
  output_file file = output_open(path);
  char block[BUFSIZ];
  for (size_t count = 0; file.stream && (count = fread(block, 1, sizeof block, picture)) > 0;)
    (void)fwrite(block, 1, count, file.stream);
  return output_close(&file, error);
}

/* gnuplot ignores a failed write, so look for the mark that ends each format. */
static bool is_whole(FILE *picture) {
  static const char *const marks[] = {"IEND", "</svg>", "%%EOF"};
  char tail[16];
  if (fseek(picture, -(long)sizeof tail, SEEK_END) != 0 ||
      fread(tail, 1, sizeof tail, picture) != sizeof tail)
    return false;
  for (int i = 0; i < LENGTH(marks); i++)
    for (size_t at = 0; at + strlen(marks[i]) <= sizeof tail; at++)
      if (!memcmp(tail + at, marks[i], strlen(marks[i])))
        return true;
  return false;
}

static arkbolt_status draw(FILE *const streams[3], const char *path, arkbolt_error *error) {
  if (!streams[1] || !streams[2] || fflush(streams[0]) != 0 || ferror(streams[0]))
    return FAIL(error, "cannot write a temporary file for %s: %s", path, strerror(errno));
  rewind(streams[0]);
  int ending = 0;
  const int cause = spawn(streams, &ending);
  if (cause)
    return FAIL(error, "cannot run gnuplot: %s; on Debian, install gnuplot-nox", strerror(cause));
  if (!WIFEXITED(ending) || WEXITSTATUS(ending) != 0)
    return report_failure(streams[2], path, error);
  if (!is_whole(streams[1]))
    return FAIL(error, "cannot write %s: gnuplot's picture is cut short; is a disk full?", path);
  return copy(streams[1], path, error);
}

arkbolt_status gnuplot_run(FILE *script, const char *path, arkbolt_error *error) {
  FILE *const streams[3] = {script, tmpfile(), tmpfile()};
  const arkbolt_status status = draw(streams, path, error);
  for (int i = 1; i < 3; i++)
    if (streams[i])
      (void)fclose(streams[i]);
  return status;
}
