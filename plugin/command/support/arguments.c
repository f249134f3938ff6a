/* getopt_long would take `run --step 0.01` for `--step-log 0.01`, and each abbreviation that it
 * accepts is a name that no later option can have. So names match in full. */
#include "command/support/arguments.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const struct {
  const char *name, *letter;
} options[OPTION_COUNT] = {
    [OPTION_OUTPUT] = {"--output", "-o"},
    [OPTION_SET] = {"--set", NULL},
    [OPTION_RESTART] = {"--restart", NULL},
    [OPTION_STEP_LOG] = {"--step-log", NULL},
    [OPTION_METHODS] = {"--methods", NULL},
    [OPTION_IMPLICIT] = {"--implicit", NULL},
    [OPTION_CONTROLLERS] = {"--controllers", NULL},
    [OPTION_RTOL] = {"--rtol", NULL},
    [OPTION_STEP] = {"--step", NULL},
    [OPTION_REFERENCE] = {"--reference", NULL},
    [OPTION_IN] = {"--in", NULL},
    [OPTION_EPS] = {"--eps", NULL},
    [OPTION_LEVELS] = {"--levels", NULL},
    [OPTION_FREQUENCY] = {"--frequency", NULL},
    [OPTION_VARY] = {"--vary", NULL},
    [OPTION_LOG] = {"--log", NULL},
    [OPTION_CSV] = {"--csv", NULL},
    [OPTION_HISTORY] = {"--history", NULL},
    [OPTION_SHOW] = {"--show", NULL},
    [OPTION_SIZE] = {"--size", NULL},
    [OPTION_TITLE] = {"--title", NULL},
    [OPTION_LABELS] = {"--labels", NULL},
    [OPTION_QUIET] = {"--quiet", "-q"},
    [OPTION_HELP] = {"--help", "-h"},
};

const char *option_name(option which) {
  return options[which].name;
}

const char *option_letter(option which) {
  return options[which].letter;
}

void list_add(list *items, char *item) {
  items->items = reallocate(items->items, (size_t)items->count + 1, sizeof(char *));
  items->items[items->count++] = item;
}

void list_clear(list *items) {
  for (int i = 0; i < items->count; i++)
    free(items->items[i]);
  free(items->items);
  *items = (list){0};
}

static const char *item_end(const char *at) {
  for (int depth = 0; *at && (*at != ',' || depth > 0); at++)
    depth += (*at == '(') - (*at == ')');
  return at;
}

arkbolt_status list_split(list *items, const char *flag, const char *text, arkbolt_error *error) {
  for (const char *at = text; at;) {
    at += strspn(at, " \t");
    const char *end = item_end(at);
    int length = (int)(end - at);
    while (length > 0 && isspace((unsigned char)at[length - 1]))
      length--;
    if (length == 0)
      return REFUSE(error, "", "%s '%s': the list has an empty item", flag, text);
    if (items->count == MOST_ITEMS)
      return REFUSE(error, "", "%s: a list has at most %d items", flag, MOST_ITEMS);
    list_add(items, text_format("%.*s", length, at));
    at = *end ? end + 1 : NULL;
  }
  return ARKBOLT_OK;
}

/* The option in `word`, or OPTION_COUNT. *attached is the value of --name=VALUE or -oVALUE. */
static option find_option(const char *word, const char **attached) {
  const size_t length = strcspn(word, "=");
  for (option i = 0; i < OPTION_COUNT; i++) {
    if (strlen(options[i].name) == length && !strncmp(word, options[i].name, length)) {
      *attached = word[length] ? word + length + 1 : NULL;
      return i;
    }
    if (options[i].letter && !strncmp(word, options[i].letter, 2)) {
      *attached = word[2] ? word + 2 : NULL;
      return i;
    }
  }
  return OPTION_COUNT;
}

/* How the command takes an option, or NULL if it does not. */
static const option_use *find_use(const option_use *allowed, option which) {
  static const option_use help = {OPTION_HELP, NULL, "", false};
  for (; allowed && allowed->help; allowed++)
    if (allowed->which == which)
      return allowed;
  return which == OPTION_HELP ? &help : NULL;
}

static arkbolt_status store_option(const option_use *use, const char *value, arguments *parsed,
                                   arkbolt_error *error) {
  const option which = use->which;
  const char *name = options[which].name;
  if (!use->value) {
    parsed->value[which] = "";
    return value ? REFUSE(error, "", "%s takes no value", name) : ARKBOLT_OK;
  }
  if (!value || (!*value && which != OPTION_TITLE))
    return REFUSE(error, "", "%s needs a value", name);
  if (use->repeats)
    list_add(&parsed->values[which], text_format("%s", value));
  else if (parsed->value[which])
    return REFUSE(error, "", "%s is given twice", name);
  parsed->value[which] = value;
  return ARKBOLT_OK;
}

arkbolt_status arguments_parse(int count, char *const *words, const option_use *allowed,
                               arguments *parsed, arkbolt_error *error) {
  *parsed = (arguments){0};
  bool only_operands = false;
  for (int i = 0; i < count; i++) {
    const char *word = words[i];
    if (only_operands || word[0] != '-' || !word[1]) {
      list_add(&parsed->operands, text_format("%s", word));
    } else if (!strcmp(word, "--")) {
      only_operands = true;
    } else {
      const char *value = NULL;
      const option_use *use = find_use(allowed, find_option(word, &value));
      if (!use)
        return REFUSE(error, "", "unknown option '%s'", word);
      if (!value && use->value && i + 1 < count && strncmp(words[i + 1], "--", 2) != 0)
        value = words[++i];
      TRY(store_option(use, value, parsed, error));
    }
  }
  return ARKBOLT_OK;
}

void arguments_clear(arguments *parsed) {
  for (int i = 0; i < OPTION_COUNT; i++)
    list_clear(&parsed->values[i]);
  list_clear(&parsed->operands);
}

arkbolt_status parse_count(const char *what, const char *text, int least, int most, int *count,
                           arkbolt_error *error) {
  char *end = NULL;
  const long value = strtol(text, &end, 10);
  if (end == text || *end || value < least || value > most)
    return REFUSE(error, "", "%s '%s': must be a whole number from %d to %d", what, text, least,
                  most);
  *count = (int)value;
  return ARKBOLT_OK;
}
