/* The command line is read or refused, and every case of an accepted --vary is finite. */
#include "command/support/range.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void read_cases(const arguments *parsed) {
  static job task; /* its input loads the units once, for speed */
  arkbolt_error error;
  if (!task.input &&
      arkbolt_input_parse("[constants]\nn = 1e16\n[device]\nlength = 1\ndoping = n\n", "device",
                          &task.input, &error))
    abort();
  task.arguments = parsed;
  for (int key = 0; key < parsed->values[OPTION_VARY].count; key++) {
    range varied = {0};
    if (range_read(&task, parsed->values[OPTION_VARY].items[key], &varied, &error) == ARKBOLT_OK)
      for (int i = 0; i < varied.count; i++)
        if (!isfinite(varied.values[i]))
          abort();
    range_clear(&varied);
  }
}

/* Each line is a word. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char *const text = allocate(size + 1, 1);
  memcpy(text, data, size);
  free(text_printable(text));
  option_use *const all = allocate(OPTION_COUNT + 1, sizeof *all);
  for (int i = 0; i < OPTION_COUNT; i++)
    all[i] = (option_use){.which = (option)i,
                          .value = i == OPTION_LOG || i == OPTION_QUIET ? NULL : "V",
                          .help = "",
                          .repeats = i == OPTION_VARY || i == OPTION_SET};
  list words = {0};
  char *rest = NULL;
  for (char *word = strtok_r(text, "\n", &rest); word; word = strtok_r(NULL, "\n", &rest))
    list_add(&words, text_format("%s", word));
  arguments parsed;
  arkbolt_error error;
  if (arguments_parse(words.count, words.items, all, &parsed, &error) == ARKBOLT_OK)
    read_cases(&parsed);
  arguments_clear(&parsed);
  list_clear(&words);
  free(all);
  free(text);
  return 0;
}
