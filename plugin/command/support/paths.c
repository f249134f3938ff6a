#include "command/support/paths.h"

#include "base/team.h"
#include "command/support/output.h"

#include <errno.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

enum { OPENING_BYTES = 1024 }; /* hold the header of any table of ours */

const char *path_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

const char *path_extension(const char *path) {
  const char *name = path_name(path);
  const char *dot = strrchr(name, '.');
  return dot && dot != name ? dot : name + strlen(name);
}

/* The path of `name` in the folder of `path`. The caller frees it. */
static char *path_beside(const char *path, const char *name) {
  return text_format("%.*s%s", (int)(path_name(path) - path), path, name);
}

char *path_of_output(const job *task, const char *ending) {
  const char *given = task->arguments->value[OPTION_OUTPUT];
  const char *name = path_name(task->path);
  return given ? text_format("%s", given)
               : text_format("%.*s%s", (int)(path_extension(name) - name), name, ending);
}

bool path_exists(const char *path) {
  return access(path, F_OK) == 0;
}

char *path_of_own(const char *built, const char *installed) {
  char *self = realpath("/proc/self/exe", NULL);
  const int folder = self ? (int)(path_name(self) - self) : 0;
  char *path = text_format("%.*s../%s", folder, self ? self : "", built);
  if (!path_exists(path)) {
    free(path);
    path = text_format("%.*s" LIBDIR_FROM_BINDIR "/%s", LIBDIR_FROM_BINDIR[0] == '/' ? 0 : folder,
                       self ? self : "", installed);
  }
  free(self);
  return path;
}

static bool same_node(const char *first, const char *second) {
  struct stat one;
  struct stat two;
  return stat(first, &one) == 0 && stat(second, &two) == 0 && one.st_dev == two.st_dev &&
         one.st_ino == two.st_ino;
}

/* Whether two paths lead to one file, which need not exist yet. */
static bool path_same(const char *first, const char *second) {
  if (!first || !second)
    return false;
  char *first_folder = path_beside(first, ".");
  char *second_folder = path_beside(second, ".");
  const bool same = same_node(first, second) || (!strcmp(path_name(first), path_name(second)) &&
                                                 same_node(first_folder, second_folder));
  free(first_folder);
  free(second_folder);
  return same;
}

arkbolt_status path_check_apart(const char *path, const char *other, const char *role,
                                arkbolt_error *error) {
  if (path_same(path, other))
    return REFUSE(error, "", "%s is %s and would be overwritten; name another output", path, role);
  return ARKBOLT_OK;
}

/* Refuses the table of a value "file:PATH", whether beside the problem or here. */
static arkbolt_status check_named_table(const job *task, const char *path, const char *value,
                                        arkbolt_error *error) {
  if (strncasecmp(value, "file", 4) != 0 || !strchr(value, ':'))
    return ARKBOLT_OK;
  const char *start = strchr(value, ':') + 1;
  start += strspn(start, " \t\"'");
  int length = (int)strlen(start);
  while (length > 0 && strchr(" \t\"'", start[length - 1]))
    length--;
  char *here = text_format("%.*s", length, start);
  char *beside = path_beside(task->path, here);
  const arkbolt_status status =
      path_check_apart(path, path_same(path, here) ? here : beside, "an input table", error);
  free(here);
  free(beside);
  return status;
}

static arkbolt_status check_writable(const char *path, arkbolt_error *error) {
  struct stat found;
  int cause = 0;
  if (stat(path, &found) != 0) {
    char *folder = path_beside(path, ".");
    cause = errno != ENOENT || access(folder, W_OK | X_OK) != 0 ? errno : 0;
    free(folder);
  } else if (S_ISDIR(found.st_mode)) {
    cause = EISDIR;
  } else if (access(path, W_OK) != 0) {
    cause = errno;
  }
  return cause ? FAIL(error, ARKBOLT_CODE_FILE, "cannot write %s: %s", path, strerror(cause))
               : ARKBOLT_OK;
}

