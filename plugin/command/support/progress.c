#include "command/support/progress.h"

#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 30 };
static const double first_delay = 0.5, redraw_interval = 0.1;

/* The time of the first signal in milliseconds, or 0. A handler can reach only a static. */
static atomic_llong first_signal;

/* timeout(1) and a shell may deliver one request twice, so a prompt repeat does not kill. */
static void on_signal(int number) {
  struct timespec now = {0};
  (void)clock_gettime(CLOCK_MONOTONIC, &now);
  const long long milliseconds = 1 + 1000LL * now.tv_sec + now.tv_nsec / 1000000;
  long long first = 0;
  if (!atomic_compare_exchange_strong(&first_signal, &first, milliseconds) &&
      milliseconds - first > 1000) {
    (void)signal(number, SIG_DFL);
    (void)raise(number);
  }
}

bool stop_requested(void) {
  return atomic_load(&first_signal) != 0;
}

progress progress_start(bool quiet) {
  struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
  (void)sigemptyset(&action.sa_mask);
  (void)sigaction(SIGINT, &action, NULL);
  (void)sigaction(SIGTERM, &action, NULL);
  const double now = clock_seconds();
  return (progress){.enabled = !quiet && isatty(STDERR_FILENO), .started = now, .drawn = now};
}

void progress_show(progress *bar, double done) {
  if (!bar->enabled)
    return;
  const double now = clock_seconds();
  if (now - bar->started < first_delay || now - bar->drawn < redraw_interval)
    return;
  char cells[BAR_WIDTH + 1] = {0};
  for (int i = 0; i < BAR_WIDTH; i++)
    cells[i] = i + 1 <= done * BAR_WIDTH ? '#' : '-';
  const double left = ceil((now - bar->started) * (1 - done) / done);
  char estimate[48] = "";
  if (left < 3.6e6)
    (void)snprintf(estimate, sizeof estimate, "  %ld:%02ld:%02ld left", (long)left / 3600,
                   (long)left / 60 % 60, (long)left % 60);
  emit(stderr, "\r[%s] %3.0f%%%s\033[K", cells, floor(100 * done), estimate);
  bar->drawn = now;
  bar->visible = true;
}

int progress_report(double done, void *bar) {
  if (bar)
    progress_show(bar, done);
  return stop_requested();
}

void progress_note(progress *bar, const char *text) {
  if (bar->enabled)
    emit(stderr, "\r%s\033[K", text);
  bar->visible = bar->enabled;
}

void progress_hide(progress *bar) {
  if (bar->visible)
    emit(stderr, "\r\033[K");
  bar->visible = false;
}
