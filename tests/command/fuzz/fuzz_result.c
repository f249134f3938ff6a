/* A result is exported, or refused. Works in the current directory. */
#include "command/support/commands.h"

#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void perform(const command *chosen, char *output, char *flag) {
  char *const words[] = {"in.nc", "-o", output, flag};
  arguments parsed;
  arkbolt_error error = {0};
  if (arguments_parse(flag ? 4 : 3, words, chosen->options, &parsed, &error))
    abort();
  const job task = {.arguments = &parsed, .path = words[0], .quiet = true};
  if (chosen->perform(&task, &error) != ARKBOLT_OK && !*error.message)
    abort();
  arguments_clear(&parsed);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  FILE *const out = fopen("in.nc", "wb");
  if (!out || fwrite(data, 1, size, out) != size || fclose(out) != 0)
    abort();
  const bool odd = size > 0 && data[size - 1] % 2;
  perform(&command_export, "out.csv", odd ? "--history" : NULL);
  return 0;
}