static arkbolt_status check_inputs(const job *task, const char *path, arkbolt_error *error) {
  const list *files = &task->arguments->operands;
  for (int i = 0; i < files->count; i++)
    TRY(path_check_apart(path, files->items[i], "the input file", error));
  TRY(path_check_apart(path, task->arguments->value[OPTION_REFERENCE], "the reference", error));
  arkbolt_entry entry = {.size = sizeof entry};
  for (int i = 0; task->input && arkbolt_input_entry(task->input, NULL, NULL, i, &entry); i++)
    TRY(check_named_table(task, path, entry.value, error));
  return ARKBOLT_OK;
}

static bool is_special(const char *path) {
  struct stat found;
  return stat(path, &found) == 0 && !S_ISREG(found.st_mode);
}

static arkbolt_status claim_writable(const char *path, arkbolt_error *error) {
  TRY(check_writable(path, error));
  return is_special(path) ? ARKBOLT_OK : claim_path(path, error);
}

/* The start of a regular file; "" if there is none. */
typedef struct opening {
  char text[OPENING_BYTES];
} opening;

static opening opening_of(const char *path) {
  opening start = {""};
  FILE *stream = is_special(path) ? NULL : fopen(path, "rb");
  if (stream) {
    (void)!fread(start.text, 1, sizeof start.text - 1, stream);
    (void)fclose(stream);
  }
  return start;
}

bool path_is_netcdf(const char *path) {
  const opening start = opening_of(path);
  return (!strncmp(start.text, "CDF", 3) && start.text[3] < ' ') ||
         !strncmp(start.text, "\211HDF", 4);
}

static bool ends_in(const char *path, const char *const *endings) {
  while (*endings && strcasecmp(path_extension(path), *endings) != 0)
    endings++;
  return *endings != NULL;
}

#define ENDINGS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define PICTURE_ENDINGS ".png", ".svg", ".pdf"

static arkbolt_status check_output(const job *task, const char *path, arkbolt_error *error) {
  if (!path)
    return ARKBOLT_OK;
  TRY(check_inputs(task, path, error));
  const opening old = opening_of(path);
  if (ends_in(path, ENDINGS(".ini", ".csv", ".tsv", ".txt", PICTURE_ENDINGS)))
    return REFUSE(error, "",
                  "%s: this output is NetCDF%s; end its name in .nc. 'arkbolt export' makes a "
                  "table of it, and 'arkbolt plot' a picture",
                  path, *old.text ? ", and the file would be overwritten" : "");
  char *target = realpath(path, NULL); /* a link's name says nothing of the file behind it */
  const bool foreign =
      *old.text && !path_is_netcdf(path) && !(target && ends_in(target, ENDINGS(".nc")));
  free(target);
  if (foreign)
    return REFUSE(error, "", "%s is not a result and would be overwritten; name another output",
                  path);
  return claim_writable(path, error);
}

/* The first member of a team alone writes, and so alone may claim a path. */
arkbolt_status path_check_output(const job *task, const char *path, arkbolt_error *error) {
  return team_status(task->team,
                     team_rank(task->team) ? ARKBOLT_OK : check_output(task, path, error), error);
}

arkbolt_status path_check_picture(const job *task, const char *path, arkbolt_error *error) {
  TRY(check_inputs(task, path, error));
  return claim_writable(path, error);
}

static arkbolt_status check_table(const job *task, const char *path, const char *column,
                                  arkbolt_error *error) {
  if (!path || output_is_stream(path))
    return ARKBOLT_OK;
  TRY(check_inputs(task, path, error));
  opening old = opening_of(path);
  if (path_is_netcdf(path) || ends_in(path, ENDINGS(".ini", ".nc", PICTURE_ENDINGS)))
    return REFUSE(error, "", "%s: this output is a table%s; end its name in .csv", path,
                  *old.text ? ", and the file would be overwritten" : "");
  const bool has_numbers = strpbrk(old.text, "0123456789") || (unsigned char)*old.text > 0x7f;
  old.text[strcspn(old.text, "\n")] = '\0';
  if (column && has_numbers && !strstr(old.text, column))
    return REFUSE(error, "",
                  "%s is a table that this command did not write, and would be overwritten; name "
                  "another output with -o",
                  path);
  return claim_writable(path, error);
}

arkbolt_status path_check_table(const job *task, const char *path, const char *column,
                                arkbolt_error *error) {
  return team_status(task->team,
                     team_rank(task->team) ? ARKBOLT_OK : check_table(task, path, column, error),
                     error);
}
