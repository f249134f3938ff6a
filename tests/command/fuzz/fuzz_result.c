/* A result is exported and laid out as a picture, or refused. Works in the current directory. */
#include "command/plot/gnuplot.h"
#include "command/support/commands.h"

#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* These stand in for gnuplot.c, so that no process starts. */
void gnuplot_quote(FILE *script, const char *text) {
  emit(script, "%s", text);
}

arkbolt_status gnuplot_run(FILE *script, const char *path, arkbolt_error *error) {
  (void)script, (void)path, (void)error;
  return ARKBOLT_OK;
}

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
  perform(&command_plot, "out.png", odd ? "--log" : NULL);
  return 0;
}
